"""GenerateLB (the paper's section 4.2), for s-bundles."""

import numpy as np

from scp_solver.arrays import Flags, Vertices
from scp_solver.baselines.scp.membership import Seating, new_group, seat
from scp_solver.baselines.walk import Score, greedy_clique, grow
from scp_solver.graph import Graph
from scp_solver.links import links_to
from scp_solver.runtime import progress
from scp_solver.runtime.jit import entry, hot
from scp_solver.runtime.reporting import expired
from scp_solver.runtime.state import RunState


def generate_lb(graph: Graph, s: int, score: Score | None, state: RunState) -> None:
    """Publish a greedy clique and, given a score, a maximal s-bundle around it."""

    def admissible(members: Vertices, candidates: Vertices) -> Vertices:
        if len(members) < s:
            return candidates
        # Rule 4 spares most candidates the full test.
        near = candidates[links_to(graph, members)[candidates] > len(members) - s]
        return near[can_each_join(graph, s, members, near, state)]

    clique = greedy_clique(graph, state)
    progress.publish(state, clique)
    if score is not None:
        grow(graph, clique, admissible, score, state)


@entry
def can_each_join(
    graph: Graph, s: int, members: Vertices, candidates: Vertices, state: RunState
) -> Flags:
    n, size = len(graph.offsets) - 1, len(members)
    group, is_member = new_group(s, size, n, state), np.zeros(n, np.bool_)
    fits = np.zeros(len(candidates), np.bool_)
    for index in range(size + len(candidates)):
        if expired(state):
            break
        if index < size:
            _seat(graph, group, is_member, index, members[index])
            is_member[members[index]] = True
        else:
            fits[index - size] = _seat(graph, group, is_member, size, candidates[index - size])
    return fits


@hot
def _seat(graph: Graph, group: Seating, is_member: Flags, size: int, vertex: int) -> bool:
    links = 0
    for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
        if is_member[graph.neighbors[arc]]:
            group.neighbors[links] = graph.neighbors[arc]
            links += 1
    return seat(group, size, vertex, links)
