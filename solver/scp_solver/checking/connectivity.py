"""Vertex connectivity by maximum flows, with Even's test (SIAM J. Comput. 4(3), 1975).

Put the vertices in any order. A graph is k-connected if k disjoint paths join each two of the
first k, and k disjoint paths lead from each later vertex to distinct earlier ones. For given a
smaller separator, take the first vertex that it parts from an earlier one: all of that vertex's
paths cross the separator. In a scattered order an earlier vertex is soon always near, so that
sparse graphs take about n log n steps rather than n².
"""

from operator import sub
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scp_solver.arrays import Integers
from scp_solver.graph import Graph
from scp_solver.runtime.jit import entry, hot, kernel

_GOLDEN_RATIO = np.uint32(2654435769)  # of 2³²: its multiples are spread evenly
_GAVE_UP = -1


class _Flow(NamedTuple):
    """Disjoint paths from one source, each to an end of its own.

    Each vertex v is split into an entrance 2v and an exit 2v + 1, joined by an arc of capacity 1.
    Marks are readings of `steps`, which only rises, so that none ever needs clearing.
    """

    is_end: NDArray[np.bool_]
    before: Integers  # the vertex ahead of this one on its path
    used_at: Integers  # it is on a path if this is the step at which the flow started
    parent: Integers
    seen_at: Integers
    queue: Integers
    steps: Integers


def least_degree_of(graph: Graph) -> int:
    offsets = graph.offsets.tolist()
    return int(min(map(sub, offsets[1:], offsets), default=0))


def connectivity_up_to(graph: Graph, limit: int, most_steps: int = 2**62) -> int | None:
    """min(connectivity, limit), or None if that takes more than `most_steps`."""
    limit = min(limit, least := least_degree_of(graph))
    if limit <= 2 * least - (graph.n - 2):  # any two that are not adjacent share so many neighbours
        return limit
    degrees = np.diff(graph.offsets)
    order = np.argsort(np.arange(graph.n, dtype=np.uint32) * _GOLDEN_RATIO)
    # Vertices of high degree come first: most pairs of them are adjacent, and need no flow.
    first = np.argsort(-degrees[order], kind="stable")[:limit]
    order = np.concatenate([order[first], np.delete(order, first)])
    sizes = [graph.n] * 2 + [2 * graph.n] * 3 + [1]
    flow = _Flow(np.zeros(graph.n, bool), *(np.zeros(size, np.int64) for size in sizes))
    found = _even(graph, flow, order, limit, most_steps)
    return None if found == _GAVE_UP else found


@kernel
def connectivity_in_order(graph: Graph, limit: int) -> int:
    """min(connectivity, limit) of a small graph with more vertices than that, for jitted code."""
    n = len(graph.offsets) - 1
    cells = np.zeros((5, 2 * n), np.int64)
    is_end, steps = np.zeros(n, np.bool_), np.zeros(1, np.int64)
    flow = _Flow(is_end, cells[0], cells[1], cells[2], cells[3], cells[4], steps)
    return _even(graph, flow, np.arange(n), limit, 1 << 62)


@entry
def _even(graph: Graph, flow: _Flow, order: Integers, limit: int, most_steps: int) -> int:
    """Each count of paths that falls short is the size of a separator, and lowers `limit`."""
    place = 0
    while place < limit:
        # The paths to a vertex are those to its neighbours, with one more edge.
        _mark_neighbors(graph, flow, order[place], True)
        for earlier in range(place):
            if not flow.is_end[order[earlier]]:
                limit = _count_paths(graph, flow, order[earlier], limit)
                if flow.steps[0] > most_steps:
                    return _GAVE_UP
        _mark_neighbors(graph, flow, order[place], False)
        place += 1
    for later in range(len(order)):
        if later >= place:
            limit = _count_paths(graph, flow, order[later], limit)
            if flow.steps[0] > most_steps:
                return _GAVE_UP
        flow.is_end[order[later]] = True
    return limit


@hot
def _mark_neighbors(graph: Graph, flow: _Flow, vertex: int, as_ends: bool) -> None:
    for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        flow.is_end[graph.neighbors[arc]] = as_ends


@hot
def _count_paths(graph: Graph, flow: _Flow, source: int, limit: int) -> int:
    flow.steps[0] += 1
    started = flow.steps[0]
    paths = _add_short_paths(graph, flow, source, started, limit)
    while paths < limit:
        node = _find_free_end(graph, flow, source, started)
        if node < 0:
            return paths
        while node != 2 * source + 1:
            if node % 2 == 0:  # an entrance reached from its own exit leaves its path
                flow.before[node // 2] = flow.parent[node] // 2
                flow.used_at[node // 2] = 0 if flow.parent[node] == node + 1 else started
            node = flow.parent[node]
        paths += 1
    return limit


@hot
def _add_short_paths(graph: Graph, flow: _Flow, source: int, started: int, limit: int) -> int:
    """Paths of one edge and of two, taken greedily. In a dense graph they are nearly all."""
    paths = position = 0
    flow.steps[0] += graph.offsets[source + 1] - graph.offsets[source]
    for arc in range(graph.offsets[source], graph.offsets[source + 1]):
        neighbor = graph.neighbors[arc]
        if flow.is_end[neighbor]:
            flow.before[neighbor], flow.used_at[neighbor] = source, started
            paths += 1
    for arc in range(graph.offsets[source], graph.offsets[source + 1]):
        middle = graph.neighbors[arc]
        if paths >= limit or flow.is_end[middle]:
            continue
        degree = graph.offsets[middle + 1] - graph.offsets[middle]
        for _ in range(degree):
            flow.steps[0] += 1
            # Going on from where the last list was left passes over few ends that are used.
            position = position + 1 if position + 1 < degree else 0
            end = graph.neighbors[graph.offsets[middle] + position]
            if flow.is_end[end] and flow.used_at[end] != started:
                flow.before[middle], flow.before[end] = source, middle
                flow.used_at[middle] = flow.used_at[end] = started
                paths += 1
                break
    return paths


@hot
def _find_free_end(graph: Graph, flow: _Flow, source: int, started: int) -> int:
    """Search the residual network breadth first. Returns an unused end's entrance, or -1."""
    flow.steps[0] += 1
    now = flow.steps[0]
    flow.seen_at[2 * source] = flow.seen_at[2 * source + 1] = now
    flow.queue[0] = 2 * source + 1
    head, tail = 0, 1
    while head < tail:
        node = flow.queue[head]
        head += 1
        vertex = node // 2
        flow.steps[0] += 1
        if node % 2 == 0:
            onward = 2 * (flow.before[vertex] if flow.used_at[vertex] == started else vertex) + 1
        else:
            onward = 2 * vertex  # back through the vertex; already seen unless it is on a path
            flow.steps[0] += graph.offsets[vertex + 1] - graph.offsets[vertex]
            for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                neighbor = graph.neighbors[arc]
                if flow.seen_at[2 * neighbor] != now:
                    flow.seen_at[2 * neighbor], flow.parent[2 * neighbor] = now, node
                    if flow.is_end[neighbor] and flow.used_at[neighbor] != started:
                        return 2 * neighbor  # type: ignore[no-any-return]
                    flow.queue[tail] = 2 * neighbor
                    tail += 1
        if flow.seen_at[onward] != now:
            flow.seen_at[onward], flow.parent[onward] = now, node
            flow.queue[tail] = onward
            tail += 1
    return -1
