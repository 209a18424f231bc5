"""Checks a vertex set against the definition. It shares no code with any solver."""

import numpy as np

from scp_solver.arrays import Members
from scp_solver.checking.connectivity import connectivity_up_to, least_degree_of
from scp_solver.graph import Graph, induced

_MOST_MEASURING_STEPS = 10**9


def group_of(graph: Graph, members: Members) -> Graph | None:
    """The subgraph on `members`, or None unless they are distinct vertices of the graph."""
    vertices = sorted(set(members))
    if len(vertices) != len(members) or (vertices and (vertices[0] < 0 or vertices[-1] >= graph.n)):
        return None
    return induced(graph, np.array(vertices, np.int32))


def is_defective_clique(group: Graph, s: int) -> bool:
    return group.n * (group.n - 1) // 2 - group.m <= s


def is_plex(group: Graph, s: int) -> bool:
    return group.n <= s or least_degree_of(group) >= group.n - s


def is_bundle(group: Graph, s: int) -> bool:
    needed = group.n - s
    return needed <= 0 or (is_plex(group, s) and connectivity_up_to(group, needed) == needed)


def is_connected(group: Graph) -> bool:
    return group.n <= 1 or connectivity_up_to(group, 1) == 1


def connectivity(group: Graph) -> int | None:
    """Its vertex connectivity, or None if measuring that would take more than a few seconds."""
    return connectivity_up_to(group, group.n, _MOST_MEASURING_STEPS)
