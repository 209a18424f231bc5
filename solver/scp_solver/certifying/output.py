"""The file being written, with its size limit and checksum."""

import zlib
from collections.abc import Callable
from typing import IO

from scp_solver.arrays import Vertices
from scp_solver.certifying.errors import NotCertified
from scp_solver.model.log import encoded

_NUMBERS_AT_ONCE = 1 << 16


class Output:
    def __init__(self, file: IO[bytes], most_bytes: int) -> None:
        self._file, self._most_bytes = file, most_bytes
        self._size = self._checksum = 0

    def write(self, data: bytes) -> None:
        if self._size + len(data) > self._most_bytes:
            raise NotCertified(f"it would exceed the limit of {self._most_bytes:,} bytes")
        self._file.write(data)
        self._size, self._checksum = self._size + len(data), zlib.crc32(data, self._checksum)

    def write_list(self, vertices: Vertices) -> None:
        self.write(encoded([len(vertices)]))
        for start in range(0, len(vertices), _NUMBERS_AT_ONCE):
            self.write(encoded(vertices[start : start + _NUMBERS_AT_ONCE]))

    def finish(self) -> None:
        self.write(self._checksum.to_bytes(4, "little"))

    def mark(self) -> Callable[[], None]:
        """A function that takes back all that is written from now on."""
        size, checksum = self._size, self._checksum

        def take_back() -> None:
            self._file.truncate(self._file.seek(size))
            self._size, self._checksum = size, checksum

        return take_back
