"""What is done only once a search has proved hard, as an easy one would end sooner without it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.engine.probing import probed
from scp_solver.engine.repeats import flag_repeats
from scp_solver.heuristics.regions import dense_region
from scp_solver.model.core import restricted
from scp_solver.model.goal import least_common
from scp_solver.model.layout import Layer, Layout
from scp_solver.model.thinning import seems_thin, thinned, triangle_work
from scp_solver.subproblems.ball.lists import new_ball
from scp_solver.subproblems.parts import Parts
from scp_solver.subproblems.subproblem import Subproblem
from scp_solver.units.turn import WORK_PER_SECOND, Turn

_ARCS_PER_WORK = 200  # that can be read in the same time
_WORK_TO_COMPARE = 64  # a ball
_FEWEST_IN_REGION, _MOST_IN_REGION = 128, 2048
_MOST_MOVES = 1 << 14  # of the tabu search in one


class Hardening:
    """Call it now and then with a search's work so far. Each of its steps takes a share of that.

    It yields sets from dense regions, and then gives the parts a thinner core and fewer roots.
    """

    def __init__(self, layout: Layout, turn: Turn, seed: int, keep_ties: bool) -> None:
        self._layout, self._seed = layout, seed
        self._earlier = turn.start.searched_seconds * WORK_PER_SECOND if turn.start else 0
        self._keep_ties = keep_ties
        self._taken: Vertices = np.empty(0, np.int32)
        self._seeds = 0

    def __call__(self, parts: Parts, work: int, balls: int) -> Iterator[Vertices]:
        """`balls` counts the roots that the work was for, and is 0 for one matrix."""
        techniques = parts.goal.techniques
        if techniques["tabu_search"] and techniques["regions"] and not len(parts.required):
            yield from self._from_regions(parts, work * techniques["regions"])
        goal, layer = parts.goal, self._layout.layer_for(parts.goal)
        if layer.core.names is not parts.core.names or not parts.state.is_open:
            return
        arcs = (self._earlier + work) * techniques["thinning"] * _ARCS_PER_WORK
        is_due = least_common(goal) > layer.common and seems_thin(layer.core, goal)
        if is_due and triangle_work(layer.core) < arcs:
            core = thinned(layer.core, goal, parts.state)
            layer = layer._replace(core=core, goal=goal, common=least_common(goal))
        if techniques["probing"] and 0 < least_common(goal) == layer.common:
            core = probed(layer.core, parts, int(work * techniques["probing"]))
            layer = layer._replace(core=core, goal=goal)
        if balls and techniques["repeats"] and not (self._keep_ties or layer.is_compared):
            layer = _without_repeats(layer, parts, work, work / balls)
        if parts.state.is_open:
            self._layout.hardened = layer
            parts.core = layer.core
            parts.ball = new_ball(layer.core, None if self._keep_ties else layer.needless)

    def _from_regions(self, parts: Parts, work: float) -> Iterator[Vertices]:
        """That of the next hub, and the densest of those that some further vertices lead to."""
        core, size, total = parts.core, parts.goal.target, len(parts.core.names)
        if total <= 4 * size or 2 * size > _MOST_IN_REGION:
            return
        if len(self._taken) != total:
            self._taken, self._seeds = np.zeros(total, np.int32), 0
        arcs_per_seed = 4 * size * max(len(core.neighbors) // total, size)
        count = min(int(work * _ARCS_PER_WORK / arcs_per_seed) + 1, total - self._seeds)
        steps = np.arange(self._seeds, self._seeds + count) + self._seed % total
        self._seeds += count
        hub = np.where(self._taken, 0, core.end - core.first).argmax(0, keepdims=True)
        room = np.empty(min(max(3 * size, _FEWEST_IN_REGION), _MOST_IN_REGION), np.int32)
        moves = min(int(work) // 4 + 1, _MOST_MOVES)
        for seeds in hub, steps * 2147483647 % total:  # a prime visits them all
            if filled := dense_region(core, seeds.astype(np.int32), size, room, self._taken):
                search, region = Subproblem(parts), restricted(core, room[:filled][::-1].copy())
                search.begin_whole(region)
                yield from search.improve(moves, self._seed)


def _without_repeats(layer: Layer, parts: Parts, work: int, work_per_root: float) -> Layer:
    """All roots are compared only if the repeats among the last few would have paid for it."""
    techniques, needless = parts.goal.techniques, layer.needless.copy()
    if work_per_root < techniques["least_saving"]:
        return layer
    goal = parts.goal._replace(only_connected=False)
    parts = replace(parts, core=layer.core, ball=new_ball(layer.core, needless), goal=goal)
    count = min(int(work * techniques["repeats"] / _WORK_TO_COMPARE) + 1, len(needless))
    first = len(needless) - count
    if flag_repeats(parts, first) * work_per_root >= count * techniques["least_saving"] and first:
        flag_repeats(parts, first := 0)
    return layer._replace(needless=needless, goal=parts.goal, is_compared=not first)
