"""The files of `list --checkpoint`: the open units, and beside them the sets that were listed.

The sets are only ever appended, and the checkpoint says how many bytes of them it stands for. What
a killed run has added beyond is cut off, and listed again.
"""

import os
import struct
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import xxhash

from scp_ray.errors import InputError
from scp_ray.files import checksum, exclusive, tidy_atomic_file
from scp_ray.run.checkpoint import UnusableCheckpoint, question_of, sealed, unsealed
from scp_ray.run.crew import ListRequest
from scp_ray.version import VERSION
from scp_solver.units.listing import Inventory, Sets

_HEAD = struct.Struct("<3q")  # of a batch: its offsets, its members, its compressed bytes


def sets_path(checkpoint: Path) -> Path:
    return checkpoint.with_name(f"{checkpoint.name}.sets")


class SavedListing(ExitStack):
    """Until it is closed, the files are its alone. A count has only the first."""

    def __init__(self, request: ListRequest, graph_sha256: str, keeps: bool) -> None:
        super().__init__()
        assert request.checkpoint
        self.path, self._file = request.checkpoint, request.checkpoint.resolve()
        self._question = question_of(request, graph_sha256) | {
            "kind of search": "listing",
            "least size": request.min_size,
            "choice between counting and writing": keeps,
        }
        self._keep_seconds, self._saved_at = request.keep_seconds, time.monotonic()
        self._releases, self._digest = {VERSION}, xxhash.xxh3_128()
        self.start: Inventory | None = None
        with ExitStack() as opening:
            opening.enter_context(exclusive(self.path))
            stored = self._read() if self._file.exists() and self._file.stat().st_size else None
            if keeps and not stored and sets_path(self._file).exists():
                raise InputError(f"{sets_path(self.path)} is in the way of the checkpoint's sets")
            self._length, digest = stored or (0, self._digest.hexdigest())
            if keeps and not stored:  # first, so that a kill leaves no sets without a checkpoint
                self._write(b"")
            self._sets = opening.enter_context(sets_path(self._file).open("a+b")) if keeps else None
            if self._sets and checksum(self._sets, self._length).decode() != digest:
                raise self._refusal(f"its sets in {sets_path(self.path)} are damaged or gone")
            self.push(opening.pop_all())

    def earlier_sets(self) -> Iterator[Sets]:
        """Go through these before any are added."""
        if not (file := self._sets):
            return
        import pyarrow as pa

        file.truncate(self._length)
        file.seek(0)
        while head := file.read(_HEAD.size):
            offsets, members, size = _HEAD.unpack(head)
            self._digest.update(head + (packed := file.read(size)))
            plain = np.frombuffer(pa.decompress(packed, 4 * (offsets + members), "zstd"), "<i4")
            yield Sets(plain[:offsets], plain[offsets:])

    def add(self, sets: Sets) -> None:
        import pyarrow as pa

        assert self._sets
        packed = pa.compress(np.concatenate(sets, dtype="<i4").data, "zstd", asbytes=True)
        batch = _HEAD.pack(len(sets.offsets), len(sets.members), len(packed)) + packed
        self._length += self._sets.write(batch)
        self._digest.update(batch)

    @property
    def is_due(self) -> bool:
        return time.monotonic() - self._saved_at >= self._keep_seconds

    def save(self, inventory: Inventory) -> None:
        """It must count exactly the sets that were added."""
        if self._sets:
            self._sets.flush()
            os.fsync(self._sets.fileno())
        self._write(inventory.to_bytes())
        self._saved_at = time.monotonic()

    def remove(self) -> None:
        self._file.unlink(missing_ok=True)
        if self._sets:
            sets_path(self._file).unlink(missing_ok=True)

    def _write(self, inventory: bytes) -> None:
        sets = [self._length, self._digest.hexdigest()]
        with tidy_atomic_file(self._file) as file:
            file.write(sealed(self._question, self._releases, {"sets": sets}, inventory))

    def _read(self) -> tuple[int, str]:
        try:
            header, inventory = unsealed(self._file.read_bytes(), self._question)
        except UnusableCheckpoint as reason:
            raise self._refusal(str(reason)) from None
        self._releases.update(header["releases"])
        self.start = Inventory.from_bytes(inventory) if inventory else None
        length, digest = header["sets"]
        return length, digest

    def _refusal(self, reason: str) -> InputError:
        kept = "It is left as it is; name another checkpoint to start afresh"
        return InputError(f"{self.path} cannot be continued, as {reason}. {kept}")
