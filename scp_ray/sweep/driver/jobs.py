"""The driver's account of a piece of work, of its Ray tasks, and of the graph that they need."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scp_ray.graphs.cache import CachedGraph
from scp_ray.results.record import Instance
from scp_ray.run.checkpoint import Checkpoint
from scp_ray.run.outcome import Outcome
from scp_ray.sweep.order import Order
from scp_ray.sweep.worker.messages import Assignment, Reply, Snapshot

_RESERVATION_STEP = 256 * 2**20


@dataclass
class SharedGraph:
    """What the jobs of one graph have in common."""

    file: CachedGraph
    load_again: Callable[[], CachedGraph | Outcome]  # the outcome says why it failed
    pieces: list[Any] | None = None  # the file in Ray's object store, once it is there


@dataclass(eq=False)
class Task:
    """One launch on Ray."""

    job: "Job"
    assignment: Assignment
    launch: int
    started_at: float | None = None  # when the driver learnt that it runs
    is_recalled: bool = False


class Job:
    """One instance, from its submission to its outcome. This kind takes one task."""

    can_stop_early = False
    """Whether a recalled task hands in something that is worth the wait."""
    is_spreading = False
    """Whether it is under way in turns, and so can use any number of CPUs."""

    def __init__(self, instance: Instance, order: Order, shared: SharedGraph) -> None:
        self.instance, self.order, self.shared = instance, order, shared
        self.tasks: set[Task] = set()  # those whose answer still counts
        self.losses = 0  # since it last got anywhere
        self.last_loss = -1  # a launch; tasks up to it that are lost as well count as one loss
        self.running_since: float | None = None  # as if all its sittings had been one
        self.begin()

    def __str__(self) -> str:
        return str(self.instance)

    @property
    def reservation(self) -> int:
        """Bytes that the scheduler sets aside. Ray reuses a worker only for an equal demand."""
        estimate = 40 * self.graph.m + 100 * self.graph.n
        rounded = (estimate // _RESERVATION_STEP + 1) * _RESERVATION_STEP
        return min(rounded, self.order.memory_limit or rounded)

    @property
    def seconds(self) -> float:
        """The solving time that its next task starts from."""
        return 0.0

    def begin(self) -> None:
        """Start over, on the graph as it is now."""
        self.graph = self.shared.file
        self.save_at = math.inf  # on the monotonic clock

    def assign(self, workers: int) -> Assignment | None:
        """Its next task, if it has one now. `workers` is how many CPUs it could have."""
        return Assignment(self.order, self.shared.file)

    def settle(self, task: Task, outcome: Outcome, reply: Reply) -> Outcome | None:
        """Take in a task's outcome. Returns the job's own, once there is one."""
        return outcome

    def take_back(self, task: Task) -> None:
        """The task is lost, so its work is to be assigned again."""

    def keep(self, snapshot: Snapshot) -> None:
        """Take in what a running task has got to."""

    def outdated(self) -> list[Task]:
        """The running tasks that had better start anew, knowing what the last one has found."""
        return []

    def wait(self) -> None:
        """It has no CPU for now."""
        self.running_since = None

    def checkpoint(self) -> Checkpoint | None:
        return None
