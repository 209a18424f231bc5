"""Stopped searches: one file for each unfinished instance, in OUT/checkpoints."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from scp_ray.files import short_hash
from scp_ray.messages import warn
from scp_ray.results.naming import file_stem
from scp_ray.results.record import Instance
from scp_ray.results.store import Store

CHECKPOINTS = "checkpoints"
_WRITERS = 16  # an object store is slow to answer, and a large cluster saves many times a second


def checkpoint_name(instance: Instance) -> str:
    return f"{CHECKPOINTS}/{file_stem(instance)}-{short_hash(*instance)}.checkpoint"


class CheckpointFiles:
    """The writer's view. It lists the folder once, so an instance without a file costs nothing.

    Changes are made in the background, in order for each file, and are durable after `wait`.
    """

    def __init__(self, store: Store) -> None:
        self._store, self._folder = store, store.folder
        self._names = set(self._folder.names(CHECKPOINTS))
        self._writers = ThreadPoolExecutor(_WRITERS)
        self._changes: dict[str, Future[None]] = {}

    def __contains__(self, instance: Instance) -> bool:
        return bool(self._names) and checkpoint_name(instance) in self._names

    def __len__(self) -> int:
        return len(self._names)

    def read(self, instance: Instance) -> bytes | None:
        if instance not in self:
            return None
        self.wait(instance)
        return self._folder.read(checkpoint_name(instance))

    def save(self, instance: Instance, data: bytes) -> None:
        self._names.add(name := checkpoint_name(instance))
        self._change(name, partial(self._folder.replace, name, data))

    def remove(self, instance: Instance) -> None:
        if instance in self:
            self._names.remove(name := checkpoint_name(instance))
            self._change(name, partial(self._folder.delete, name))

    def set_aside(self, instance: Instance, reason: str, instead: str) -> None:
        self._names.remove(name := checkpoint_name(instance))
        target = self._store.set_aside(name)
        warn(f"the checkpoint of {instance} is set aside as {target}, as {reason}; {instead}")

    def wait(self, instance: Instance | None = None) -> None:
        """Until this instance's change is durable, or all are. Raises what a change raised."""
        if self._changes:
            for name in [checkpoint_name(instance)] if instance else list(self._changes):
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
