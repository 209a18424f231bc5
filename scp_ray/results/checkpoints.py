"""Stopped searches: one file for each unfinished run, in OUT/checkpoints."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from scp_ray.files import short_hash
from scp_ray.messages import warn
from scp_ray.results.naming import file_stem
from scp_ray.results.record import Run
from scp_ray.results.store import Store

CHECKPOINTS = "checkpoints"
_WRITERS = 16  # an object store is slow to answer, and a large cluster saves many times a second


def checkpoint_name(run: Run) -> str:
    return f"{CHECKPOINTS}/{file_stem(run)}-{short_hash(*run)}.checkpoint"


class CheckpointFiles:
    """The writer's view. It lists the folder once, so a run without a file costs nothing.

    Changes are made in the background, in order for each file, and are durable after `wait`.
    """

    def __init__(self, store: Store) -> None:
        self._store, self._folder = store, store.folder
        self._names = set(self._folder.names(CHECKPOINTS))
        self._writers = ThreadPoolExecutor(_WRITERS)
        self._changes: dict[str, Future[None]] = {}

    def __contains__(self, run: Run) -> bool:
        return bool(self._names) and checkpoint_name(run) in self._names

    def __len__(self) -> int:
        return len(self._names)

    def read(self, run: Run) -> bytes | None:
        if run not in self:
            return None
        self.wait(run)
        return self._folder.read(checkpoint_name(run))

    def save(self, run: Run, data: bytes) -> None:
        self._names.add(name := checkpoint_name(run))
        self._change(name, partial(self._folder.replace, name, data))

    def remove(self, run: Run) -> None:
        if run in self:
            self._names.remove(name := checkpoint_name(run))
            self._change(name, partial(self._folder.delete, name))

    def set_aside(self, run: Run, reason: str, instead: str) -> None:
        self._names.remove(name := checkpoint_name(run))
        target = self._store.set_aside(name)
        warn(f"the checkpoint of {run} is set aside as {target}, as {reason}; {instead}")

    def wait(self, run: Run | None = None) -> None:
        """Until this run's change is durable, or all are. Raises what a change raised."""
        if self._changes:
            for name in [checkpoint_name(run)] if run else list(self._changes):
                self._finish(name)

    def check(self) -> None:
        """Raise what a change has raised so far."""
        for name in [name for name, change in self._changes.items() if change.done()]:
            self._finish(name)

    def close(self) -> None:
        self._writers.shutdown()

    def _change(self, name: str, make: Callable[[], None]) -> None:
        self._finish(name)
        self._store.check_held()
        self._changes[name] = self._writers.submit(make)

    def _finish(self, name: str) -> None:
        if change := self._changes.get(name):
            change.result()
            del self._changes[name]
