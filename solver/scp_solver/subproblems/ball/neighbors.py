"""A ball's first layer, where nearly every root of a large graph is ruled out.

The root needs k = t - s neighbours, with each of which it shares `least_common` others.
"""

from scp_solver.model.core import Core
from scp_solver.model.goal import Goal, least_common, least_degree
from scp_solver.runtime.jit import inline
from scp_solver.runtime.memory import prefetch
from scp_solver.subproblems.ball.lists import EDGES, VERTICES, Ball, list_later, mark_places, peel
from scp_solver.subproblems.ball.sketches import may_share_enough


@inline
def gather_neighbors(core: Core, ball: Ball, root: int, goal: Goal) -> bool:
    """Make the ball the root and its later neighbours that qualify. False if too few do.

    Where none needs a common neighbour, no list is read, and only the root's own edges are listed.
    """
    k, common = least_degree(goal), least_common(goal)
    if common > 0 and not may_share_enough(core, ball, root, k, common):
        return False
    size = core.end[root] - core.later[root] + 1
    ball.vertices[0] = root
    for place in range(1, size):
        ball.vertices[place] = core.neighbors[core.later[root] + place - 1]
    ball.counts[VERTICES] = size
    if common <= 0:
        for place in range(1, size):
            ball.tails[place - 1], ball.heads[place - 1] = 0, place
        ball.counts[EDGES] = size - 1
        return bool(size > k)
    mark_places(ball, 1)
    has_enough = _list_promising_edges(core, ball, common, k)
    mark_places(ball, 0)
    return has_enough and peel(ball, common + 1, k + 1)


@inline
def _list_promising_edges(core: Core, ball: Ball, common: int, k: int) -> bool:
    """List the edges of the neighbours that can stay, giving up as soon as fewer than k can."""
    size = ball.counts[VERTICES]
    ball.degrees[:size] = 0
    staying, edges = size - 1, 0
    for place in range(1, size):
        _prefetch_later(core, ball.vertices[min(place + 2, size - 1)])
        is_hopeful = ball.degrees[place] + ball.reaching[place] >= common
        end = list_later(core, ball, place, edges) if is_hopeful else edges
        if ball.degrees[place] + end - edges < common:
            staying -= 1
            if staying < k:
                return False
            continue
        for edge in range(edges, end):
            ball.tails[edge] = place
            ball.degrees[ball.heads[edge]] += 1
        ball.tails[end], ball.heads[end] = 0, place
        edges = end + 1
    ball.counts[EDGES] = edges
    return True


@inline
def _prefetch_later(core: Core, vertex: int) -> None:
    for line in range(4):
        prefetch(core.neighbors, core.later[vertex] + 16 * line)
