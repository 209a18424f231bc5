"""The part of the graph that can still hold a better set, numbered in degeneracy order.

Each member of an s-plex of t vertices has t - s neighbours in it, so all lie in the
(t - s)-core. In degeneracy order a vertex has few later neighbours, however many it has in all.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.graph import Graph
from scp_solver.runtime.jit import entry, inline
from scp_solver.runtime.memory import LARGE_GRAPH, large_empty, prefetch, prefetch_lists


class Core(NamedTuple):
    """v's sorted neighbours are `neighbors[first[v]:end[v]]`; from `later[v]` on they follow v."""

    first: Integers
    later: Integers
    end: Integers
    neighbors: Vertices
    names: Vertices


@entry
def renumber(graph: Graph, names: Vertices) -> Core:
    """The subgraph on `names`, numbered in that order."""
    size = len(names)
    number = large_empty(len(graph.offsets) - 1, np.int32)
    number[:] = -1
    first, later = large_empty(size, np.int64), large_empty(size, np.int64)
    end = large_empty(size, np.int64)
    arcs = 0
    for vertex in range(size):
        name = names[vertex]
        number[name] = vertex
        first[vertex] = end[vertex] = arcs
        arcs += graph.offsets[name + 1] - graph.offsets[name]
    core = Core(first, later, end, large_empty(arcs, np.int32), names)
    inside = np.empty(size + 1, np.int32)
    for vertex in range(size):
        if size > LARGE_GRAPH:
            _prefetch_ends(graph, core, number, vertex)
        later[vertex] = end[vertex]
        name = names[vertex]
        kept = np.uint64(0)  # two loops without a branch beat one that is often mispredicted
        for arc in range(np.uint64(graph.offsets[name]), np.uint64(graph.offsets[name + 1])):
            inside[kept] = number[np.uint32(graph.neighbors[arc])]
            kept += np.uint64(inside[kept] >= 0)
        for index in range(kept):
            neighbor = np.uint32(inside[index])
            core.neighbors[np.uint64(end[neighbor])] = vertex
            end[neighbor] += 1
    return core


@inline
def _prefetch_ends(graph: Graph, core: Core, number: Vertices, vertex: int) -> None:
    """Each of the three dependent reads that appending to a list takes, two vertices apart."""
    name = prefetch_lists(graph, core.names, vertex)
    for arc in range(graph.offsets[name], graph.offsets[name + 1]):
        prefetch(number, graph.neighbors[arc])
    name = core.names[min(vertex + 4, len(core.names) - 1)]
    for arc in range(graph.offsets[name], graph.offsets[name + 1]):
        prefetch(core.end, number[graph.neighbors[arc]])
    name = core.names[min(vertex + 2, len(core.names) - 1)]
    for arc in range(graph.offsets[name], graph.offsets[name + 1]):
        prefetch(core.neighbors, core.end[max(number[graph.neighbors[arc]], 0)])
