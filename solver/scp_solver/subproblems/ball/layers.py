"""A ball's outer layers.

Each problem limits the radius of a connected set, and says how many links to the layer before it a
member at that distance has.

A *hub* has more neighbours than a ball has room for. It joins the ball, but no path is followed
through it, as long as the set would stay connected without its hubs. For then the other members are
a smaller connected set, and lie within the radius of that.
"""

import numpy as np

from scp_solver.model.core import Core
from scp_solver.model.goal import Goal, least_common, least_degree
from scp_solver.rule_sets.family import last_links, radius, removable
from scp_solver.runtime.jit import hot, inline
from scp_solver.subproblems.ball.lists import (
    TAKEN,
    TRUNCATED,
    VERTICES,
    Ball,
    count_degrees,
    mark_places,
)


@hot
def add_layers(core: Core, ball: Ball, goal: Goal, most: int) -> bool:
    """Add the later vertices within the radius, up to `most` in all. False if the root fails."""
    _mark_first_layer(core, ball, TAKEN)  # also those ruled out, so no layer takes them
    layer, distance, hopeful = 1, 2, True
    without_hubs = goal
    while distance <= radius(without_hubs):
        following, touched = ball.counts[VERTICES], 0
        hubs = _count_hubs(core, ball, layer, most)
        takes_all = distance < radius(without_hubs) or last_links(without_hubs) == 1
        skips_hubs = takes_all and 0 < hubs <= removable(without_hubs)
        if skips_hubs:
            without_hubs = Goal(goal.s, without_hubs.target - hubs, *goal[2:])
        longest = most if skips_hubs else len(core.names)  # of the lists that are read
        if distance == 2:
            hopeful, touched = _tally_second_layer(core, ball, goal, longest)
        else:
            for place in range(layer, following):
                if not _is_hub(core, ball.vertices[place], longest):
                    touched = _tally_links(core, ball, place, touched)
        links = last_links(without_hubs) if distance == radius(without_hubs) else 1
        _take_linked(ball, touched, links, most if hopeful else 0)
        layer, distance = following, distance + 1
        if not hopeful or ball.counts[VERTICES] == following or ball.counts[TRUNCATED]:
            break
    _mark_first_layer(core, ball, 0)
    mark_places(ball, 0)
    return hopeful


@inline
def _mark_first_layer(core: Core, ball: Ball, mark: int) -> None:
    root = ball.vertices[0]
    for arc in range(core.later[root], core.end[root]):
        ball.marks[core.neighbors[arc]] = mark


@inline
def _is_hub(core: Core, vertex: int, most: int) -> bool:
    return bool(core.end[vertex] - core.first[vertex] > most)


@inline
def _count_hubs(core: Core, ball: Ball, layer: int, most: int) -> int:
    hubs = 0
    for place in range(layer, ball.counts[VERTICES]):
        hubs += _is_hub(core, ball.vertices[place], most)
    return hubs


@inline
def _tally_second_layer(core: Core, ball: Ball, goal: Goal, longest: int) -> tuple[bool, int]:
    """Tally the links from the root's neighbours, and stop once the root is seen to fail.

    A neighbour with d neighbours in the first layer, the root counted, must find k - d among the
    root's s - 1 non-neighbours. All but a few neighbours must be in the set, so of those read so
    far some number p are. Their needs cannot exceed the s - 1 highest tallies, each taken as at
    most p. The neighbours come in degeneracy order, so this spares reading the lists of most hubs.
    """
    k, size = least_degree(goal), ball.counts[VERTICES]
    dispensable = size - 1 - k
    count_degrees(ball)
    ball.reaching[: size + 1] = 0
    touched = read = needs = greatest_need = 0
    for place in range(1, size):
        if _is_hub(core, ball.vertices[place], longest):
            continue
        ball.reaching[0] = 0
        touched, read = _tally_links(core, ball, place, touched), read + 1
        unlisted = ball.reaching[0] if least_common(goal) <= 0 else 0
        need = max(k - ball.degrees[place] - unlisted, 0)
        needs += need
        greatest_need = max(greatest_need, need)
        supply = _supply(ball, read - dispensable, goal.s - 1)
        if supply < needs - dispensable * greatest_need and goal.techniques.link_supply:
            return False, touched
    return True, touched


@inline
def _supply(ball: Ball, most_links: int, outsiders: int) -> int:
    """The sum of the `outsiders` highest tallies, each taken as at most `most_links`."""
    supply = 0
    for links in range(1, most_links + 1):
        supply += min(ball.reaching[links], outsiders)
    return supply


@inline
def _tally_links(core: Core, ball: Ball, place: int, touched: int) -> int:
    """Count a vertex's links to new ones in their marks. `reaching[c]` counts those with c links or
    more, and `reaching[0]` the links to vertices that are taken."""
    root, vertex = ball.vertices[0], ball.vertices[place]
    start = core.later[vertex]
    while start > core.first[vertex] and core.neighbors[np.uint64(start - 1)] > root:
        start -= 1
    for arc in range(np.uint64(start), np.uint64(core.end[vertex])):
        neighbor = np.uint32(core.neighbors[arc])
        tally = ball.marks[neighbor] + 1
        ball.marks[neighbor] = tally
        ball.touched[np.uint64(touched)] = neighbor
        touched += tally == 1
        ball.reaching[np.uint64(max(tally, 0))] += 1
    return touched


@inline
def _take_linked(ball: Ball, touched: int, links: int, most: int) -> None:
    size = ball.counts[VERTICES]
    for index in range(touched):
        vertex = ball.touched[index]
        linked = ball.marks[vertex] >= links
        ball.marks[vertex] = 0
        if linked:
            if size < most:
                ball.vertices[size] = vertex
                ball.marks[vertex] = TAKEN
                size += 1
            else:
                ball.counts[TRUNCATED] = 1
    ball.counts[VERTICES] = size
