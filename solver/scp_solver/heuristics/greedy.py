"""Greedy steps towards a set that misses few edges."""

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.graph import Graph
from scp_solver.links import links_to


def count_missing_edges(graph: Graph, members: Vertices) -> int:
    size = len(members)
    return (size * (size - 1) - int(links_to(graph, members)[members].sum())) // 2


def with_best_neighbor(graph: Graph, members: Vertices) -> Vertices:
    """The members and one more vertex, which has most neighbours among them."""
    links = links_to(graph, members)
    links[members] = -1
    return np.append(members, np.int32(links.argmax()))


def densest_subset(graph: Graph, members: Vertices, size: int) -> Vertices:
    """Remove the members with fewest neighbours among the others, the last few one at a time."""
    while len(members) > size:
        weakest_first = np.argsort(links_to(graph, members)[members], kind="stable")
        members = np.delete(members, weakest_first[: 1 + (len(members) - size) // 8])
    return members
