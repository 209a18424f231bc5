"""The job of a search that is split among CPUs."""

import time
from dataclasses import replace
from itertools import count
from typing import Any

from scp_ray.results.record import TracePoint
from scp_ray.run.checkpoint import Checkpoint
from scp_ray.run.interrupts import holding_interrupts
from scp_ray.run.outcome import Outcome
from scp_ray.sweep.driver.jobs import Task
from scp_ray.sweep.driver.search import Search, with_measures
from scp_ray.sweep.worker.messages import Assignment, Reply, Snapshot
from scp_solver.units.ledger import Ledger
from scp_solver.units.remainder import Remainder
from scp_solver.units.turn import Role, Turn

_OF_THE_FIRST_TURN = ("load_seconds", "host", "cpu_model", "started_at")
_series = count()  # of this process, whose workers may serve one sweep after another


class SplitSearch(Search):
    """The turns of a ledger, one task each.

    Its clock is the driver's. It stands while the search has no CPU, and when a turn comes back
    it is set to that turn's own. So it leaves out queueing and loading, as that of one task does.
    """

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._zero if self._zero else self._settled_at

    def begin(self) -> None:
        super().begin()
        start = self._earlier.remainder if self._earlier else None
        self._ledger, self._series = Ledger(start, self.order.options.seconds), next(_series)
        self.is_spreading = start is not None
        self._zero: float | None = None  # of the clock, while it runs
        self._settled_at = start.seconds if start else 0.0
        self._most_cpus, self._cpu_seconds = 1, 0.0
        self._measures: dict[str, Any] = {}
        self._best: Outcome | None = None
        self._has_news = False

    def assign(self, workers: int) -> Assignment | None:
        with holding_interrupts():  # a ledger that is half changed must never be saved
            turn = self._ledger.lend(workers, self.seconds)
        if turn is None:
            return None
        self._most_cpus = max(self._most_cpus, len(self.tasks) + 1)
        return self._assignment(turn, self._series)

    def settle(self, task: Task, outcome: Outcome, reply: Reply) -> Outcome | None:
        turn, left = _turn_of(task), outcome.remainder
        self._measure(outcome)
        has_ended = turn.role is Role.WHOLE and outcome.status in ("optimal", "feasible")
        if left is None and not has_ended:  # it crashed, ran out of memory or was killed
            self.take_back(task)
            return None if task.is_recalled else self._totalled(self._cut_short(outcome))
        with holding_interrupts():
            is_final = self._ledger.settle(turn, left)
        if is_final:
            self._latest = self._as_checkpoint(left) if left else None
            self.is_spreading = False
            return self._totalled(outcome)
        self.is_spreading, self.losses = True, 0
        is_routine = turn.role is Role.SHARE and _findings(left) == _findings(turn.start)
        self._has_news = not is_routine
        self.save_at = min(self.save_at, time.monotonic() + self.order.options.keep_seconds)
        return None

    def take_back(self, task: Task) -> None:
        with holding_interrupts():
            self._ledger.take_back(_turn_of(task))
        if not self.tasks:
            self.wait()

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

        return [task for task in self.tasks if is_outdated(_turn_of(task))]

    def wait(self) -> None:
        super().wait()
        self._zero = None

    def checkpoint(self) -> Checkpoint | None:
        if self.is_spreading and self._best and (left := self._ledger.remainder(self.seconds)):
            return self._as_checkpoint(left)
        return self._latest

    def _as_checkpoint(self, left: Remainder) -> Checkpoint:
        return Checkpoint(left, **self._counts(self._most_cpus, self._cpu_seconds))

    def _measure(self, outcome: Outcome) -> None:
        measures = outcome.measures
        self._settled_at = max(self.seconds, measures.get("solve_seconds", 0.0))
        self._zero = time.monotonic() - self._settled_at
        self.running_since = self.running_since or time.time() - self._settled_at
        self._cpu_seconds += measures.get("cpu_seconds", 0.0)
        if not self._measures:
            self._measures = {name: measures.get(name) for name in _OF_THE_FIRST_TURN}
        if (peak := measures.get("peak_rss_bytes", 0)) > self._measures.get("peak_rss_bytes", 0):
            self._measures["peak_rss_bytes"] = peak
        if not self._best or (outcome.size or 0) > (self._best.size or 0):
            self._best = outcome

    def _cut_short(self, outcome: Outcome) -> Outcome:
        """A failed turn ends the search, with the set, the bound and the counters of all."""
        now, best = self._ledger.standing(self.seconds), self._best
        if not now or not best or outcome.size is None:
            return outcome
        measures: dict[str, Any] = {"nodes": now.nodes, "solve_seconds": now.seconds}
        if "trace" in outcome.measures:
            measures["trace"] = list(map(TracePoint._make, now.trace)) or None
        outcome = replace(outcome, size=best.size, members=best.members, vertices=best.vertices)
        if best.size == now.upper_bound:
            outcome = replace(outcome, status="optimal", message=None)
        if outcome.status != "error":
            outcome = replace(outcome, upper_bound=now.upper_bound)
        return with_measures(outcome, measures)

    def _totalled(self, outcome: Outcome) -> Outcome:
        return with_measures(
            outcome, self._measures | self._counts(self._most_cpus, self._cpu_seconds)
        )


def _turn_of(task: Task) -> Turn:
    return task.assignment.order.options.turn


def _findings(remainder: Remainder | None) -> object:
    return remainder and (remainder.size, remainder.upper_bound, remainder.incumbent)
