"""The file being written, with its size limit and checksum, and sections written side by side."""

import threading
import zlib
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile
from typing import IO

from scp_solver.arrays import Vertices
from scp_solver.certifying.errors import NotCertified
from scp_solver.certifying.log import encoded
from scp_solver.certifying.search import Write

Section = Callable[[Write], object]
"""Writes some steps. It depends on no other section, so the proof is their concatenation."""

_NUMBERS_AT_ONCE = 1 << 16
_SPOOL_BYTES = 1 << 22
_SECTIONS_PER_THREAD = 4


class Output:
    def __init__(self, file: IO[bytes], most_bytes: int, threads: int) -> None:
        self.threads = threads
        self._file, self._most_bytes = file, most_bytes
        self._size = self._checksum = self._waiting = 0
        self._lock = threading.Lock()

    def write(self, data: bytes) -> None:
        self._reserve(len(data))
        self._append(data)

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
            self._size, self._checksum, self._waiting = size, checksum, 0

        return take_back

    def write_sections(self, sections: Iterable[Section]) -> None:
        """A section that ends before its turn waits in memory, or if large in a temporary file."""
        if self.threads == 1:
            for section in sections:
                section(self.write)
            return
        pending: deque[tuple[Future[None], IO[bytes]]] = deque()
        has_ended = threading.Event()
        with ThreadPoolExecutor(self.threads) as pool, ExitStack() as cleanup:
            cleanup.callback(lambda: [spool.close() for _, spool in pending])
            cleanup.callback(pool.shutdown, cancel_futures=True)
            cleanup.callback(has_ended.set)
            for section in sections:
                spool = SpooledTemporaryFile(_SPOOL_BYTES)  # noqa: SIM115
                pending.append((pool.submit(self._spool, section, spool, has_ended), spool))
                if len(pending) >= _SECTIONS_PER_THREAD * self.threads:
                    self._join_first(pending)
            while pending:
                self._join_first(pending)

    def _spool(self, section: Section, spool: IO[bytes], has_ended: threading.Event) -> None:
        def write(data: bytes) -> None:
            if has_ended.is_set():
                raise NotCertified("another section failed")
            self._reserve(len(data))
            spool.write(data)

        section(write)

    def _join_first(self, pending: deque[tuple[Future[None], IO[bytes]]]) -> None:
        future, spool = pending[0]
        future.result()
        spool.seek(0)
        while data := spool.read(_SPOOL_BYTES):
            self._append(data)
        pending.popleft()[1].close()

    def _reserve(self, size: int) -> None:
        with self._lock:
            self._waiting += size
            if self._size + self._waiting > self._most_bytes:
                raise NotCertified(f"it would exceed the limit of {self._most_bytes:,} bytes")

    def _append(self, data: bytes) -> None:
        self._file.write(data)
        self._checksum = zlib.crc32(data, self._checksum)
        with self._lock:
            self._size, self._waiting = self._size + len(data), self._waiting - len(data)
