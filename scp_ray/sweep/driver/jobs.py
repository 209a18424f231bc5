"""The driver's account of a run, of its Ray tasks, and of the graph that they need."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from scp_ray.graphs.cache import CachedGraph
from scp_ray.results.record import Record, Result, Run
from scp_ray.run.checkpoint import Checkpoint
from scp_ray.run.isolation import Snapshot
from scp_ray.run.request import Request
from scp_ray.sweep.recording import record_of
from scp_ray.sweep.worker.messages import Assignment, Reply

_RESERVATION_STEP = 256 * 2**20


@dataclass
class SharedGraph:
    """What the jobs of one graph have in common."""

    file: CachedGraph
    load_again: Callable[[], CachedGraph | Result]  # the result says why it failed
    pieces: list[Any] | None = None  # the file in Ray's object store, once it is there


@dataclass(eq=False)
class Task:
    """One launch on Ray."""

    job: "Job"
    assignment: Assignment
    launch: int
    launched_at: float = field(default_factory=time.time)
    node: str | None = None
    started_at: float | None = None  # when the driver learnt that it runs, and where
    is_recalled: bool = False


class Job:
    """One run, from its submission to its record. This kind takes one task."""

    can_stop_early = False
    """Whether a recalled task hands in something that is worth the wait."""
    is_spreading = False
    """Whether it is under way in turns, and so can use any number of CPUs."""

    def __init__(self, run: Run, request: Request, shared: SharedGraph) -> None:
        self.run, self.request, self.shared = run, request, shared
        self.tasks: set[Task] = set()  # those whose answer still counts
        self.reply: Reply | None = None  # the one that ended it
        self.losses = 0  # since it last got anywhere
        self.last_loss = -1  # a launch; tasks up to it that are lost as well count as one loss
        self.running_since: float | None = None  # as if all its sittings had been one
        self.begin()

    def __str__(self) -> str:
        return str(self.run)

    @property
    def reservation(self) -> int:
        """Bytes that the scheduler sets aside. Ray reuses a worker only for an equal demand."""
        estimate = 40 * self.graph.m + 100 * self.graph.n
        rounded = (estimate // _RESERVATION_STEP + 1) * _RESERVATION_STEP
        return min(rounded, self.request.memory_limit or rounded)

    @property
    def seconds(self) -> float:
        """The solving time that its next task starts from."""
        return 0.0

    @property
    def checkpoint(self) -> Checkpoint | None:
        return None

    def begin(self) -> None:
        """Start over, on the graph as it is now."""
        self.graph = self.shared.file

    def assign(self, workers: int) -> Assignment | None:
        """Its next task, if it has one now. `workers` is how many CPUs it could have."""
        return Assignment(self.run, self.request, self.shared.file)

    def settle(self, task: Task, reply: Reply) -> Record | None:
        """Take in a task's reply. Returns the job's record, once there is one."""
        self.reply = reply
        return reply.record

    def failed(self, result: Result, **provenance: Any) -> Record:
        return record_of(self.run, self.request, result, self.graph, **provenance)

    def take_back(self, task: Task) -> None:
        """The task is lost, so its work is to be assigned again."""
        if not self.tasks:
            self.wait()

    def keep(self, snapshot: Snapshot) -> None:
        """Take in what a running task has got to."""

    def save(self, by: float) -> None:
        """Write its checkpoint, if that is due by this time of the monotonic clock."""

    def save_unfinished(self, record: Record) -> None:
        """So that a higher limit goes on from where this one was hit."""

    def outdated(self) -> list[Task]:
        """The running tasks that had better start anew, knowing what the last one has found."""
        return []

    def wait(self) -> None:
        """It has no CPU for now."""
        self.running_since = None
