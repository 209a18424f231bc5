"""The subproblem of a root: the later vertices that can share a connected set with it.

Every set has one earliest member, so the roots' balls cover all connected sets between them.
"""

from typing import NamedTuple

from scp_solver.arrays import Vertices
from scp_solver.model.core import Core
from scp_solver.model.goal import Goal, least_common, least_degree
from scp_solver.model.log import Log
from scp_solver.rule_sets.family import radius
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.memory import LARGE_GRAPH, prefetch
from scp_solver.runtime.reporting import expired
from scp_solver.runtime.state import RunState
from scp_solver.subproblems.ball.ears import MOST_MEMBERS, may_close_ears
from scp_solver.subproblems.ball.layers import add_layers
from scp_solver.subproblems.ball.lists import TRUNCATED, VERTICES, Ball, list_edges, peel, take_all
from scp_solver.subproblems.ball.neighbors import gather_neighbors
from scp_solver.subproblems.ball.sketches import may_find_links
from scp_solver.subproblems.roots import write_skipped

_VERTICES_PER_CLOCK_READ = 128  # in the balls tried. A read takes as long as trying a mesh's root


class Batch(NamedTuple):
    """Roots to be searched, as `Parts` describes them, and the limits for each."""

    roots: Vertices
    required: Vertices
    most_vertices: int
    budget: int
    found: Vertices
    """Room for a set."""


@hot
def next_ball(core: Core, ball: Ball, batch: Batch, index: int, goal: Goal, state: RunState) -> int:
    """From `index` on, skip the roots that are ruled out. Gather the next one's ball, unless time
    is up or none is left, and return its index. Too large a ball is cut short and marked."""
    roots, first, unclocked = batch.roots, index, 0
    while index < len(roots):
        if len(core.names) > LARGE_GRAPH and len(roots) > 1:
            _prefetch_neighbors(core, ball, roots, index, goal)
        root = roots[index]
        if root < 0 or _may_start_a_set(core, ball, root, goal):
            if unclocked <= 0:
                unclocked = _VERTICES_PER_CLOCK_READ
                if expired(state):
                    break
            if root < 0:
                degree = _degree_to_take(goal, goal.log)
                take_all(core, ball, ~root, len(batch.required), degree, batch.most_vertices)
                break
            if _gather(core, ball, root, goal, batch.most_vertices):
                break
            unclocked -= core.end[root] - core.later[root] + ball.counts[VERTICES]
        index += 1
    write_skipped(goal.log, index - first, batch.most_vertices)
    return index


@inline
def _degree_to_take(goal: Goal, log: Log) -> int:
    """A thinned core has lone vertices. A proof takes all, as its checker does."""
    return min(goal.target - goal.s, 1) if log is None else 0


@inline
def _may_start_a_set(core: Core, ball: Ball, root: int, goal: Goal) -> bool:
    return core.end[root] - core.later[root] >= least_degree(goal) and not ball.needless[root]


@inline
def _prefetch_neighbors(core: Core, ball: Ball, roots: Vertices, index: int, goal: Goal) -> None:
    """Each of the dependent reads that trying a root takes, some roots apart."""
    last, k = len(roots) - 1, least_degree(goal)
    root = roots[min(index + 8, last)]
    for arc in range(core.later[root], _end_of_first_reads(core, root, k)):
        if least_common(goal) > 0:
            prefetch(ball.signatures, core.neighbors[arc] * ball.signatures.shape[1])
        else:
            prefetch(core.first, core.neighbors[arc])
            prefetch(core.end, core.neighbors[arc])
    root = roots[min(index + 4, last)]
    for arc in range(core.later[root], _end_of_first_reads(core, root, k)):
        if least_common(goal) <= 0:
            prefetch(core.neighbors, core.end[core.neighbors[arc]] - 1)
            prefetch(core.neighbors, core.end[core.neighbors[arc]] - 17)


@inline
def _end_of_first_reads(core: Core, root: int, k: int) -> int:
    """Most roots fail once two more neighbours are read than they can spare."""
    return int(max(core.end[root] - max(k - 2, 0), core.later[root]))


@inline
def _gather(core: Core, ball: Ball, root: int, goal: Goal, most: int) -> bool:
    ball.counts[TRUNCATED] = 0
    is_far = len(core.names) >= goal.techniques.hashed_links_from and goal.techniques.link_supply
    if is_far and least_common(goal) <= 0 and not may_find_links(core, ball, root, goal):
        return False
    if not (gather_neighbors(core, ball, root, goal) and _peel_for_proof(ball, goal, goal.log)):
        return False
    if ball.counts[VERTICES] > most:  # a required root can be a hub
        ball.counts[VERTICES] = most
        ball.counts[TRUNCATED] = 1
    elif not (add_layers(core, ball, goal, most) and _passes_ears(core, ball, goal, goal.log)):
        return False
    list_edges(core, ball)
    return bool(ball.counts[TRUNCATED]) or peel(ball, least_degree(goal), goal.target)


@inline
def _peel_for_proof(ball: Ball, goal: Goal, log: Log) -> bool:
    """The first layer to the very end, as the checker does, so that both meet the same hubs."""
    if log is None:
        return True
    before = 0
    while ball.counts[VERTICES] != before:
        before = ball.counts[VERTICES]
        if not peel(ball, least_common(goal) + 1, least_degree(goal) + 1):
            return False
    return True


@inline
def _passes_ears(core: Core, ball: Ball, goal: Goal, log: Log) -> bool:
    """They are tried where a ball is large for its radius rather than for its density."""
    if log is not None:  # a proof has no step for them
        return True
    is_large = 0 < goal.techniques.ear_vertices <= ball.counts[VERTICES]
    is_loose = least_degree(goal) >= 3 and radius(goal) >= 3
    if not (is_large and is_loose and goal.target <= MOST_MEMBERS):
        return True
    return may_close_ears(core, ball, ball.vertices[0], goal)
