"""A bound for a search that may not finish: a size so large that it is cheap to rule out."""

from collections.abc import Callable
from dataclasses import replace

from scp_solver.arrays import Integers, Vertices
from scp_solver.model.node import DEAD, OPEN
from scp_solver.subproblems.parts import Parts
from scp_solver.subproblems.subproblem import STEP_WORK, Subproblem
from scp_solver.techniques import Techniques


class EarlyBound:
    def __init__(
        self, parts: Parts, roots: Vertices, techniques: Techniques, on_pause: Callable[[], None]
    ) -> None:
        self.size = parts.state.upper_bound
        """No set in the parts is larger."""
        self._parts, self._roots = parts, roots
        self._most_vertices, self._on_pause = techniques.survey_vertices, on_pause

    def lower(self, unsettled: Integers, budget: int) -> int:
        """Bisect on the parts with these numbers, and return the new size."""
        too_hard = self._parts.goal.target - 1
        self.size = min(self.size, self._parts.state.upper_bound)
        for _ in range(4):
            size = (too_hard + self.size) // 2
            if size <= too_hard:
                break
            if self._rules_out(self._roots[unsettled], size + 1, budget // 4):
                self.size = size
            else:
                too_hard = size
        return self.size

    def _rules_out(self, roots: Vertices, size: int, budget: int) -> bool:
        trial = Subproblem(replace(self._parts, goal=self._parts.goal._replace(target=size)))
        for index in range(len(roots)):
            trial.begin(roots[index : index + 1], self._most_vertices)
            outcome = OPEN
            while outcome == OPEN and trial.work < budget:
                outcome = trial.step(min(budget - trial.work, STEP_WORK))
                self._on_pause()
            if outcome != DEAD or trial.cut_short:
                return False
        return True
