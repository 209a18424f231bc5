"""The job of a tuned solver's search, which can be continued."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from scp_ray.results.record import Instance
from scp_ray.run.checkpoint import Checkpoint
from scp_ray.run.outcome import Outcome
from scp_ray.sweep.driver.jobs import Job, SharedGraph, Task
from scp_ray.sweep.order import Order
from scp_ray.sweep.worker.messages import Assignment, Reply, Snapshot
from scp_solver.units.turn import Turn


class Search(Job):
    """One task on one CPU. If that is lost or recalled, the next goes on from its last snapshot."""

    can_stop_early = True

    def __init__(
        self,
        instance: Instance,
        order: Order,
        shared: SharedGraph,
        load: Callable[[Job], Checkpoint | None],
    ) -> None:
        self._load = load
        super().__init__(instance, order, shared)

    @property
    def seconds(self) -> float:
        return self._latest.remainder.seconds if self._latest else 0.0

    def begin(self) -> None:
        super().begin()
        self._earlier = self._latest = self._load(self)  # before this sitting, and by now

    def assign(self, workers: int) -> Assignment | None:
        self._earlier = self._latest
        if not self._earlier:
            return super().assign(workers)
        return self._assignment(Turn(self._earlier.remainder))

    def settle(self, task: Task, outcome: Outcome, reply: Reply) -> Outcome | None:
        cpu_seconds = outcome.measures.get("cpu_seconds", 0.0)
        if outcome.remainder:
            self.keep(Snapshot(outcome.remainder, cpu_seconds))
        if task.is_recalled and outcome.status != "optimal":
            return None
        return with_measures(outcome, self._counts(1, cpu_seconds)) if self._earlier else outcome

    def keep(self, snapshot: Snapshot) -> None:
        self._latest = Checkpoint(snapshot.remainder, **self._counts(1, snapshot.cpu_seconds))
        self.save_at = self.losses = 0

    def checkpoint(self) -> Checkpoint | None:
        return self._latest

    def _assignment(self, turn: Turn, series: int | None = None) -> Assignment:
        order = replace(self.order, options=replace(self.order.options, turn=turn))
        return Assignment(order, self.shared.file, series)

    def _counts(self, cpus: int, cpu_seconds: float) -> dict[str, Any]:
        """This sitting's added to those of the earlier ones."""
        _, sittings, most, spent = self._earlier or (None, 0, 1, 0.0)
        return {
            "sittings": sittings + 1,
            "cpus": max(cpus, most),
            "cpu_seconds": spent + cpu_seconds,
        }


def with_measures(outcome: Outcome, measures: dict[str, Any]) -> Outcome:
    return replace(outcome, measures=outcome.measures | measures)
