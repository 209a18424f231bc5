"""The prover's kernel: gather ball after ball, and write the tree of each."""

from typing import NamedTuple

from scp_solver.arrays import Flags, Integers, Vertices
from scp_solver.certifying import log as steps
from scp_solver.certifying.log import ROOT, SKIPPED, WRITTEN, Log, write_number
from scp_solver.certifying.tree import visit
from scp_solver.engine.ball.layers import add_layers
from scp_solver.engine.ball.lists import TRUNCATED, VERTICES, Ball, list_edges, peel, take_all
from scp_solver.engine.ball.neighbors import gather_neighbors
from scp_solver.engine.core import Core
from scp_solver.engine.goal import Goal, least_degree
from scp_solver.engine.node import (
    CELLS_NEEDED,
    CUT_SHORT,
    DEAD,
    END,
    GAVE_UP,
    MOST_WIDE,
    OPEN,
    PARENT,
    TOP,
    WORK,
    first_frame,
    headroom,
    names,
    node_at,
)
from scp_solver.engine.stack import push_root
from scp_solver.runtime.jit import entry, hot, inline
from scp_solver.runtime.reporting import expired
from scp_solver.runtime.simd.bits import add, words_for
from scp_solver.runtime.simd.pointers import start_of

_LONGEST_SKIP = 1024  # the format's limit
_WORK_PER_CLOCK_READ = 64


class Sweep(NamedTuple):
    """The roots before `end`; or if not `is_rooted`, all from the one root on as a whole."""

    end: int
    is_rooted: bool
    is_required: Flags
    required: int
    """How many vertices a ball must hold. With 0 the flags mean nothing."""
    hub_degree: int
    """The first one tried. If the ball comes out larger than this, the largest is."""
    found: Vertices


@entry
def write_steps(
    cells: Integers,
    core: Core,
    ball: Ball,
    sweep: Sweep,
    goal: Goal,
    log: Log,
    limit: tuple[int, bool],
) -> int:
    """Returns DEAD after the last root. OPEN means that it needs more cells or an empty log, or has
    met its limit: an amount of WORK, and whether to stop above the first node."""
    stack, (most_work, stops_in_branch) = start_of(cells), limit
    outcome, next_clock_read = OPEN, 0
    while outcome == OPEN and log.cells[WRITTEN] < steps.FULL and not cells[CELLS_NEEDED]:
        if cells[WORK] >= most_work or (
            stops_in_branch and cells[TOP] and cells[cells[TOP] + PARENT]
        ):
            break
        if cells[WORK] >= next_clock_read:
            next_clock_read = cells[WORK] + _WORK_PER_CLOCK_READ
            if expired(log.state):
                break
        if not cells[TOP]:
            outcome = _next_root(cells, core, ball, sweep, goal, log)
            continue
        node = node_at(stack, cells[TOP])
        if node.header[END] + headroom(node.words) > len(cells):
            cells[CELLS_NEEDED] = node.header[END] + headroom(node.words)
            break
        cells[WORK] += node.words * node.words
        outcome, cells[TOP] = visit(node, goal, sweep.found, log)
    return outcome


@hot
def _next_root(cells: Integers, core: Core, ball: Ball, sweep: Sweep, goal: Goal, log: Log) -> int:
    root, hub_degree = log.cells[ROOT], sweep.hub_degree
    if root == sweep.end:
        _write_skipped(log, hub_degree)
        return DEAD
    cells[WORK] += 4
    size = _gather(core, ball, sweep, goal, root, hub_degree)
    if size < 0 and hub_degree < MOST_WIDE:
        _write_skipped(log, hub_degree)
        hub_degree = MOST_WIDE
        size = _gather(core, ball, sweep, goal, root, hub_degree)
    if size < 0:
        cells[CUT_SHORT] = 1
        return GAVE_UP
    words = words_for(size)
    if first_frame(words) + 2 * headroom(words) > len(cells):
        cells[CELLS_NEEDED] = first_frame(words) + 2 * headroom(words)
        return OPEN
    log.cells[ROOT] += 1
    log.cells[SKIPPED] += size == 0
    if size or hub_degree != sweep.hub_degree or log.cells[SKIPPED] == _LONGEST_SKIP:
        _write_skipped(log, hub_degree)
    if size:
        cells[TOP] = push_root(start_of(cells), core, ball, sweep.is_rooted, 0, goal.s)
        node = node_at(start_of(cells), cells[TOP])
        for number in (hub_degree, 0, size):
            write_number(log, number)
        for place in range(size):
            vertex = ball.vertices[size - 1 - place]
            names(node)[place] = place
            write_number(log, vertex - root)
            if sweep.required and sweep.is_required[vertex]:
                add(node.forced, place)
    return OPEN


@inline
def _write_skipped(log: Log, hub_degree: int) -> None:
    if log.cells[SKIPPED]:
        write_number(log, hub_degree)
        write_number(log, log.cells[SKIPPED])
        log.cells[SKIPPED] = 0


@hot
def _gather(core: Core, ball: Ball, sweep: Sweep, goal: Goal, root: int, most: int) -> int:
    """The ball's size: 0 if it holds no set, and -1 if it is larger than `most`."""
    if sweep.is_rooted:
        if core.end[root] - core.later[root] < least_degree(goal):
            return 0
        if not gather_neighbors(core, ball, root, goal) or not _peel_first_layer(ball, goal):
            return 0
        ball.counts[TRUNCATED] = ball.counts[VERTICES] > most
        if not ball.counts[TRUNCATED] and not add_layers(core, ball, goal, most):
            return 0
        if ball.counts[TRUNCATED]:
            return -1
        list_edges(core, ball)
        if not peel(ball, least_degree(goal), goal.target):
            return 0
    else:
        size = len(core.names) - root
        if size < goal.target or sweep.is_required[root:].sum() < sweep.required:
            return 0
        if size > most:
            return -1
        take_all(core, ball, root, 0, most)
    required = 0
    for vertex in ball.vertices[: ball.counts[VERTICES]]:
        required += sweep.is_required[vertex]
    return ball.counts[VERTICES] if required >= sweep.required else 0


@inline
def _peel_first_layer(ball: Ball, goal: Goal) -> bool:
    """To the very end, as the checker does, so that both meet the same hubs."""
    degree, before = goal.target - 1 - min(2 * (goal.s - 1), goal.missing), 0
    while ball.counts[VERTICES] != before:
        before = ball.counts[VERTICES]
        if not peel(ball, degree, least_degree(goal) + 1):
            return False
    return True
