"""The part of the graph that can still hold a better set, numbered in degeneracy order.

Each member of an s-plex of t vertices has t - s neighbours in it, so all lie in the
(t - s)-core. In degeneracy order a vertex has few later neighbours, however many it has in all.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.graph import Graph
from scp_solver.runtime.jit import entry, inline
from scp_solver.runtime.kinds import lasting
from scp_solver.runtime.machine import popcount
from scp_solver.runtime.memory import LARGE_GRAPH, large_empty, prefetch, prefetch_lists
from scp_solver.runtime.simd.bits import first_vertices
from scp_solver.runtime.simd.lanes import load
from scp_solver.runtime.simd.pointers import start_of

_FEW = 64  # as many as there are lanes


@lasting
class Core(NamedTuple):
    """v's sorted neighbours are `neighbors[first[v]:end[v]]`; from `later[v]` on they follow v."""

    first: Integers
    later: Integers
    end: Integers
    neighbors: Vertices
    names: Vertices


class _Lists(NamedTuple):
    first: Integers
    end: Integers
    neighbors: Vertices


def renumber(graph: Graph, names: Vertices) -> Core:
    """The subgraph on `names`, numbered in that order."""
    return _renumbered(_Lists(graph.offsets[:-1], graph.offsets[1:], graph.neighbors), names)


def restricted(core: Core, places: Vertices) -> Core:
    """The part of a core at these places, numbered in that order."""
    lists = _Lists(core.first[:], core.end[:], core.neighbors[:])
    for each in lists:
        each.setflags(write=False)  # as a graph's are, or this would be compiled once more
    return _renumbered(lists, places)._replace(names=core.names[places])


@entry
def _renumbered(graph: _Lists, names: Vertices) -> Core:
    """A list comes out sorted if each neighbour in turn appends itself. But in a large graph that
    is two cache misses an edge, so there a vertex with few neighbours sorts its own."""
    size = len(names)
    few = _FEW if size > LARGE_GRAPH else 0
    number = large_empty(len(graph.first), np.int32)
    number[:] = -1
    first, later = large_empty(size, np.int64), large_empty(size, np.int64)
    end = large_empty(size, np.int64)
    arcs = 0
    for vertex in range(size):
        name = names[vertex]
        degree = graph.end[name] - graph.first[name]
        number[name] = vertex if degree > few else -2 - vertex
        first[vertex] = end[vertex] = arcs
        arcs += degree
    core = Core(first, later, end, large_empty(arcs, np.int32), names)
    inside, own = np.empty(size + 1, np.int32), np.empty(_FEW + 1, np.int32)
    for vertex in range(size):
        name = names[vertex]
        later[vertex] = end[vertex]
        if few:
            _prefetch_numbers(graph, names, number, vertex)
            if graph.end[name] - graph.first[name] <= few:
                _sort_own_list(graph, core, number, vertex, own)
        kept = np.uint64(0)  # two loops without a branch beat one that is often mispredicted
        for arc in range(np.uint64(graph.first[name]), np.uint64(graph.end[name])):
            inside[kept] = number[np.uint32(graph.neighbors[arc])]
            kept += np.uint64(inside[kept] >= 0)
        for index in range(kept):
            neighbor = np.uint32(inside[index])
            core.neighbors[np.uint64(end[neighbor])] = vertex
            end[neighbor] += 1
    return core


@inline
def _sort_own_list(graph: _Lists, core: Core, number: Vertices, vertex: int, own: Vertices) -> None:
    """Each goes to the place of its rank, which vector instructions count."""
    name, kept = core.names[vertex], np.uint64(0)
    for arc in range(np.uint64(graph.first[name]), np.uint64(graph.end[name])):
        coded = number[np.uint32(graph.neighbors[arc])]
        own[kept] = max(coded, -2 - coded)
        kept += np.uint64(coded != -1)
    others, present = load(start_of(own), 0), first_vertices(int(np.int64(kept)), 0)
    for index in range(kept):
        core.neighbors[core.first[vertex] + popcount(present & (others < own[index]))] = own[index]
    core.later[vertex] += popcount(present & (others < vertex))
    core.end[vertex] += np.int64(kept)


@inline
def _prefetch_numbers(graph: _Lists, names: Vertices, number: Vertices, vertex: int) -> None:
    name = prefetch_lists(graph.first, graph.neighbors, names, vertex)
    for arc in range(graph.first[name], graph.end[name]):
        prefetch(number, graph.neighbors[arc])
