"""Degeneracy order and core numbers, in linear time (Batagelj and Zaversnik's bucket method)."""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.graph import Graph
from scp_solver.runtime.jit import kernel
from scp_solver.runtime.memory import LARGE_GRAPH, large_empty, prefetch, prefetch_lists


class Peeling(NamedTuple):
    """Core numbers never fall along `order`, and v has at most `core[v]` later neighbours."""

    order: Vertices
    position: Vertices
    core: Vertices


@kernel
def peel(graph: Graph) -> Peeling:
    n = len(graph.offsets) - 1
    core = large_empty(n, np.int32)
    highest = 0
    for vertex in range(n):
        core[vertex] = graph.offsets[vertex + 1] - graph.offsets[vertex]
        highest = max(highest, core[vertex])
    bucket_start = np.zeros(highest + 2, np.int32)
    for vertex in range(n):
        bucket_start[core[vertex]] += 1
    for degree in range(highest + 1):
        bucket_start[degree + 1] += bucket_start[degree]
    order = large_empty(n, np.int32)
    position = large_empty(n, np.int32)
    for vertex in range(n - 1, -1, -1):
        bucket_start[core[vertex]] -= 1
        position[vertex] = bucket_start[core[vertex]]
        order[position[vertex]] = vertex
    for index in range(n):
        if n > LARGE_GRAPH:
            upcoming = prefetch_lists(graph.offsets, graph.neighbors, order, index)
            for arc in range(graph.offsets[upcoming], graph.offsets[upcoming + 1]):
                prefetch(core, graph.neighbors[arc])
                prefetch(position, graph.neighbors[arc])
        vertex = order[index]
        level = core[vertex]
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            neighbor = graph.neighbors[arc]
            degree = core[neighbor]
            if degree > level:
                front = bucket_start[degree]
                displaced = order[front]
                order[position[neighbor]] = displaced
                position[displaced] = position[neighbor]
                order[front] = neighbor
                position[neighbor] = front
                bucket_start[degree] += 1
                core[neighbor] = degree - 1
    return Peeling(order, position, core)
