"""The part of the graph that can still hold a better set, numbered in degeneracy order.

Each member of an s-bundle of t vertices has t - s neighbours in it, so all lie in the
(t - s)-core. In degeneracy order a vertex has few later neighbours, however many it has in all.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Integers, Vertices
from ...graph import Graph
from ...jit import entry
from ...peeling import Peeling, peel


class Core(NamedTuple):
    """v's sorted neighbours are `neighbors[first[v]:end[v]]`; from `later[v]` on they follow v."""

    first: Integers
    later: Integers
    end: Integers
    neighbors: Vertices
    names: Vertices


@entry
def degeneracy_order(graph: Graph) -> Peeling:
    return peel(graph)


@entry
def renumber(graph: Graph, names: Vertices) -> Core:
    """The subgraph on `names`, numbered in that order."""
    size = len(names)
    number = np.zeros(len(graph.offsets) - 1, np.int32)
    first = np.empty(size, np.int64)
    later = np.empty(size, np.int64)
    end = np.empty(size, np.int64)
    arcs = 0
    for vertex in range(size):
        name = names[vertex]
        number[name] = vertex + 1
        first[vertex] = end[vertex] = arcs
        arcs += graph.offsets[name + 1] - graph.offsets[name]
    neighbors = np.empty(arcs, np.int32)
    for vertex in range(size):
        later[vertex] = end[vertex]
        name = names[vertex]
        for arc in range(graph.offsets[name], graph.offsets[name + 1]):
            neighbor = number[graph.neighbors[arc]] - 1
            if neighbor >= 0:
                neighbors[end[neighbor]] = vertex
                end[neighbor] += 1
    return Core(first, later, end, neighbors, names)
