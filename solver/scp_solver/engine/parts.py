"""The subproblems that a core falls into, each named by a root, and the kernel that runs them."""

from dataclasses import dataclass

from scp_solver.arrays import Integers
from scp_solver.engine.ball.gather import Batch, next_ball
from scp_solver.engine.ball.lists import TRUNCATED, VERTICES, Ball
from scp_solver.engine.core import Core
from scp_solver.engine.goal import Goal, rules_of
from scp_solver.engine.node import (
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
from scp_solver.engine.sampling import LOADING_NS, WEIGHT, Sample, thin_out
from scp_solver.engine.stack import push_root
from scp_solver.engine.tree import explore
from scp_solver.runtime.jit import entry
from scp_solver.runtime.machine import now_ns
from scp_solver.runtime.reporting import interrupted
from scp_solver.runtime.simd.bits import words_for
from scp_solver.runtime.simd.pointers import start_of
from scp_solver.runtime.state import RunState


@dataclass
class Parts:
    """A core to be searched for a goal, which may be made stricter at any time.

    A root v ≥ 0 stands for the connected sets whose earliest member is v; they lie in its ball. A
    root ~v stands for all sets among the vertices from v on. The first `required` vertices of the
    core are in every set.
    """

    core: Core
    ball: Ball
    required: int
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
    within = rules_of(goal).GOAL(min(goal.s, MOST_WIDE), *goal[1:])  # a larger s allows no more
    while True:
        if not cells[TOP]:
            started = now_ns() if len(sample) else 0
            index = next_ball(core, ball, batch, index, goal, state)
            if len(sample):
                sample[0, LOADING_NS] += sample[1, WEIGHT] * (now_ns() - started)
            cells[CUT_SHORT] = 0
            if index == len(batch.roots) or interrupted(state):
                return (DEAD if index == len(batch.roots) else GAVE_UP), index
            words = words_for(ball.counts[VERTICES])
            if first_frame(words) + 2 * headroom(words) > len(cells):
                cells[CELLS_NEEDED] = first_frame(words) + 2 * headroom(words)
                return OPEN, index
            cells[CUT_SHORT] = ball.counts[TRUNCATED]
            if ball.counts[VERTICES] >= goal.target:
                is_rooted = batch.roots[index] >= 0
                cells[TOP] = push_root(
                    start_of(cells), core, ball, is_rooted, batch.required, within.s
                )
                if is_rooted and words > 1:
                    cells[LAGRANGIAN_WAIT] = goal.techniques.lagrangian_wait
        depth, work = cells[cells[TOP] + DEPTH] if cells[TOP] else 0, cells[WORK]
        outcome = explore(cells, within, batch.budget, batch.found, state)
        if len(sample):
            thin_out(cells, sample, depth, cells[WORK] - work)
            if outcome == OPEN and not cells[CELLS_NEEDED]:
                continue
        if outcome != DEAD or cells[CUT_SHORT]:
            return outcome, index
        index += 1
