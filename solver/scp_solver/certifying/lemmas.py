"""Proving that no set meets a goal: the order of the core, its roots, and the rest as a whole."""

import math

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.certifying.eigenvalues import eigenvalue_step
from scp_solver.certifying.errors import LargerSet
from scp_solver.certifying.logged import LoggedSubproblem
from scp_solver.certifying.output import Output
from scp_solver.model.core import Core, renumber
from scp_solver.model.goal import UNLIMITED, Goal
from scp_solver.model.layout import Layout
from scp_solver.model.log import encoded
from scp_solver.model.node import FOUND, MOST_WIDE, OPEN
from scp_solver.runtime.state import RunState
from scp_solver.units.turn import WORK_PER_SECOND

NO_VERTICES: Vertices = np.zeros(0, np.int32)


class Lemmas:
    """Writes one lemma after another, and knows what the checker will know of them.

    `has_budget` says whether the problem limits the missing edges.
    """

    def __init__(self, layout: Layout, has_budget: bool, output: Output, state: RunState) -> None:
        self.layout, self._has_budget, self._output, self._state = layout, has_budget, output, state
        self._known: dict[int, Goal] = {}

    def add(self, goal: Goal) -> None:
        """Prove a lemma for later ones to use. If a set meets the goal, raise `LargerSet`."""
        take_back = self._output.mark()
        self._output.write(encoded([goal.target, goal.s, goal.missing]))
        try:
            self._prove(goal, NO_VERTICES)
        except LargerSet:
            take_back()
            raise
        self._known[goal.target] = goal

    def conclude(self, goal: Goal) -> None:
        self._output.write(encoded([0]))
        self._prove(goal, self.layout.required)

    def pieces(self, goal: Goal) -> list[Goal]:
        """The goals of the connected pieces that a set can have, the whole set last."""
        t, k = goal.target, goal.target - goal.s
        pieces = []
        for size in range(t if goal.is_connected and k else k + 1, t + 1):
            others = t - size
            left = goal.missing - size * others - self._fewest(others, others - k)
            if not others or (others > k and left >= self._fewest(size, size - k)):
                s = min(size - max(k, 1), int(left) + 1)
                pieces.append(goal._replace(s=s, target=size, missing=int(left) if s > 1 else 0))
        return pieces

    def _fewest(self, size: int, s: int) -> float:
        known = self._known.get(size)
        if known is None or known.s < min(s, size):
            return 0
        return known.missing + 1 if known.missing < math.comb(size, 2) else math.inf

    def _prove(self, goal: Goal, required: Vertices) -> None:
        s = int(max(min(goal.s, goal.missing - self._fewest(goal.target - 1, goal.s) + 1), 1))
        goal = goal._replace(s=s)
        core, roots = self._arrange(goal, required)
        self._output.write_list(core.names)
        self._output.write(encoded([roots]))
        places = np.flatnonzero(np.isin(core.names, required)).astype(np.int32)
        for piece in self.pieces(goal) if roots else []:
            asked = places if piece.target == goal.target else NO_VERTICES
            balls = LoggedSubproblem(core, asked, piece, self._state, self._output.write)
            for members in balls.sweep(roots):
                raise LargerSet(members)
        self._prove_rest(core, roots, places, goal._replace(missing=goal.missing if s > 1 else 0))

    def _arrange(self, goal: Goal, required: Vertices) -> tuple[Core, int]:
        """The core in the order of the proof, and how many of its vertices are roots."""
        graph, names = self.layout.graph, self.layout.deep_enough(goal)
        depth, k = self.layout.peeling.core, goal.target - goal.s
        if len(required) == goal.target:
            return renumber(graph, required), 0
        if len(names) < goal.target or np.any(depth[required] < k):
            return renumber(graph, NO_VERTICES), 0
        core = renumber(graph, self.layout.after_required(names) if len(required) else names)
        arcs, pieces = 2 * int(np.sum(core.end - core.later)), self.pieces(goal)
        is_dense = arcs >= goal.techniques["matrix_density"] * len(names) ** 2
        if (is_dense and len(names) <= MOST_WIDE) or pieces[0].target == 1:
            return core, 0
        if len(required) and not len(self._in_pieces(core, 1, pieces[:-1])):
            return core, 1
        # A root must start no piece at all. Those that do are left for the rest.
        roots = len(core.names)
        while len(staying := self._in_pieces(core, roots, pieces[:-1])):
            is_root = ~np.isin(core.names, staying) & (np.arange(len(core.names)) < roots)
            core = renumber(graph, core.names[np.argsort(~is_root, kind="stable")])
            roots = int(is_root.sum())
        return core, roots

    def _in_pieces(self, core: Core, roots: int, pieces: list[Goal]) -> Vertices:
        """The vertices of one such piece for each root that has one."""
        found = [NO_VERTICES]
        for piece in pieces:
            found += LoggedSubproblem(core, NO_VERTICES, piece, self._state, lambda _: None).sweep(
                roots
            )
        return np.concatenate(found)

    def _prove_rest(self, core: Core, roots: int, required: Vertices, goal: Goal) -> None:
        """A tree that does not end soon gives way to the semidefinite bound, for a while."""
        output, techniques = self._output, goal.techniques
        if np.any(required < roots):  # it has no set, however large it is
            output.write(encoded([MOST_WIDE, 1]))
            return
        rest = LoggedSubproblem(core, required, goal, self._state, output.write)
        rest.begin(np.array([~roots], np.int32), MOST_WIDE)
        rest.step(0)
        take_back = output.mark()
        outcome = rest.step(int(techniques["semidefinite_after"]) * WORK_PER_SECOND // 10**6)
        if outcome == OPEN:
            budget = goal.missing if self._has_budget else None
            if step := eigenvalue_step(rest.parts, budget, int(techniques["long_search"])):
                take_back()
                output.write(step)
                return
            outcome = rest.step(UNLIMITED)
        if outcome == FOUND:
            raise LargerSet(rest.found())
