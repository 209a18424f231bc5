"""The engine's subproblems, searched with a log."""

from collections.abc import Callable, Iterator

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.certifying.errors import NotCertified
from scp_solver.model.core import Core
from scp_solver.model.goal import UNLIMITED, Goal
from scp_solver.model.log import new_log, take_written
from scp_solver.model.node import CUT_SHORT, FOUND, GAVE_UP, MOST_WIDE
from scp_solver.runtime.state import STOP, RunState
from scp_solver.subproblems.ball.lists import new_ball
from scp_solver.subproblems.parts import Parts
from scp_solver.subproblems.sampling import NO_SAMPLE, Sample
from scp_solver.subproblems.subproblem import Subproblem


def check_time(state: RunState) -> None:
    if state.interrupted:
        raise NotCertified("it was stopped" if state.cells[STOP] else "its time ran out")


class LoggedSubproblem(Subproblem):
    """It hands its steps to `write`. `required` are places in the core."""

    def __init__(
        self,
        core: Core,
        required: Vertices,
        goal: Goal,
        state: RunState,
        write: Callable[[bytes], object],
    ) -> None:
        self._log, self._write = new_log(len(core.names)), write
        super().__init__(Parts(core, new_ball(core), required, goal._replace(log=self._log), state))

    def found(self) -> Vertices:
        return self.ball_vertices()[::-1][super().found()]

    def step(self, budget: int, sample: Sample = NO_SAMPLE) -> int:
        """GAVE_UP means that the first root's ball is too large, and nothing of it is written."""
        end = self.work + budget
        while True:
            outcome = super().step(max(end - self.work, 0), sample)
            check_time(self.parts.state)
            self._write(take_written(self._log))
            if outcome == GAVE_UP and not self._cells[CUT_SHORT]:  # the log was full
                continue
            if outcome == GAVE_UP and self._most_vertices == MOST_WIDE:
                raise NotCertified(f"it needs a subproblem of more than {MOST_WIDE:,} vertices")
            return outcome

    def sweep(self, count: int) -> Iterator[Vertices]:
        """Write the entries of the first `count` roots; but yield a set for each that has one.

        Like the engine, it first takes as hubs what would make a ball larger than a survey's.
        """
        core, hub_degree = self.parts.core, int(self.parts.goal.techniques["survey_vertices"])
        if np.max(core.end - core.first, initial=0) <= hub_degree:
            hub_degree = MOST_WIDE
        roots: Vertices = np.arange(count, dtype=np.int32)
        while len(roots):
            self.begin(roots, hub_degree)
            outcome, roots = self.step(UNLIMITED), self.roots
            if outcome == GAVE_UP:
                self.begin(roots[:1], MOST_WIDE)
                outcome = self.step(UNLIMITED)
            if outcome == FOUND:
                yield self.found()
            roots = roots[1:]
