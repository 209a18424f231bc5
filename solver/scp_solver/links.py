"""Counting links to a set. It is apart from `graph`, which loads without numba."""

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.graph import Graph
from scp_solver.runtime.jit import entry


@entry
def links_to(graph: Graph, members: Vertices) -> Vertices:
    """How many of the members each vertex is adjacent to."""
    links = np.zeros(len(graph.offsets) - 1, np.int32)
    for member in members:
        for arc in range(graph.offsets[member], graph.offsets[member + 1]):
            links[graph.neighbors[arc]] += 1
    return links
