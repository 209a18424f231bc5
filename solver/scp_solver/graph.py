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
    offsets = np.ascontiguousarray(graph.offsets, np.int64)[:]
    neighbors = np.ascontiguousarray(graph.neighbors, np.int32)[:]
    offsets.setflags(write=False)
    neighbors.setflags(write=False)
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
    stops, ends = graph.offsets[1:].take(vertices), np.zeros(len(vertices) + 1, np.int64)
    degrees = stops - graph.offsets.take(vertices)
    np.add.accumulate(degrees, out=ends[1:])
    heads = graph.neighbors.take((stops - ends[1:]).repeat(degrees) + np.arange(ends[-1]))
    number = np.zeros(graph.n, np.int32)  # untouched pages of zeros cost nothing
    number.put(vertices, np.arange(1, len(vertices) + 1, dtype=np.int32))
    heads = number.take(heads)
    (kept,) = heads.nonzero()
    return read_only(Graph(kept.searchsorted(ends), heads.take(kept) - 1))
