"""The first solution: a greedy clique, grown by a lazy random walk (the paper's section 4.2).

Nothing here knows the problem. The caller says which vertices may join a set, so that the one walk
serves both s-bundles and s-defective cliques.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from scp_solver.arrays import Vertices
from scp_solver.baselines.common.subgraph import degree_of
from scp_solver.graph import Graph
from scp_solver.runtime import progress
from scp_solver.runtime.jit import entry
from scp_solver.runtime.reporting import expired
from scp_solver.runtime.state import RunState

Weights = NDArray[np.float64]
Score = Callable[[Graph, Vertices], Weights | Vertices]
"""(graph, members) -> how attractive each vertex of the graph is."""
Admissible = Callable[[Vertices, Vertices], Vertices]
"""(members, candidates) -> the candidates that could each join the members."""

_STEPS = 3


def grow(
    graph: Graph, members: Vertices, admissible: Admissible, score: Score, state: RunState
) -> None:
    """Add the best-scoring vertex that may join until none may, publishing each set."""
    candidates = np.delete(np.arange(graph.n, dtype=np.int32), members)
    while not progress.expired(state):
        # Both problems are hereditary, so a vertex that was refused once need not be asked again.
        candidates = admissible(members, candidates)
        if len(candidates) == 0:
            return
        best = np.argmax(score(graph, members)[candidates])
        members = np.append(members, candidates[best])
        candidates = np.delete(candidates, best)
        progress.publish(state, members)


@entry
def greedy_clique(graph: Graph, state: RunState) -> Vertices:
    """Repeatedly take a vertex of largest degree and delete its non-neighbours from the graph."""
    n = len(graph.offsets) - 1
    left, degree = np.empty(n, np.int32), np.empty(n, np.int32)
    for vertex in range(n):
        left[vertex], degree[vertex] = vertex, degree_of(graph, vertex)
    links = np.zeros(n, np.int32)
    clique = np.empty(n, np.int32)
    size, count = 0, n
    while count and not expired(state):
        chosen = left[0]
        for index in range(count):
            if degree[left[index]] > degree[chosen]:
                chosen = left[index]
        clique[size] = chosen
        size += 1
        for arc in range(graph.offsets[chosen], graph.offsets[chosen + 1]):
            links[graph.neighbors[arc]] += 1
        before, count = count, 0
        for index in range(before):
            vertex = left[index]
            if links[vertex] == size:
                left[count] = vertex
                count += 1
            else:
                for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                    degree[graph.neighbors[arc]] -= 1
    return clique[:size]


@entry
def walk_weights(graph: Graph, members: Vertices) -> Weights:
    """Put weight 1 on each member; three times, each vertex spreads half its weight evenly."""
    n = len(graph.offsets) - 1
    weight = np.zeros(n, np.float64)
    for member in members:
        weight[member] = 1.0
    for _ in range(_STEPS):
        after = np.zeros(n, np.float64)
        for vertex in range(n):
            if weight[vertex] > 0:
                after[vertex] += weight[vertex] / 2
                share = weight[vertex] / (2 * max(1, degree_of(graph, vertex)))
                for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                    after[graph.neighbors[arc]] += share
        weight = after
    return weight
