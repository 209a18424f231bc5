"""A search through some parts, on a stack of its own."""

from collections.abc import Iterator

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.heuristics.tabu import Spell, tabu_search
from scp_solver.model.core import Core
from scp_solver.model.node import (
    CELLS_NEEDED,
    CUT_SHORT,
    DEAD,
    FOUND,
    FOUND_SIZE,
    HAS_MULTIPLIERS,
    HEADER,
    MOST_WIDE,
    OPEN,
    PARENT,
    ROOT_WORDS,
    TOP,
    WORDS,
    WORK,
)
from scp_solver.rules.reach import surely_connected
from scp_solver.subproblems.ball.gather import Batch
from scp_solver.subproblems.ball.lists import VERTICES, Ball, new_ball
from scp_solver.subproblems.maximal.kernel import in_one_form, list_parts, no_basket
from scp_solver.subproblems.parts import WHOLE_CORE, Parts, first_places, search_parts
from scp_solver.subproblems.sampling import NO_SAMPLE, Sample

STEP_WORK = 1 << 14
"""The most between two pauses of a long search: about ten milliseconds."""

_CACHE_LINE_CELLS = 8


class Subproblem:
    """A branch and bound, or a tabu search, that can be paused. Each part reuses its memory."""

    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        self.roots: Vertices = np.empty(0, np.int32)
        """Those not yet settled. The first one's part may be loaded."""
        self.cut_short: list[int] = []
        """The roots of which only a part of the ball was searched."""
        self._cells = _aligned_zeros(1 << 14)
        self._found = np.empty(MOST_WIDE, np.int32)
        self._most_vertices = self._moves = 0
        self._source = parts.core, parts.ball, parts.required

    @property
    def work(self) -> int:
        return int(self._cells[WORK])

    @property
    def words(self) -> int:
        return int(self._cells[ROOT_WORDS])

    @property
    def microseconds_per_work(self) -> float:
        """Roughly, at the current node. The Lagrangian bound's steps are not counted as work."""
        top = self._cells[TOP]
        return 2.5 if top and self._cells[top + HAS_MULTIPLIERS] else 0.4

    @property
    def oldest_branch(self) -> bytes:
        """The sets of the bottom frame, which change whenever a branch of the root ends."""
        frame = self._cells[TOP]
        while frame and self._cells[frame + PARENT]:
            frame = self._cells[frame + PARENT]
        words = self._cells[frame + WORDS] if frame else 0
        return self._cells[frame + HEADER : frame + HEADER + 2 * words].tobytes()

    def found(self) -> Vertices:
        return self._found[: self._cells[FOUND_SIZE]].copy()

    def ball_vertices(self) -> Vertices:
        """Those of the part last loaded, if no other search has shared the core since."""
        ball = self.parts.ball
        return self.parts.core.names[ball.vertices[: ball.counts[VERTICES]]]

    def begin(self, roots: Vertices, most_vertices: int) -> None:
        self._source = self.parts.core, self.parts.ball, self.parts.required
        self.roots, self.cut_short = roots, []
        self._most_vertices = min(most_vertices, MOST_WIDE)
        self._cells[TOP] = self._moves = 0

    def begin_whole(self, core: Core, members: int = 0, most_vertices: int = MOST_WIDE) -> None:
        """Search another core than the parts', as one matrix whose first vertices are members."""
        self.begin(WHOLE_CORE, most_vertices)
        self._source = core, new_ball(core), first_places(members)

    def leave_part(self) -> None:
        self.roots = self.roots[1:]
        self._cells[TOP] = 0

    def sets(self, budget: int, sample: Sample = NO_SAMPLE) -> Iterator[Vertices]:
        """Search until no root is left, one part has taken `budget` work, or time is up."""
        while self.step(budget, sample) == FOUND:
            goal = self.parts.goal
            yield self.found()
            if self.parts.goal is goal:  # a stricter goal would need the rest of this node
                self._cells[TOP] = self._cells[self._cells[TOP] + PARENT]
                if not self._cells[TOP]:
                    self.settle_part()

    def step(self, budget: int, sample: Sample = NO_SAMPLE) -> int:
        """Search as `sets` does, but no further than to the next set; return the outcome."""
        core, ball, required = self._source
        while len(self.roots):
            batch = Batch(self.roots, required, self._most_vertices, budget, self._found)
            outcome, index = self._search(core, ball, batch, sample)
            self.roots = self.roots[index:]
            if needed := self._cells[CELLS_NEEDED]:
                self._cells[CELLS_NEEDED] = 0
                larger = _aligned_zeros(needed + needed // 2)
                larger[: len(self._cells)] = self._cells
                self._cells = larger
            elif outcome != DEAD:
                return outcome
            elif len(self.roots):
                self.settle_part()
        return DEAD

    def _search(self, core: Core, ball: Ball, batch: Batch, sample: Sample) -> tuple[int, int]:
        """Once the target is so high that every set is connected, the usual tree takes over."""
        goal, state = self.parts.goal, self.parts.state
        if goal.only_connected and goal.target < surely_connected(goal):
            goal = in_one_form(goal)
            return list_parts(self._cells, core, ball, batch, goal, state, sample, no_basket())
        return search_parts(self._cells, core, ball, batch, goal, state, sample)

    def improve(self, moves: int, seed: int, swaps: bool = False) -> Iterator[Vertices]:
        """Go on with the tabu search in the first part. One `begin` serves this or `sets`."""
        parts = self.parts
        if self.step(0) != OPEN:
            return
        goal = parts.goal._replace(s=min(parts.goal.s, MOST_WIDE))
        spell = Spell(self._moves, moves, seed % (1 << 30), swaps)
        self._moves += moves
        if tabu_search(self._cells, goal, spell, self._found, parts.state):
            found = self.found()
            if not goal.only_connected or _are_connected(self._source[0], found):
                yield found

    def settle_part(self) -> None:
        """Go on to the next root, and note it if this one's ball was cut short."""
        if self._cells[CUT_SHORT]:
            self.cut_short.append(self.roots[0])
        self.leave_part()


def _are_connected(core: Core, names: Vertices) -> bool:
    others = set(np.flatnonzero(np.isin(core.names, names)).tolist())
    reached = [others.pop()]
    for vertex in reached:
        near = others.intersection(core.neighbors[core.first[vertex] : core.end[vertex]].tolist())
        others -= near
        reached += near
    return not others


def _aligned_zeros(size: int) -> Integers:
    cells = np.zeros(size + _CACHE_LINE_CELLS, np.int64)
    skipped = -(cells.ctypes.data // 8) % _CACHE_LINE_CELLS
    return cells[skipped : skipped + size]
