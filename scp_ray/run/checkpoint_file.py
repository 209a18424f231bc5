"""The file of `solve --checkpoint`: one search, carried from each sitting to the next."""

import time
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from scp_ray.errors import InputError
from scp_ray.files import tidy_atomic_file
from scp_ray.messages import warn
from scp_ray.run.checkpoint import Checkpoint, UnusableCheckpoint, decode, encode, looks_like_one
from scp_ray.run.outcome import COUNTERS, Outcome
from scp_ray.run.request import Request
from scp_solver.units.remainder import Remainder
from scp_solver.units.turn import Turn

_GLANCED_BYTES = 4096


class CheckpointFile:
    """Making one reads the file, and sets it aside if it cannot be continued."""

    def __init__(self, path: Path, request: Request, graph_sha256: str) -> None:
        self.path, self._request, self._graph_sha256 = path, request, graph_sha256
        self._file = path.resolve()  # a link stays a link
        self._cpu_seconds_at_start = time.process_time()
        self.earlier = self._read()
        """What the last sitting saved, if this is not the first."""
        self.sittings = self.earlier.sittings + 1 if self.earlier else 1
        self.cpus = max(request.cpus, self.earlier.cpus if self.earlier else 1)
        self.failure: str | None = None
        """Why the latest save failed, if it did."""

    def continued(self, request: Request) -> Request:
        if not self.earlier:
            return request
        options = replace(request.options, turn=Turn(start=self.earlier.remainder))
        return replace(request, options=options)

    def keep(self, remainder: Remainder) -> None:
        """Save a search that goes on. A full disk does not end it, and is mentioned once."""
        failed_before = self.failure
        self._write(remainder)
        if self.failure and not failed_before:
            warn(f"{self.failure}; the search goes on")

    def save(self, outcome: Outcome) -> None:
        """Save how the sitting ended. After a crash, the last checkpoint stays."""
        if outcome.remainder:  # it was taken a moment before the clock stopped
            self._write(replace(outcome.remainder, seconds=outcome.measures["solve_seconds"]))
        elif outcome.status == "optimal":
            self._write(_proved(outcome))

    def _write(self, remainder: Remainder) -> None:
        cpu_seconds = time.process_time() - self._cpu_seconds_at_start
        cpu_seconds += self.earlier.cpu_seconds if self.earlier else 0.0
        checkpoint = Checkpoint(remainder, self.sittings, self.cpus, cpu_seconds)
        try:
            with tidy_atomic_file(self._file) as file:
                file.write(encode(checkpoint, self._request, self._graph_sha256))
        except OSError as error:
            self.failure = f"cannot save the search in {self.path}: {error.strerror or error}"
        else:
            self.failure = None

    def remove(self) -> None:
        try:
            self._file.unlink(missing_ok=True)
        except OSError as error:
            warn(f"cannot remove {self.path}, which is no longer needed: {error.strerror}")

    def _read(self) -> Checkpoint | None:
        try:
            data = self._bytes()
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from error
        if not data:  # an empty file, as from mktemp, holds nothing to lose
            return None
        try:
            return decode(data, self._request, self._graph_sha256)
        except UnusableCheckpoint as reason:
            aside = self._set_aside()
            warn(
                f"{self.path} cannot be continued, as {reason}. "
                f"It is kept as {aside.name}, and the search starts afresh"
            )
            return None

    def _bytes(self) -> bytes:
        if not self._file.exists():
            return b""
        with self._file.open("rb") as file:
            if looks_like_one(start := file.read(_GLANCED_BYTES)):
                return start + file.read()
        raise InputError(f"{self.path} is no checkpoint, and is left as it is; name another file")

    def _set_aside(self) -> Path:
        names = (self._file.with_name(f"{self._file.name}.set-aside-{each}") for each in count(1))
        free = next(name for name in names if not name.exists())
        try:
            return self._file.rename(free)
        except OSError as error:
            raise InputError(f"cannot set {self.path} aside: {error.strerror}") from error


def _proved(outcome: Outcome) -> Remainder:
    """A search with nothing left to do."""
    return Remainder(
        members=np.array(outcome.members, np.int32),
        upper_bound=len(outcome.members),
        seconds=outcome.measures["solve_seconds"],
        **{name: outcome.measures[name] for name in COUNTERS},
    )
