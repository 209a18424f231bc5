"""Degeneracy order and core numbers, one level at a time (after Dasari, Ranjan and Zubair's ParK).

A word of 64 vertices is looked at once for each level up to its highest core number, so the time is
linear. Unlike the bucket method, it makes one random access for an edge.

Saved searches number their parts by this order, ties included, so it must never change.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.graph import Graph
from scp_solver.runtime.jit import entry, inline
from scp_solver.runtime.machine import lowest_bit
from scp_solver.runtime.memory import (
    LARGE_GRAPH,
    LINE,
    copy_line,
    large_empty,
    prefetch,
    prefetch_lists,
)
from scp_solver.runtime.simd.bits import words_for
from scp_solver.runtime.simd.lanes import load
from scp_solver.runtime.simd.pointers import start_of

_ARCS_AT_ONCE, _AHEAD = 1024, 32


class Degeneracy(NamedTuple):
    """Core numbers never fall along `order`, and v has at most `core[v]` later neighbours."""

    order: Vertices
    core: Vertices


@entry
def degeneracy_of(graph: Graph) -> Degeneracy:
    """The lists of those that leave are laid end to end. A loop over each would end where the CPU
    does not expect it, which costs more than the copy."""
    n = len(graph.offsets) - 1
    left = words_for(n)
    degree, core = large_empty(64 * left, np.int32), large_empty(n, np.int32)
    order, waiting = large_empty(n + 1, np.int32), np.arange(left)
    losers = np.empty(n + _ARCS_AT_ONCE + _AHEAD, np.int32)
    for vertex in range(n):
        degree[vertex] = graph.offsets[vertex + 1] - graph.offsets[vertex]
    degree[n:] = -1
    head = tail = level = 0
    while head < n:
        kept = 0
        for index in range(left):  # those of a lower degree have left before
            word = waiting[kept] = waiting[index]
            degrees = load(start_of(degree), word)
            kept, leaving = kept + ((degrees > level) != 0), degrees == level
            while leaving:
                order[np.uint64(tail)] = 64 * word + lowest_bit(leaving)
                tail, leaving = tail + 1, leaving & (leaving - 1)
        while head < tail:
            arcs = 0
            while head < tail and arcs < _ARCS_AT_ONCE:
                prefetch_lists(graph.offsets, graph.neighbors, order[:tail], head)
                vertex = order[np.uint64(head)]
                core[vertex], head, arcs = level, head + 1, _append(graph, vertex, losers, arcs)
            for arc in range(np.uint64(arcs)):
                if n > LARGE_GRAPH:
                    prefetch(degree, losers[arc + np.uint64(_AHEAD)])
                loser = order[np.uint64(tail)] = np.uint32(losers[arc])
                degree[loser] -= 1
                tail += degree[loser] == level
        left, level = kept, level + 1
    return Degeneracy(order[:n], core)


@inline
def _append(graph: Graph, vertex: int, to: Vertices, length: int) -> int:
    """Copy a vertex's list, and less than a line of what follows it. Returns the new length."""
    start, end = graph.offsets[vertex], graph.offsets[vertex + 1]
    if end + LINE <= len(graph.neighbors):
        for arc in range(start, end, LINE):
            copy_line(graph.neighbors, arc, to, length + arc - start)
    else:
        for arc in range(start, end):
            to[length + arc - start] = graph.neighbors[arc]
    return int(length + end - start)
