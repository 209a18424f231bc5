"""The file of `solve --checkpoint`: one search, carried from each sitting to the next."""

import time
from itertools import count

from scp_ray.errors import InputError
from scp_ray.files import tidy_atomic_file
from scp_ray.messages import warn
from scp_ray.run.checkpoint import SavedSearch, looks_like_one
from scp_ray.run.request import Request
from scp_solver.units.remainder import Remainder

_GLANCED_BYTES = 4096


class CheckpointFile:
    """Making one reads the file, and sets it aside if it cannot be continued."""

    def __init__(self, request: Request, graph_sha256: str) -> None:
        assert request.checkpoint
        self.path, self._file = request.checkpoint, request.checkpoint.resolve()  # a link stays one
        self._cpu_seconds_at_start = time.process_time()
        self.search = SavedSearch(request, graph_sha256, self._read(), self._set_aside)
        self.failure: str | None = None
        """Why the latest save failed, if it did."""

    def keep(self, remainder: Remainder) -> None:
        """A full disk does not end the search. Meanwhile it is mentioned once."""
        cpu_seconds = time.process_time() - self._cpu_seconds_at_start
        self.search.keep(remainder, self.search.request.cpus, cpu_seconds)
        try:
            with tidy_atomic_file(self._file) as file:
                file.write(self.search.encoded() or b"")
            self.failure = None
        except OSError as error:
            failure = f"cannot save the search in {self.path}: {error.strerror or error}"
            goes_on = not remainder.optimal and remainder.seconds < self.search.request.seconds
            if goes_on and not self.failure:
                warn(failure)
            self.failure = failure

    def remove(self) -> None:
        try:
            self._file.unlink(missing_ok=True)
        except OSError as error:
            warn(f"cannot remove {self.path}, which is no longer needed: {error.strerror}")

    def _read(self) -> bytes:
        try:
            with self._file.open("rb") as file:
                if looks_like_one(start := file.read(_GLANCED_BYTES)):
                    return start + file.read()
        except FileNotFoundError:
            return b""
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from error
        raise InputError(f"{self.path} is no checkpoint, and is left as it is; name another file")

    def _set_aside(self, reason: str, instead: str) -> None:
        names = (self._file.with_name(f"{self._file.name}.set-aside-{each}") for each in count(1))
        free = next(name for name in names if not name.exists())
        try:
            self._file.rename(free)
        except OSError as error:
            raise InputError(f"cannot set {self.path} aside: {error.strerror}") from error
        kept = f"It is kept as {free.name}, and {instead}"
        warn(f"{self.path} cannot be continued, as {reason}. {kept}")
