"""A root's ball for sets of the target size or more, and the earlier vertices that may extend one.

Unlike in `ball.layers`, a larger set is wanted whole, and may reach farther than a smaller one.
"""

import numpy as np

from scp_solver.model.core import Core
from scp_solver.model.goal import Goal, least_common, least_degree
from scp_solver.model.node import MOST_WIDE
from scp_solver.rule_sets import bundle
from scp_solver.rules.radius import radius_by_degree
from scp_solver.runtime.jit import hot, inline
from scp_solver.subproblems.ball.lists import (
    TAKEN,
    TRUNCATED,
    VERTICES,
    Ball,
    list_edges,
    mark_places,
)
from scp_solver.subproblems.ball.neighbors import gather_neighbors


@hot
def surround(core: Core, ball: Ball, root: int, goal: Goal, most: int, looks_back: bool) -> int:
    """Gather the ball, and if it `looks_back` the outsiders after it. Returns the size of the ball
    alone, or 0 if the root has no set. With more than `most` vertices in all, it is TRUNCATED."""
    if goal.target > 1 and core.end[root] - core.later[root] < least_degree(goal):
        return 0
    if not gather_neighbors(core, ball, root, goal) and goal.target > 1:
        return 0
    outside = _add_layers(core, ball, goal, most, looks_back)
    inside = ball.counts[VERTICES]
    ball.counts[TRUNCATED] = inside + outside > most
    if inside < goal.target and not ball.counts[TRUNCATED]:
        return 0
    for index in range(outside):
        ball.vertices[inside + index] = ball.reaching[index]
    ball.counts[VERTICES] = min(inside + outside, most)
    list_edges(core, ball)
    return int(min(inside, most))


@inline
def _radius(goal: Goal) -> int:
    """It is greatest for a path of s + 1 vertices. A shortest path of length d misses d (d - 1) / 2
    edges, and beyond length 2 every other member misses one of its ends."""
    widest = Goal(goal.s, max(goal.target, goal.s + 1), *goal[2:])
    radius = radius_by_degree(widest)
    if goal.is_connected:
        radius = min(radius, bundle.radius(widest))
    while radius > 2 and max(radius * (radius - 1) // 2, goal.target - 1) > goal.missing:
        radius -= 1
    return radius


@inline
def _add_layers(core: Core, ball: Ball, goal: Goal, most: int, looks_back: bool) -> int:
    """List the outsiders in `reaching`, and return their number.

    Within a radius of 2, a non-neighbour of the root shares `links` neighbours with it. An outsider
    shares one more, as its set is larger. One that is adjacent to the root gets a head start.
    """
    root, radius = ball.vertices[0], _radius(goal)
    links = goal.target - 2 - min(2 * (goal.s - 2), goal.missing - 1) if radius == 2 else 0
    links = links if radius > 1 else 2 * MOST_WIDE
    touched = outside = 0
    for arc in range(core.first[root], core.later[root]):
        ball.touched[touched] = core.neighbors[arc]
        ball.marks[core.neighbors[arc]] = max(links - least_common(goal), 1)
        touched += 1
    for arc in range(core.later[root], core.end[root]):  # also those that are ruled out
        ball.marks[core.neighbors[arc]] = TAKEN
    ball.marks[root], layer = TAKEN, 1
    for _ in range(max(radius - 1, 1)):
        size = ball.counts[VERTICES]
        for place in range(layer, size):
            if links > 1 and _is_hub(core, ball.vertices[place], root, goal):
                links -= 1  # as if it were adjacent to all
            else:
                touched = _tally(core, ball, ball.vertices[place], touched)
        layer = size
        for index in range(touched):
            vertex = ball.touched[index]
            tally, ball.marks[vertex] = ball.marks[vertex], TAKEN
            if vertex > root and tally >= links:
                ball.vertices[size] = vertex
                size += 1
            elif vertex < root and tally > links and looks_back:
                ball.reaching[outside] = vertex
                outside += 1
            else:
                ball.marks[vertex] = 0
        touched, ball.counts[VERTICES] = 0, size
        if size == layer or size + outside > most:
            break
    for arc in range(core.later[root], core.end[root]):
        ball.marks[core.neighbors[arc]] = 0
    for index in range(outside):
        ball.marks[ball.reaching[index]] = 0
    mark_places(ball, 0)
    return outside


@inline
def _is_hub(core: Core, vertex: int, root: int, goal: Goal) -> bool:
    """Reading its list for each of its many small neighbours would take quadratic time."""
    degree = 2 * goal.techniques.survey_vertices
    is_small = core.end[root] - core.first[root] <= degree
    return bool(is_small and core.end[vertex] - core.first[vertex] > 2 * degree)


@inline
def _tally(core: Core, ball: Ball, vertex: int, touched: int) -> int:
    for arc in range(np.uint64(core.first[vertex]), np.uint64(core.end[vertex])):
        neighbor = np.uint32(core.neighbors[arc])
        tally = ball.marks[neighbor] + 1
        ball.marks[neighbor] = tally
        ball.touched[np.uint64(touched)] = neighbor
        touched += tally == 1
    return touched
