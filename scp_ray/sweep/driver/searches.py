"""The jobs of searches that can be saved: on one CPU, or split among many."""

import math
import secrets
import time
from dataclasses import replace
from functools import partial

from scp_ray.results.checkpoints import CheckpointFiles
from scp_ray.results.record import Record, Run, is_starved
from scp_ray.run.checkpoint import Checkpoint, SavedSearch
from scp_ray.run.interrupts import holding_interrupts
from scp_ray.run.isolation import Snapshot
from scp_ray.run.judging import salvaged
from scp_ray.run.request import Request
from scp_ray.sweep.driver.jobs import Job, SharedGraph, Task
from scp_ray.sweep.worker.messages import Assignment, Reply
from scp_solver.units.ledger import Ledger
from scp_solver.units.remainder import Remainder
from scp_solver.units.turn import SHORTEST_SECONDS, Role, Turn

_OF_THE_FIRST_TURN = ("load_seconds", "host", "cpu_model", "started_at")
_OVERRUN = 3  # times its length is what a turn may take, with its last step and its sample


class SearchJob(Job):
    """One task on one CPU. If that is lost or recalled, the next goes on from its last snapshot."""

    can_stop_early = True

    def __init__(
        self, run: Run, request: Request, shared: SharedGraph, files: CheckpointFiles
    ) -> None:
        self._files = files
        super().__init__(run, request, shared)

    @property
    def seconds(self) -> float:
        return self._saved.latest.remainder.seconds if self._saved.latest else 0.0

    @property
    def checkpoint(self) -> Checkpoint | None:
        return self._saved.latest

    def begin(self) -> None:
        super().begin()
        data, set_aside = self._files.read(self.run), partial(self._files.set_aside, self.run)
        self._saved = SavedSearch(self.request, self.graph.sha256, data, set_aside)
        if self.request.clock == "cpu" and (earlier := self._saved.earlier):
            self._saved.earlier = self._saved.latest = _by_cpu_time(earlier)
        self._save_at = math.inf

    def assign(self, workers: int) -> Assignment | None:
        self._saved.earlier = self._saved.latest  # each task is a sitting
        return Assignment(self.run, self._saved.request, self.shared.file, Turn(self._saved.start))

    def settle(self, task: Task, reply: Reply) -> Record | None:
        if reply.remainder:
            self.keep(Snapshot(reply.remainder, reply.record.cpu_seconds or 0.0))
        if task.is_recalled and reply.record.status != "optimal":
            return None
        return self._saved.counted(reply.record)

    def keep(self, snapshot: Snapshot) -> None:
        assert snapshot.remainder
        self._saved.keep(snapshot.remainder, 1, snapshot.cpu_seconds)
        self._save_at = self.losses = 0

    def save(self, by: float) -> None:
        if self._save_at < by:
            self._save_at = math.inf
            self._catch_up()
            self._write()

    def save_unfinished(self, record: Record) -> None:
        self._catch_up()
        if (latest := self._saved.latest) and is_starved(record):
            self._saved.latest = _by_cpu_time(latest)  # it gets back the time that it stood still
        self._write()

    def _catch_up(self) -> None:
        """Make the latest checkpoint hold all that is known."""

    def _write(self) -> None:
        if data := self._saved.encoded():
            self._files.save(self.run, data)


class SplitJob(SearchJob):
    """The turns of a ledger, one task each.

    Its clock is the driver's. It stands while the search has no CPU, and when a turn comes back
    it is set to that turn's own. So it leaves out queueing and loading, as that of one task does.
    By the CPU clock, it is the sum of the turns that have come back.
    """

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._zero if self._zero else self._settled_at

    @property
    def _most_cpus(self) -> int:
        """Ray counts a dead node for a while, so some tasks may only have queued."""
        spans = self._nodes.values()
        at_once = (sum(n for first, last, n in spans if first <= at <= last) for at, _, _ in spans)
        return int(min(self._most_tasks, max(at_once, default=1)))

    def begin(self) -> None:
        super().begin()
        start = self._saved.start
        self._ledger, self._series = Ledger(start, self.request.seconds), secrets.randbits(63)
        self.is_spreading = start is not None
        self._zero: float | None = None  # of the clock, while it runs
        self._settled_at = start.seconds if start else 0.0
        self._most_tasks, self._cpu_seconds, self._peak = 1, 0.0, 0
        self._nodes: dict[str, tuple[float, float, float]] = {}  # from, until, and their CPUs
        self._fingerprints: set[str] = set()
        self._first: Record | None = None
        self._best: Record | None = None
        self._has_news = False

    def assign(self, workers: int) -> Assignment | None:
        seconds, free = self.seconds, math.inf
        if self.request.clock == "cpu":  # the turns that are out will spend theirs too
            seconds += _OVERRUN * sum(task.assignment.turn.seconds for task in self.tasks)
            if (free := self.request.seconds - seconds) <= 0 and self.tasks:
                return None
        with holding_interrupts():  # a ledger that is half changed must never be saved
            turn = self._ledger.lend(workers, seconds)
        if turn is None:
            return None
        if turn.role is Role.SHARE:
            part = max(free / (_OVERRUN * workers), SHORTEST_SECONDS)
            turn = replace(turn, seconds=min(turn.seconds, part))
        elif turn.role is Role.WHOLE and turn.start and free < math.inf:  # it may make the record
            turn = replace(turn, start=replace(turn.start, seconds=self.seconds))
        self._most_tasks = max(self._most_tasks, len(self.tasks) + 1)
        return Assignment(self.run, self._saved.request, self.shared.file, turn, self._series)

    def settle(self, task: Task, reply: Reply) -> Record | None:
        turn, record, left = task.assignment.turn, reply.record, reply.remainder
        self._measure(record)
        self._saw(reply.node, task, time.time(), reply.node_cpus)
        has_ended = turn.role is Role.WHOLE and record.is_finished
        if left is None and not has_ended:  # it crashed, ran out of memory or was killed
            self.take_back(task)
            return None if task.is_recalled else self._totalled(self._cut_short(record))
        if left and self.request.clock == "cpu" and turn.role is not Role.WHOLE:
            left = replace(left, seconds=self.seconds)  # its start had the others' claims in it
        with holding_interrupts():
            is_final = self._ledger.settle(turn, left)
        self.is_spreading = not is_final
        if is_final:
            if left:
                self._saved.keep(left, self._most_cpus, self._cpu_seconds)
            return self._totalled(record)
        self.losses = 0
        self._has_news = turn.role is not Role.SHARE or _findings(left) != _findings(turn.start)
        self._save_at = min(self._save_at, time.monotonic() + self.request.keep_seconds)
        return None

    def take_back(self, task: Task) -> None:
        if task.node and task.started_at:
            self._saw(task.node, task, task.started_at, 1)
        with holding_interrupts():
            self._ledger.take_back(task.assignment.turn)
        super().take_back(task)

    def keep(self, snapshot: Snapshot) -> None:
        """Only a settled turn changes the ledger."""

    def outdated(self) -> list[Task]:
        """Needless turns, and shares that still look for a set that is no longer better."""
        if not self._has_news or not (now := self._ledger.standing(self.seconds)):
            return []

        def is_outdated(turn: Turn) -> bool:
            start = turn.start if turn.role is Role.SHARE else None
            is_behind = start and (start.size < now.size or start.incumbent != now.incumbent)
            return bool(is_behind) or not self._ledger.awaits(turn)

        return [task for task in self.tasks if is_outdated(task.assignment.turn)]

    def wait(self) -> None:
        super().wait()
        self._zero = None

    def _catch_up(self) -> None:
        if self.is_spreading and self._best and (left := self._ledger.remainder(self.seconds)):
            self._saved.keep(left, self._most_cpus, self._cpu_seconds)

    def _saw(self, node: str, task: Task, alive_at: float, cpus: float) -> None:
        first, last, known = self._nodes.get(node, (task.launched_at, alive_at, cpus))
        self._nodes[node] = first, max(last, alive_at), max(known, cpus)

    def _measure(self, turn: Record) -> None:
        if self.request.clock == "cpu":
            self._settled_at += turn.cpu_seconds or 0.0
        else:
            self._settled_at = max(self.seconds, turn.solve_seconds or 0.0)
            self._zero = time.monotonic() - self._settled_at
        self.running_since = self.running_since or time.time() - self._settled_at
        self._cpu_seconds += turn.cpu_seconds or 0.0
        self._peak = max(self._peak, turn.peak_rss_bytes or 0)
        self._fingerprints.add(turn.solver_fingerprint or "")
        self._first = self._first or turn
        if not self._best or (turn.size or 0) > (self._best.size or 0):
            self._best = turn

    def _cut_short(self, failed: Record) -> Record:
        """A failed turn ends the search, with the set, the bound and the counters of all."""
        now, best = self._ledger.standing(self.seconds), self._best
        if not now or not best or failed.size is None:
            return failed
        return salvaged(failed, best, now)

    def _totalled(self, last: Record) -> Record:
        total = replace(
            last,
            **{name: getattr(self._first, name) for name in _OF_THE_FIRST_TURN},
            cpus=self._most_cpus,
            cpu_seconds=self._cpu_seconds,
            peak_rss_bytes=self._peak or None,
            solver_fingerprint="+".join(sorted(self._fingerprints)),
        )
        return self._saved.counted(total)


def _findings(remainder: Remainder | None) -> object:
    return remainder and (remainder.size, remainder.upper_bound, remainder.incumbent)


def _by_cpu_time(saved: Checkpoint) -> Checkpoint:
    return saved._replace(remainder=saved.remainder.charged(0, saved.cpu_seconds))
