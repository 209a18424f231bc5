"""On adjacency lists: the core, and the ball that holds every connected set that starts at a root.

Each member of an s-plex of t vertices has k = t - s neighbours in it.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Flags, Integers, Vertices
from scp_solver.checking.certificate.claim import CheckedGoal
from scp_solver.checking.certificate.compiled import entry, kernel, require
from scp_solver.graph import Graph


class Lists(NamedTuple):
    """Vertices by their place in a lemma's order. v's neighbours are `neighbors[first[v]:end[v]]`,
    ascending, and those from `later[v]` on follow v."""

    first: Integers
    later: Integers
    end: Integers
    neighbors: Vertices
    is_required: Flags
    marks: Vertices  # all 0 between uses


class RootGoal(NamedTuple):
    goal: CheckedGoal
    required: int  # how many
    reach: Integers  # if it is empty, the one ball is all from its root on


@entry
def core_of(graph: Graph, k: int) -> Flags:
    """A vertex with fewer than k neighbours left is in no set."""
    degrees = graph.offsets[1:] - graph.offsets[:-1]
    leaving = np.flatnonzero(degrees < k)
    waiting, leaving = len(leaving), np.concatenate((leaving, np.empty(len(degrees), np.int64)))
    while waiting:
        vertex, waiting = leaving[waiting - 1], waiting - 1
        for arc in range(np.uint64(graph.offsets[vertex]), np.uint64(graph.offsets[vertex + 1])):
            other = leaving[np.uint64(waiting)] = np.uint32(graph.neighbors[arc])
            degrees[other] -= 1
            waiting += int(degrees[other] == k - 1)
    return degrees >= k


@entry
def ordered(graph: Graph, order: Integers, is_required: Flags) -> Lists:
    place, first, arcs = np.full(len(graph.offsets), -1, np.int32), order.copy(), 0
    for index, vertex in enumerate(order):
        place[vertex], first[index] = index, arcs
        arcs += graph.offsets[vertex + 1] - graph.offsets[vertex]
    later, end, neighbors = first.copy(), first.copy(), np.empty(arcs, np.int32)
    for index, vertex in enumerate(order):
        later[index] = end[index]
        for other in graph.neighbors[graph.offsets[vertex] : graph.offsets[vertex + 1]]:
            if place[other] >= 0:
                neighbors[end[place[other]]] = index
                end[place[other]] += 1
    return Lists(first, later, end, neighbors, is_required, np.zeros(len(order), np.int32))


def reach_of(goal: CheckedGoal) -> Integers:
    """Row h is for the set less any h members, as long as that must be connected: how far a member
    can be from the root, and how many neighbours it then has one step nearer."""
    (size, s, _, is_bundle), rows = goal, []
    for t in range(size, min(s + 1 if is_bundle else max(2 * s - 1, 2), size) - 1, -1):
        k = t - s
        if is_bundle:  # each layer between the root and the last is a cut, so it has k vertices
            rows.append(((t - 2) // k + 1, k - (t - 2) % k))
        elif t < 2 * k + 2:  # two non-neighbours have 2k links to the other t - 2 members
            rows.append((min(s, 2), 2 * k + 2 - t))
        else:  # on a shortest path, vertices that are three or more apart share no neighbour
            rows.append((3 * (t // (k + 1) - 1) + min(t % (k + 1), 2), 1))
    return np.array(rows, np.int64)


@entry
def check_empty(lists: Lists, sweep: RootGoal, start: int, end: int, hub_degree: int) -> None:
    for root in range(start, end):
        require(len(_ball(lists, sweep, root, hub_degree)) == 0)


@entry
def matrix_of(
    lists: Lists, sweep: RootGoal, root: int, hub_degree: int, vertices: Integers
) -> Flags:
    """Which pairs lack their edge, among some vertices that must include the root's ball."""
    ball = _ball(lists, sweep, root, hub_degree)
    lists.marks[vertices] = 1
    require(lists.marks[ball].all())
    lists.marks[vertices] = 0
    apart = np.ones((len(vertices), len(vertices)), np.bool_)
    np.fill_diagonal(apart, False)
    for tail, head in _edges(lists, vertices):
        apart[tail, head] = apart[head, tail] = False
    return apart


@kernel
def _ball(lists: Lists, sweep: RootGoal, root: int, hub_degree: int) -> Integers:
    """It is empty if it would be too small, or would lack a required vertex."""
    t, s, missing, _ = sweep.goal
    if len(sweep.reach):
        ball = np.full(1 + lists.end[root] - lists.later[root], root)
        for index in range(1, len(ball)):
            ball[index] = lists.neighbors[lists.later[root] + index - 1]
        # Two adjacent members miss few others between them, and share the rest as neighbours.
        degree = t - 1 - min(2 * s - 2, missing)
        if _has_too_few(lists, ball, degree, t - s + 1):
            return ball[:0]
        near = _peeled(lists, ball, degree, t - s + 1)
        ball = _peeled(lists, _layers(lists, sweep.reach, ball, near, hub_degree), t - s, t)
    else:
        ball = np.arange(root, len(lists.later))
    return ball if len(ball) >= t and lists.is_required[ball].sum() >= sweep.required else ball[:0]


@kernel
def _layers(lists: Lists, reach: Integers, seen: Integers, near: Integers, hub: int) -> Integers:
    """Breadth first from the root and its `near` neighbours, passing over the others, which are
    `seen`. No path leads through a hub while the set must be connected without those."""
    ball, links, start, distance, hubs = list(near), lists.marks, 1, 2, 0
    links[seen] = 1
    while distance <= reach[hubs, 0] and start < len(ball):
        layer, start = np.array(ball[start:]), len(ball)
        followed = layer[lists.end[layer] - lists.first[layer] <= hub]
        more = hubs + len(layer) - len(followed)
        if more < len(reach) and (distance < reach[hubs, 0] or reach[hubs, 1] == 1):
            layer, hubs = followed, more
        for vertex in layer:
            for other in lists.neighbors[lists.first[vertex] : lists.end[vertex]][::-1]:
                if other <= seen[0]:
                    break
                links[other] += 1
                if links[other] == 1:
                    ball.append(other)
        distance += 1
    reached = np.array(ball, np.int64)
    stays = links[reached] >= (reach[hubs, 1] if distance > max(reach[hubs, 0], 2) else 1)
    stays[:start] = True
    links[seen] = links[reached] = 0
    return reached[stays]


@kernel
def _has_too_few(lists: Lists, ball: Integers, degree: int, needed: int) -> bool:
    """What `_peeled` would find of most roots, but sooner. The ball must be ascending."""
    left, links = len(ball), lists.marks
    for vertex in ball:
        links[vertex] = 1
    for vertex in ball:
        if left < needed:
            break
        found = links[vertex] - 1
        for arc in range(np.uint64(lists.later[vertex]), np.uint64(lists.end[vertex])):
            other = np.uint32(lists.neighbors[arc])
            is_inside = links[other] > 0
            links[other] += is_inside
            found += is_inside
        left -= int(found < degree)
    for vertex in ball:
        links[vertex] = 0
    return left < needed


@kernel
def _peeled(lists: Lists, ball: Integers, degree: int, needed: int) -> Integers:
    """Remove what has fewer neighbours in the ball. Nothing stays if the root or too many go."""
    if len(ball) < needed:
        return ball[:0]
    edges, stays, left = _edges(lists, ball), np.ones(len(ball), np.bool_), len(ball) + 1
    while stays[0] and needed <= stays.sum() < left:
        degrees, left = np.zeros(len(ball), np.int64), stays.sum()
        for tail, head in edges:
            degrees[tail] += stays[head]
            degrees[head] += stays[tail]
        stays &= degrees >= degree
    return ball[stays] if stays[0] and stays.sum() >= needed else ball[:0]


@kernel
def _edges(lists: Lists, vertices: Integers) -> Vertices:
    """The edges among some vertices, as pairs of places in their list."""
    room, size = 1, 0
    for index, vertex in enumerate(vertices):
        lists.marks[vertex], room = index + 1, room + lists.end[vertex] - lists.later[vertex]
    edges = np.empty((room, 2), np.int32)
    for index, vertex in enumerate(vertices):
        for other in lists.neighbors[lists.later[vertex] : lists.end[vertex]]:
            edges[size, 0], edges[size, 1] = index, lists.marks[other] - 1
            size += int(lists.marks[other] > 0)
    lists.marks[vertices] = 0
    return edges[:size]
