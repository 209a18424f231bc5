"""Degeneracy order and core numbers, one level at a time (after Dasari, Ranjan and Zubair's ParK).

A vertex is looked at once for each level up to its core number, so the time is linear. Unlike the
bucket method, it makes one random access for an edge.

Saved searches number their parts by this order, ties included, so it must never change.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.graph import Graph
from scp_solver.runtime.jit import entry, inline
from scp_solver.runtime.memory import LARGE_GRAPH, large_empty, prefetch, prefetch_lists


class Degeneracy(NamedTuple):
    """Core numbers never fall along `order`, and v has at most `core[v]` later neighbours."""

    order: Vertices
    core: Vertices


@entry
def degeneracy_of(graph: Graph) -> Degeneracy:
    n = len(graph.offsets) - 1
    degree, core = large_empty(n, np.int32), large_empty(n, np.int32)
    order, waiting = large_empty(n + 1, np.int32), large_empty(n, np.int32)
    for vertex in range(n):
        degree[vertex], waiting[vertex] = graph.offsets[vertex + 1] - graph.offsets[vertex], vertex
    head = tail = level = 0
    left = n
    while head < n:
        kept = 0
        for index in range(np.uint64(left)):  # those of a lower degree have left before
            vertex = waiting[index]
            above = degree[np.uint32(vertex)] - level
            order[np.uint64(tail)] = waiting[np.uint64(kept)] = vertex
            tail, kept = tail + (above == 0), kept + (above > 0)
        while head < tail:
            if n > LARGE_GRAPH:
                upcoming = prefetch_lists(graph.offsets, graph.neighbors, order[:tail], head)
                for arc in range(graph.offsets[upcoming], graph.offsets[upcoming + 1]):
                    prefetch(degree, graph.neighbors[arc])
            core[order[head]] = level
            tail = _remove(graph, order[head], degree, level, order, tail)
            head += 1
        left, level = kept, level + 1
    return Degeneracy(order[:n], core)


@inline
def _remove(
    graph: Graph, vertex: int, degree: Vertices, level: int, order: Vertices, tail: int
) -> int:
    """Append the neighbours whose degree falls to the level, and return the order's new end."""
    for arc in range(np.uint64(graph.offsets[vertex]), np.uint64(graph.offsets[vertex + 1])):
        neighbor = np.uint32(graph.neighbors[arc])
        degree[neighbor] -= 1
        if degree[neighbor] == level:
            order[np.uint64(tail)] = neighbor
            tail += 1
    return tail
