"""What running tasks and the driver tell each other, through the cluster's key-value store."""

import pickle
import uuid
from collections.abc import Container, Iterable
from dataclasses import dataclass, field

import ray
from ray.experimental import internal_kv

from scp_ray.sweep.worker.messages import Snapshot

_NAMESPACE = "scp-ray"


def own_node() -> str:
    """The node that this process runs on, or submits its tasks through."""
    return str(ray.get_runtime_context().get_node_id())


@dataclass(frozen=True)
class Mailbox:
    """Notes for the user, and news of each numbered launch of a task."""

    prefix: str = field(default_factory=lambda: uuid.uuid4().hex)

    def post_note(self, text: str) -> None:
        self._put(f"note/{text}", b"")

    def notes(self) -> list[str]:
        return self._list("note")

    def post_start(self, launch: int) -> None:
        self._put(f"start/{launch}", own_node().encode())

    def started(self, launches: Container[int]) -> set[int]:
        """Those of `launches` that have started. The posts of all others are deleted."""
        posted = set(map(int, self._list("start")))
        running = {launch for launch in posted if launch in launches}
        for launch in posted - running:
            self._delete(f"start/{launch}")
        return running

    def node_of(self, launch: int) -> str | None:
        """Where the task runs, or None if it has not started."""
        return self._get(f"start/{launch}").decode() or None

    def post_snapshot(self, launch: int, snapshot: Snapshot) -> None:
        self._put(f"snapshot/{launch}", pickle.dumps(snapshot))

    def take_snapshots(self) -> dict[int, Snapshot]:
        """The latest of each launch that has posted one since the last call."""
        snapshots = {}
        for launch in self._list("snapshot"):
            snapshots[int(launch)] = pickle.loads(self._get(f"snapshot/{launch}"))
            self._delete(f"snapshot/{launch}")
        return snapshots

    def recall(self, launches: Iterable[int]) -> None:
        """Ask these, and no others, to stop soon and return what is left of their search."""
        self._put("recalled", b" ".join(b"%d" % launch for launch in launches))

    def is_recalled(self, launch: int) -> bool:
        return b"%d" % launch in self._get("recalled").split()

    def clear(self) -> None:
        internal_kv._internal_kv_del(self.prefix, del_by_prefix=True, namespace=_NAMESPACE)

    def _put(self, key: str, value: bytes) -> None:
        internal_kv._internal_kv_put(f"{self.prefix}/{key}", value, namespace=_NAMESPACE)

    def _get(self, key: str) -> bytes:
        return internal_kv._internal_kv_get(f"{self.prefix}/{key}", namespace=_NAMESPACE) or b""

    def _delete(self, key: str) -> None:
        internal_kv._internal_kv_del(f"{self.prefix}/{key}", namespace=_NAMESPACE)

    def _list(self, kind: str) -> list[str]:
        start = f"{self.prefix}/{kind}/"
        keys = internal_kv._internal_kv_list(start, namespace=_NAMESPACE)
        return [key.decode().removeprefix(start) for key in keys]
