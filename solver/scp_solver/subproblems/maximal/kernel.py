"""The kernel that runs parts for their maximal sets, and counts or keeps what it finds."""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.model.core import Core
from scp_solver.model.goal import Goal
from scp_solver.model.node import (
    CELLS_NEEDED,
    CLIQUE,
    CUT_SHORT,
    DEAD,
    DEPTH,
    END,
    FOUND,
    FOUND_SIZE,
    GAVE_UP,
    KIND,
    MOST_WIDE,
    NARROW,
    OPEN,
    PARENT,
    TOP,
    WORK,
    Node,
    first_frame,
    headroom,
    live_set,
    narrowed,
    node_at,
    report_set,
    spare,
)
from scp_solver.rules.extension import outsiders
from scp_solver.runtime.jit import entry, hot, inline
from scp_solver.runtime.reporting import count_node, expired
from scp_solver.runtime.simd.bits import first_vertices, words_for
from scp_solver.runtime.simd.pointers import start_of
from scp_solver.runtime.state import RunState
from scp_solver.subproblems.ball.gather import Batch
from scp_solver.subproblems.ball.lists import EDGES, TRUNCATED, VERTICES, Ball, take_all
from scp_solver.subproblems.maximal.steps import visit, visit_clique
from scp_solver.subproblems.maximal.surroundings import surround
from scp_solver.subproblems.roots import push_root
from scp_solver.subproblems.sampling import Sample, thin_out

OUTSIDERS, WANTED, STRIDE, WAIT, KEPT = range(5)
_WORK_PER_CLOCK_READ = 256
_EDGES_PER_WORK = 16


class Basket(NamedTuple):
    """Takes WANTED more sets. All are counted, and every STRIDE-th is KEPT in the batch's `found`.

    Of a root ~0, the core's last vertices are OUTSIDERS.
    """

    cells: Integers
    by_size: Integers
    offsets: Vertices
    """Where each set that is kept begins, and where the last one ends."""


def no_basket() -> Basket:
    return Basket(np.zeros(KEPT + 1, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int32))


def in_one_form(goal: Goal) -> Goal:
    """The kernel tells the problems apart as it runs, so that it is compiled only once."""
    return goal._replace(s=min(goal.s, MOST_WIDE), rules=(None, 0))


@entry
def list_parts(
    cells: Integers,
    core: Core,
    ball: Ball,
    batch: Batch,
    goal: Goal,
    state: RunState,
    sample: Sample,
    basket: Basket,
) -> tuple[int, int]:
    """Like `search_parts`, for connected sets. With `no_basket`, it stops at each as that does,
    and a set need not be maximal beyond its part.

    With one, the budget is for all parts together, and FOUND means that the basket is full. A part
    that is too large is passed over. A sample's WORK is then a number of sets.
    """
    is_listing, started = len(basket.by_size) > 0, cells[WORK]
    for index in range(len(batch.roots)):
        if not cells[TOP]:
            if expired(state):
                return GAVE_UP, index
            if is_listing and not len(sample) and cells[WORK] - started > batch.budget:
                return OPEN, index
            if not _load(cells, core, ball, batch, batch.roots[index], goal, basket):
                return OPEN, index
        while True:
            depth = cells[cells[TOP] + DEPTH] if cells[TOP] else 0
            before = -basket.cells[WANTED] if is_listing else cells[WORK]
            outcome = _explore(cells, batch, goal, state, basket)
            if len(sample):
                after = -basket.cells[WANTED] if is_listing else cells[WORK]
                thin_out(cells, sample, depth, after - before)
            if outcome != OPEN or cells[CELLS_NEEDED] or not len(sample):
                break
        if outcome != DEAD or cells[CUT_SHORT]:
            return outcome, index + (outcome == FOUND and not cells[TOP])
    return DEAD, len(batch.roots)


@inline
def _load(
    cells: Integers, core: Core, ball: Ball, batch: Batch, root: int, goal: Goal, basket: Basket
) -> bool:
    """Push the root's part, if it may have a set. False if that needs more cells."""
    is_listing = len(basket.by_size) > 0
    if root < 0:
        take_all(core, ball, ~root, len(batch.required), 0, batch.most_vertices)
        inside = ball.counts[VERTICES] - basket.cells[OUTSIDERS]
    else:
        ball.counts[TRUNCATED] = 0
        inside = surround(core, ball, root, goal, batch.most_vertices, is_listing)
        cells[WORK] += 1 + (ball.counts[EDGES] // _EDGES_PER_WORK if inside else 0)
    cells[CUT_SHORT] = ball.counts[TRUNCATED] and (root < 0 or inside > 0)
    if inside < goal.target or (cells[CUT_SHORT] and is_listing):
        return True
    stack, words = start_of(cells), words_for(ball.counts[VERTICES])
    if first_frame(words) + 2 * headroom(words) > len(cells):
        cells[CELLS_NEEDED] = first_frame(words) + 2 * headroom(words)
        return False
    cells[TOP] = push_root(stack, core, ball, root >= 0, batch.required, goal.s)
    for word in range(words if cells[TOP] else 0):
        node = node_at(stack, cells[TOP])
        outsiders(node)[word] = first_vertices(ball.counts[VERTICES] - inside, word)
        node.candidates[word] ^= outsiders(node)[word]
    return True


@hot
def _explore(cells: Integers, batch: Batch, goal: Goal, state: RunState, basket: Basket) -> int:
    """As `tree.explore`."""
    stack = start_of(cells)
    frame = stack[TOP]
    work, next_clock_read, outcome = 0, 1, OPEN
    while outcome == OPEN and frame and work < batch.budget:
        node = node_at(stack, frame)
        if node.header[END] + headroom(node.words) > len(cells):
            stack[CELLS_NEEDED] = node.header[END] + headroom(node.words)
            break
        count_node(state)
        work += node.words * node.words
        if node.header[KIND] == CLIQUE:
            outcome, frame = visit_clique(node, goal)
        elif node.header[KIND] == NARROW:
            outcome, frame = visit(narrowed(node), goal, state)
        else:
            outcome, frame = visit(node, goal, state)
        if outcome == FOUND and len(basket.by_size):
            frame = node.header[PARENT]
            outcome = OPEN if _collect(node, goal, batch.found, basket) else FOUND
        elif outcome == FOUND:
            report_set(node, live_set(node), batch.found)
        if work >= next_clock_read and outcome == OPEN:
            next_clock_read = work + _WORK_PER_CLOCK_READ
            outcome = GAVE_UP if expired(state) else OPEN
    stack[TOP] = frame
    stack[WORK] += work
    return outcome if frame or outcome == FOUND else DEAD


@inline
def _collect(node: Node, goal: Goal, found: Vertices, basket: Basket) -> bool:
    """Returns whether another set is wanted, and would fit."""
    cells = basket.cells
    basket.by_size[goal.target + spare(node, goal)] += 1
    cells[WANTED] -= 1
    cells[WAIT] -= 1
    if cells[WAIT] <= 0:
        start = basket.offsets[cells[KEPT]]
        report_set(node, live_set(node), found[start:])
        cells[WAIT], cells[KEPT] = cells[STRIDE], cells[KEPT] + 1
        basket.offsets[cells[KEPT]] = end = start + node.stack[FOUND_SIZE]
        if end + MOST_WIDE > len(found) or cells[KEPT] + 1 == len(basket.offsets):
            return False
    return bool(cells[WANTED] > 0)
