"""A ball's first layer, where nearly every root of a large graph is ruled out.

The root needs k = t - s neighbours, with each of which it shares `least_common` others.

A ladder tries each root for several goals. So a failure is followed a little further, and what it
shows is kept for them.
"""

from scp_solver.model.core import Core
from scp_solver.model.goal import UNLIMITED, Goal, least_common, least_degree
from scp_solver.runtime.jit import inline
from scp_solver.runtime.memory import prefetch
from scp_solver.subproblems.ball.lists import EDGES, VERTICES, Ball, list_later, mark_places, peel


@inline
def gather_neighbors(core: Core, ball: Ball, root: int, goal: Goal) -> bool:
    """Make the ball the root and its later neighbours that qualify. False if too few do.

    Where none needs a common neighbour, no list is read, and only the root's own edges are listed.
    """
    k, common = least_degree(goal), least_common(goal)
    if 0 < ball.too_many[root] <= k and ball.too_common[root] <= common:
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
    further = goal.techniques.further_failures if goal.missing < UNLIMITED else 0
    staying, most_common = _list_promising_edges(core, ball, common, k - further)
    mark_places(ball, 0)
    if staying < k:
        ball.too_many[root], ball.too_common[root] = staying + 1, most_common + 1
    return staying >= k and peel(ball, common + 1, k + 1)


@inline
def _list_promising_edges(core: Core, ball: Ball, common: int, k: int) -> tuple[int, int]:
    """List the edges of the neighbours that can stay, giving up as soon as fewer than k can.

    Returns how many can, and the most common neighbours that one of the others had.
    """
    size = ball.counts[VERTICES]
    ball.degrees[:size] = 0
    staying, most_common, edges = size - 1, -1, 0
    for place in range(1, size):
        _prefetch_later(core, ball.vertices[min(place + 2, size - 1)])
        end = list_later(core, ball, place, edges)
        if ball.degrees[place] + end - edges < common:
            staying -= 1
            most_common = max(most_common, ball.degrees[place] + end - edges)
            if staying < k:
                break
            continue
        for edge in range(edges, end):
            ball.tails[edge] = place
            ball.degrees[ball.heads[edge]] += 1
        ball.tails[end], ball.heads[end] = 0, place
        edges = end + 1
    ball.counts[EDGES] = edges
    return staying, most_common


@inline
def _prefetch_later(core: Core, vertex: int) -> None:
    for line in range(4):
        prefetch(core.neighbors, core.later[vertex] + 16 * line)
