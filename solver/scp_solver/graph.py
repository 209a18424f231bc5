"""The graph that every solver takes."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers, Vertices


class Graph(NamedTuple):
    """A simple undirected graph on 0..n-1, as sorted adjacency lists laid end to end.

    The neighbours of v are `neighbors[offsets[v]:offsets[v + 1]]`. Jitted code cannot use the
    properties; there, n is `len(graph.offsets) - 1`.
    """

    offsets: Integers
    neighbors: Vertices

    @property
    def n(self) -> int:
        return len(self.offsets) - 1

    @property
    def m(self) -> int:
        return len(self.neighbors) // 2


def read_only(graph: Graph) -> Graph:
    """The form in which kernels get a graph, so that a mapped file needs no second compilation."""
    offsets = np.ascontiguousarray(graph.offsets, np.int64).view(np.ndarray)
    neighbors = np.ascontiguousarray(graph.neighbors, np.int32).view(np.ndarray)
    offsets.flags.writeable = neighbors.flags.writeable = False
    return Graph(offsets, neighbors)


def from_edges(n: int, edges: Iterable[tuple[int, int]]) -> Graph:
    """Build a small graph. Loops and repeats are dropped."""
    pairs = np.array([(u, v) for u, v in edges if u != v], np.int64).reshape(-1, 2)
    arcs = np.sort(np.concatenate([pairs[:, 0] * n + pairs[:, 1], pairs[:, 1] * n + pairs[:, 0]]))
    arcs = arcs[np.diff(arcs, prepend=-1) > 0]  # np.unique would import numpy.ma at every start
    offsets = np.searchsorted(arcs, np.arange(n + 1) * n)
    return read_only(Graph(offsets, (arcs % max(n, 1)).astype(np.int32)))


def induced(graph: Graph, vertices: Vertices) -> Graph:
    """The subgraph on distinct, ascending `vertices`, numbered in that order."""
    starts = graph.offsets[vertices]
    degrees = graph.offsets[vertices + 1] - starts
    ends = np.cumsum(degrees)
    heads = graph.neighbors[np.repeat(starts - ends + degrees, degrees) + np.arange(degrees.sum())]
    number = np.zeros(graph.n, np.int32)  # untouched pages of zeros cost nothing
    number[vertices] = np.arange(1, len(vertices) + 1)
    heads = number[heads]
    kept = np.flatnonzero(heads)
    return read_only(Graph(np.searchsorted(kept, np.concatenate([[0], ends])), heads[kept] - 1))
