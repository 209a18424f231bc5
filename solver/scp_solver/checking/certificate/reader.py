"""A certificate as a stream of numbers, of which only a few are in memory at a time."""

import zlib
from collections.abc import Callable
from typing import IO

import numpy as np

from scp_solver.arrays import Integers
from scp_solver.checking.certificate.claim import Rejected
from scp_solver.checking.certificate.compiled import entry, require


class Reader:
    """`title` is the file's second line, and `numbers` are those decoded but not yet used."""

    def __init__(self, file: IO[bytes], most_bytes: int, should_stop: Callable[[], bool]) -> None:
        self._file, self._should_stop, self._end = file, should_stop, file.seek(0, 2) - 4
        if self._end + 4 > most_bytes:
            raise Rejected(f"it is larger than the limit of {most_bytes:,} bytes")
        file.seek(0)
        if (first := file.readline(22)) != b"scp-ray certificate 1\n":
            raise Rejected("it is not a certificate of version 1")
        checksum = zlib.crc32(first)
        while chunk := self._read():
            checksum = zlib.crc32(chunk, checksum)
        if file.read(4) != checksum.to_bytes(4, "little"):
            raise Rejected("it is damaged or cut short: its checksum is wrong")
        file.seek(len(first))
        self.title = file.readline(min(1000, self._end - len(first))).decode("ascii", "replace")
        self.numbers, self._unfinished = np.zeros(0, np.int64), b""

    def heed_stop(self) -> None:
        if self._should_stop():
            raise InterruptedError("the check was stopped")

    def _read(self) -> bytes:
        self.heed_stop()
        return self._file.read(max(min(1 << 18, self._end - self._file.tell()), 0))

    def is_at_end(self) -> bool:
        return not (len(self.numbers) or self._unfinished or self._read())

    def refill(self) -> None:
        if not (data := self._read()):
            raise Rejected("its proof ends too soon")
        data = self._unfinished + data
        decoded, used = _decode(np.frombuffer(data, np.uint8))
        self.numbers, self._unfinished = np.concatenate([self.numbers, decoded]), data[used:]

    def take(self, size: int, most: int) -> Integers:
        """The next `size` numbers, of which none may exceed `most`."""
        parts = []
        while size > len(self.numbers):
            parts.append(self.numbers)
            size, self.numbers = size - len(self.numbers), self.numbers[:0]
            self.refill()
        taken, self.numbers = np.concatenate([*parts, self.numbers[:size]]), self.numbers[size:]
        if len(taken) and int(taken.max()) > most:
            raise Rejected(f"it has the number {taken.max()} where at most {most} can stand")
        return taken

    def one(self, most: int) -> int:
        return int(self.take(1, most)[0])

    def vertices(self, n: int, most: int = 1 << 31) -> Integers:
        taken = self.take(self.one(min(n, most)), n - 1)
        if not np.diff(np.sort(taken)).all():
            raise Rejected("it lists a vertex twice")
        return taken


@entry
def _decode(data: Integers) -> tuple[Integers, int]:
    """Seven bits a byte, the lowest first; the eighth says that more follow."""
    numbers, size, length = np.zeros(len(data), np.int64), 0, 0
    for byte in data:
        numbers[size] |= np.int64(byte & 127) << 7 * length
        size, length = (size, length + 1) if byte > 127 else (size + 1, 0)
        require(length < 8)
    return numbers[:size], len(data) - length
