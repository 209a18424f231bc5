"""Algorithm 4, BnB. MSB is the same search with the colour bound and its distance rule.

Every branching first removes a vertex from C, and later moves that vertex to S instead. So a
stack of those postponed moves replaces the recursion.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.baselines.common.node import (
    TrailedNode,
    discard,
    go_back,
    is_candidate,
    keep_only,
    list_live,
    live_count,
    record,
    root_node,
    size_of,
    trail_length,
)
from scp_solver.baselines.common.rows import BitRows, copy_neighbors, count_neighbors, has, pack_all
from scp_solver.baselines.scp.membership import Seating, new_group
from scp_solver.baselines.scp.partition import Partition, new_partition, partition_bound
from scp_solver.baselines.scp.rules import distance_rule, join, rule_1, rule_4, rule_5
from scp_solver.graph import Graph
from scp_solver.runtime.jit import entry, hot, inline
from scp_solver.runtime.reporting import (
    best_size,
    count_node,
    expired,
    interrupted,
    prove_bound,
    upper_bound,
)
from scp_solver.runtime.state import RunState

_NONE = -1
_VERTEX, _PIVOT, _SIZE, _TRAIL = range(4)


class Switches(NamedTuple):
    s: int
    bound: int
    """One of the kinds in `partition`."""
    uses_distance: bool


class _Tree(NamedTuple):
    settings: Switches
    rows: BitRows
    labels: Vertices
    node: TrailedNode
    group: Seating
    partition: Partition
    state: RunState


@entry
def bnb(graph: Graph, labels: Vertices, settings: Switches, state: RunState) -> None:
    """Search a graph in degeneracy order. The state must hold at least s vertices, or all."""
    n, s = len(labels), settings.s
    rows, node, partition = pack_all(graph), root_node(n), new_partition(settings.bound, s, n)
    prove_bound(state, partition_bound(rows, node.live, partition, upper_bound(state), state))
    group = new_group(s, min(n, upper_bound(state)), n, state)
    search = _Tree(settings, rows, labels, node, group, partition, state)
    if _explore(search, np.empty((n, 4), np.int32)):
        prove_bound(state, 0)


@hot
def _explore(search: _Tree, postponed: Vertices) -> bool:
    """Visit the whole tree; False if time ran out first."""
    node, depth = search.node, 0
    while not expired(search.state):
        count_node(search.state)
        vertex, pivot = _visit(search)
        if best_size(search.state) == upper_bound(search.state):
            return True
        if vertex == _NONE:
            while True:
                if depth == 0:
                    return not interrupted(search.state)
                depth -= 1
                go_back(node, postponed[depth, _SIZE], postponed[depth, _TRAIL])
                # The paper omits this check. Supersets of a non-bundle are none (Lemma 1).
                if join(search.rows, node, search.group, postponed[depth, _VERTEX]):
                    break
            pivot = postponed[depth, _PIVOT]
            if pivot != _NONE:
                vertex = _next_non_neighbor(search, pivot)
        if vertex != _NONE:
            postponed[depth, _VERTEX], postponed[depth, _PIVOT] = vertex, pivot
            postponed[depth, _SIZE], postponed[depth, _TRAIL] = size_of(node), trail_length(node)
            depth += 1
            discard(node, vertex)
    return False


@hot
def _visit(search: _Tree) -> tuple[int, int]:
    """One call of BnB, up to its first branch: the vertex which that removes, and u_p.

    The vertex is _NONE at a leaf, and u_p is _NONE in a binary branching.
    """
    node, state = search.node, search.state
    record(node, search.labels, state)  # line 1
    lower_bound = best_size(state)
    if not _reduce(search, lower_bound):  # line 2
        return _NONE, _NONE
    if partition_bound(search.rows, node.live, search.partition, lower_bound, state) <= lower_bound:
        return _NONE, _NONE  # line 3
    count = list_live(node)
    member, candidate = _lowest_degrees(search, count)
    pivot = candidate  # line 4
    if member != _NONE and node.degree[member] <= node.degree[candidate]:
        pivot = member
    if node.degree[pivot] < count - search.settings.s:  # line 5
        return (pivot if pivot == candidate else _next_non_neighbor(search, pivot)), pivot
    if _take_everything(search, count):  # lines 21-22
        return _NONE, _NONE
    return candidate, _NONE  # lines 23-25


@inline
def _reduce(search: _Tree, lower_bound: int) -> bool:
    """Line 2; False if nothing larger than LB is left."""
    rows, node, s = search.rows, search.node, search.settings.s
    rule_5(rows, node, s)
    rule_4(rows, node, s)
    if search.settings.uses_distance and not distance_rule(rows, node, s, lower_bound + 1):
        return False
    return live_count(node) > lower_bound and rule_1(rows, node, lower_bound - s)


@inline
def _lowest_degrees(search: _Tree, count: int) -> tuple[int, int]:
    """A member (if S has one) and a candidate of minimum degree in G[S ∪ C]."""
    node = search.node
    member = candidate = _NONE
    for index in range(count):
        vertex = node.listed[index]
        if has(node.chosen, vertex):
            if member == _NONE or node.degree[vertex] < node.degree[member]:
                member = vertex
        elif candidate == _NONE or node.degree[vertex] < node.degree[candidate]:
            candidate = vertex
    return member, candidate


@hot
def _next_non_neighbor(search: _Tree, pivot: int) -> int:
    """Lines 9-19: the next v_i. Once u_p may miss no more, it is _NONE and C ← C ∩ N(u_p).

    The paper leaves their order open. Lowest degree first lets Rule 1 end the branches that hold
    v_i soonest. Among equals, and when u_p can afford only v_i so that its branch is short anyway,
    we take the one whose removal costs most of u_p's neighbours an edge.
    """
    rows, node = search.rows, search.node
    neighbors = node.spare
    copy_neighbors(rows, pivot, node.live, neighbors)
    affordable = search.settings.s - size_of(node) + count_neighbors(rows, pivot, node.chosen)
    if affordable == 0:
        keep_only(node, neighbors)
        return _NONE
    best, lowest, most = _NONE, live_count(node), 0
    for index in range(list_live(node)):
        vertex = node.listed[index]
        if has(neighbors, vertex) or has(node.chosen, vertex):
            continue
        degree = count_neighbors(rows, vertex, node.live) if affordable > 1 else 0
        if degree <= lowest:
            common = count_neighbors(rows, vertex, neighbors)
            if degree < lowest or common > most:
                best, lowest, most = vertex, degree, common
    return best


@inline
def _take_everything(search: _Tree, count: int) -> bool:
    """Record S ∪ C if it is an s-bundle. It has more than LB vertices, or line 3 had pruned."""
    node, size = search.node, size_of(search.node)
    for index in range(count):
        vertex = node.listed[index]
        if is_candidate(node, vertex) and not join(search.rows, node, search.group, vertex):
            go_back(node, size, trail_length(node))
            return False
    record(node, search.labels, search.state)
    return True
