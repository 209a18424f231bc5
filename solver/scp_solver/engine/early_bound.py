"""A bound for a search that may not finish: a size that is cheap to rule out in the parts left."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.model.node import DEAD, OPEN
from scp_solver.subproblems.parts import Parts
from scp_solver.subproblems.subproblem import STEP_WORK, Subproblem
from scp_solver.techniques import Techniques

_PARTS_AT_ONCE, _WORK_TO_GATHER = 64, 8


class EarlyBound:
    """It keeps a bound for each part, so that the whole falls as the search settles the worst."""

    def __init__(
        self, parts: Parts, roots: Vertices, techniques: Techniques, on_pause: Callable[[], None]
    ) -> None:
        self._parts, self._roots = parts, roots
        self._sizes: Integers | None = None
        self._most_vertices, self._on_pause = techniques.survey_vertices, on_pause

    def lower(self, unsettled: Integers, budget: int) -> int:
        """Bisect on the parts with these numbers. Returns a size that no set of theirs exceeds."""
        if self._sizes is None:
            self._sizes = np.full(len(self._roots), self._parts.state.upper_bound)
        too_hard, sizes = self._parts.goal.target - 1, self._sizes
        for _ in range(4):
            highest = min(sizes[unsettled].max(initial=0), self._parts.state.upper_bound)
            if (size := int(too_hard + highest) // 2) <= too_hard:
                break
            above = unsettled[sizes[unsettled] > size][::-1]  # the search itself takes these last
            done = self._rule_out(self._roots[above], size + 1, budget // 4)
            sizes[above[:done]] = size
            if done < len(above):
                too_hard = size
        return max(int(sizes[unsettled].max(initial=0)), self._parts.goal.target - 1)

    def _rule_out(self, roots: Vertices, size: int, budget: int) -> int:
        """How many of the first roots have no set of that size, as far as the budget can show."""
        trial = Subproblem(replace(self._parts, goal=self._parts.goal._replace(target=size)))
        done = 0
        while done < len(roots) and (left := budget - done * _WORK_TO_GATHER) > trial.work:
            batch = roots[done : done + _PARTS_AT_ONCE]
            trial.begin(batch, self._most_vertices)
            outcome = OPEN
            while outcome == OPEN and trial.work < left:
                outcome = trial.step(min(left - trial.work, STEP_WORK) // len(trial.roots) + 1)
                self._on_pause()
            if trial.cut_short:
                break
            done += len(batch) - len(trial.roots)
            if outcome != DEAD:
                break
        return done
