"""What running tasks and the driver tell each other, through an actor beside the driver.

Nothing depends on a message: one that is lost costs a checkpoint, or a task's early return.
"""

import asyncio
import pickle
import uuid
from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import Future
from contextlib import suppress
from functools import cache
from typing import Any, Literal

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

Kind = Literal["start", "note", "snapshot"]  # with the task's node, a text, or what it has got to
_MOST_TASKS = 1_000_000


def own_node() -> str:
    """The node that this process runs on, or submits its tasks through."""
    return str(ray.get_runtime_context().get_node_id())


class PostOffice:
    """The actor. Tasks go by the numbers of their launches, and of each kind their last counts."""

    def __init__(self) -> None:
        self._posts: dict[tuple[int, Kind], bytes] = {}
        self._released: defaultdict[int, asyncio.Event] = defaultdict(asyncio.Event)

    async def post(self, launch: int, kind: Kind, content: bytes) -> None:
        """The post of a start returns only once the task is released."""
        self._posts[launch, kind] = content
        if kind == "start":
            await self._released[launch].wait()
            self._released.pop(launch, None)

    async def release(self, launches: list[int]) -> None:
        for launch in launches:
            self._released[launch].set()

    async def take(self) -> dict[tuple[int, Kind], bytes]:
        posts, self._posts = self._posts, {}
        return posts


class Mailbox:
    """The driver's side."""

    def __init__(self) -> None:
        self.address = f"scp-ray-{uuid.uuid4().hex}"
        options: dict[str, Any] = {
            "name": self.address,
            "num_cpus": 0,
            "max_concurrency": _MOST_TASKS,
            "max_restarts": -1,
            "scheduling_strategy": NodeAffinitySchedulingStrategy(own_node(), soft=True),
        }
        self._office: Any = ray.remote(PostOffice).options(**options).remote()
        self._taking: Any = None

    def take(self, seconds: float) -> list[tuple[int, Kind, Any]]:
        """The new posts. Those that are not here within `seconds` come with a later call."""
        self._taking = self._taking or self._office.take.remote()
        posts = {}
        if ray.wait([self._taking], timeout=seconds)[0]:
            taken, self._taking = self._taking, None
            with suppress(RayError):
                posts = ray.get(taken)
        return [(launch, kind, pickle.loads(content)) for (launch, kind), content in posts.items()]

    def release(self, launches: Iterable[int]) -> None:
        """Ask these to stop soon, and to return what is left of their search."""
        if launches := list(launches):
            self._office.release.remote(launches)

    def close(self) -> None:
        ray.kill(self._office)


class Correspondent:
    """A task's side. It never waits: Ray would give the task's CPU to another meanwhile."""

    def __init__(self, address: str, launch: int) -> None:
        self._address, self._launch = address, launch
        self._release: Future[None] | None = None

    def post(self, kind: Kind, content: object) -> Any:
        with suppress(ValueError):  # the sweep has ended
            return _office_at(self._address).post.remote(self._launch, kind, pickle.dumps(content))
        return None

    def is_recalled(self) -> bool:
        """The first call tells the driver that the task runs."""
        if not self._release or (self._release.done() and self._release.exception()):
            posted = self.post("start", own_node())
            self._release = posted and posted.future()
            return False
        return self._release.done()


@cache
def _office_at(address: str) -> Any:
    return ray.get_actor(address)
