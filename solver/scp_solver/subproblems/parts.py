"""The subproblems that a core falls into, each named by a root, and the kernel that runs them."""

from dataclasses import dataclass

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.model.core import Core
from scp_solver.model.goal import Goal
from scp_solver.model.log import is_full, is_logged
from scp_solver.model.node import (
    CELLS_NEEDED,
    CUT_SHORT,
    DEAD,
    DEPTH,
    GAVE_UP,
    LAGRANGIAN_WAIT,
    MOST_WIDE,
    OPEN,
    TOP,
    WORK,
    first_frame,
    headroom,
)
from scp_solver.runtime.jit import entry, inline
from scp_solver.runtime.machine import now_ns
from scp_solver.runtime.reporting import interrupted
from scp_solver.runtime.simd.bits import words_for
from scp_solver.runtime.simd.pointers import start_of
from scp_solver.runtime.state import RunState
from scp_solver.subproblems.ball.gather import Batch, next_ball
from scp_solver.subproblems.ball.lists import TRUNCATED, VERTICES, Ball
from scp_solver.subproblems.roots import push_root, write_root
from scp_solver.subproblems.sampling import LOADING_NS, WEIGHT, Sample, thin_out
from scp_solver.subproblems.tree import explore

WHOLE_CORE = np.array([~0], np.int32)  # as the roots of one part


@dataclass
class Parts:
    """A core to be searched for a goal, which may be made stricter at any time.

    A root v ≥ 0 stands for the connected sets whose earliest member is v; they lie in its ball. A
    root ~v stands for all sets among the vertices from v on. The `required` vertices, by their
    places in the core, are in every set. The engine puts them first.
    """

    core: Core
    ball: Ball
    required: Vertices
    goal: Goal
    state: RunState


@entry
def search_parts(
    cells: Integers,
    core: Core,
    ball: Ball,
    batch: Batch,
    goal: Goal,
    state: RunState,
    sample: Sample,
) -> tuple[int, int]:
    """Search part after part until one is not DEAD, or was cut short. Returns that outcome, and
    the index of its root. A part that is loaded already is that of the first root.

    Given a sample and a budget of 1, it searches a sample of each part's tree to its end.
    """
    index = 0
    within = Goal(min(goal.s, MOST_WIDE), *goal[1:])  # a larger s allows no more
    while not is_full(goal.log):
        if not cells[TOP]:
            started = now_ns() if len(sample) else 0
            index = next_ball(core, ball, batch, index, goal, state)
            if len(sample):
                sample[0, LOADING_NS] += sample[1, WEIGHT] * (now_ns() - started)
            cells[CUT_SHORT] = 0
            if index == len(batch.roots) or interrupted(state):
                return (DEAD if index == len(batch.roots) else GAVE_UP), index
            if not _load(cells, core, ball, batch, batch.roots[index], within):
                return (OPEN if cells[CELLS_NEEDED] else GAVE_UP), index
        depth, work = cells[cells[TOP] + DEPTH] if cells[TOP] else 0, cells[WORK]
        outcome = explore(cells, within, batch.budget, batch.found, state)
        if len(sample):
            thin_out(cells, sample, depth, cells[WORK] - work)
            if outcome == OPEN and not cells[CELLS_NEEDED]:
                continue
        if outcome != DEAD or cells[CUT_SHORT]:
            return outcome, index
        index += 1
    return GAVE_UP, index


@inline
def _load(cells: Integers, core: Core, ball: Ball, batch: Batch, root: int, goal: Goal) -> bool:
    """Push the ball. False if it needs more cells, or if a proof would get only some of it."""
    stack, words = start_of(cells), words_for(ball.counts[VERTICES])
    if ball.counts[TRUNCATED] and is_logged(goal.log):
        cells[CUT_SHORT] = 1
        return False
    if first_frame(words) + 2 * headroom(words) > len(cells):
        cells[CELLS_NEEDED] = first_frame(words) + 2 * headroom(words)
        return False
    cells[CUT_SHORT] = ball.counts[TRUNCATED]
    if ball.counts[VERTICES] >= goal.target:
        cells[TOP] = push_root(stack, core, ball, root >= 0, batch.required, goal.s)
        if root >= 0 and words > 1:
            cells[LAGRANGIAN_WAIT] = goal.techniques.lagrangian_wait
    write_root(goal.log, stack, ball, root, batch.most_vertices)
    return True


def first_places(count: int) -> Vertices:
    return np.arange(count, dtype=np.int32)
