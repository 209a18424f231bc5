"""KDBB's reductions and bound within the search.

The budget is how many more edges may be missing, and a candidate's cost how many it misses to S.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers, Vertices, Words
from scp_solver.baselines.common.node import TrailedNode, discard, live_count, root_node, size_of
from scp_solver.baselines.common.rows import (
    BitRows,
    bit,
    copy_neighbors,
    count_neighbors,
    flip,
    list_neighbors,
    list_word,
    pack_all,
    words_for,
)
from scp_solver.graph import Graph
from scp_solver.runtime.jit import hot, inline, kernel
from scp_solver.runtime.reporting import best_size, expired
from scp_solver.runtime.state import RunState


class Workspace(NamedTuple):
    rows: BitRows
    """Without the edges in `cuts`."""
    node: TrailedNode
    """Its degrees count neighbours in C."""
    candidates: Words
    cost: Vertices
    with_cost: Vertices
    """Scratch: how many candidates have each cost."""
    cuts: Vertices
    cut_count: Integers


@kernel
def new_workspace(graph: Graph) -> Workspace:
    n = len(graph.offsets) - 1
    return Workspace(
        pack_all(graph),
        root_node(n),
        np.zeros(words_for(n), np.uint64),
        np.empty(n, np.int32),
        np.empty(n + 1, np.int32),
        np.empty((len(graph.neighbors) // 2, 2), np.int32),
        np.zeros(1, np.int64),
    )


@hot
def list_candidates(space: Workspace) -> int:
    """Bring `candidates` up to date, put them in the node's `listed`, and return |C|."""
    node, count = space.node, 0
    for word in range(len(node.live)):
        space.candidates[word] = node.live[word] & ~node.chosen[word]
        count = list_word(word, space.candidates[word], node.listed, count)
    return count


@hot
def reduce(space: Workspace, budget: int, state: RunState) -> bool:
    """Remove candidates and edges between them; False if too few vertices are left to beat LB."""
    node, lower_bound = space.node, best_size(state)
    for index in range(list_candidates(space)):
        vertex = node.listed[index]
        space.cost[vertex] = size_of(node) - count_neighbors(space.rows, vertex, node.chosen)
        if space.cost[vertex] > budget:
            discard(node, vertex)
    # So many vertices of a larger set are neither in S nor bought with the budget.
    needed = lower_bound + 1 - size_of(node) - budget
    while True:
        _remove_vertices(space, needed)
        if live_count(node) <= lower_bound:
            return False
        if not _remove_edges(space, needed, state):
            return True


@inline
def _remove_vertices(space: Workspace, needed: int) -> None:
    """Remove v if 1 + its neighbours in C - its cost < needed: any other vertex costs one more."""
    node, waiting = space.node, 0
    for index in range(list_candidates(space)):
        vertex = node.listed[index]
        node.degree[vertex] = count_neighbors(space.rows, vertex, space.candidates)
        if 1 + node.degree[vertex] - space.cost[vertex] < needed:
            node.queue[waiting] = vertex
            waiting += 1
    while waiting:
        waiting -= 1
        vertex = node.queue[waiting]
        discard(node, vertex)
        space.candidates[vertex >> 6] ^= bit(vertex)
        for index in range(list_neighbors(space.rows, vertex, space.candidates, node.listed)):
            neighbor = node.listed[index]
            node.degree[neighbor] -= 1
            if 1 + node.degree[neighbor] - space.cost[neighbor] == needed - 1:
                node.queue[waiting] = neighbor
                waiting += 1


@inline
def _remove_edges(space: Workspace, needed: int, state: RunState) -> bool:
    """The same for two adjacent candidates and their common neighbours. True if any edge went.

    No larger set holds both ends, so none is lost by counting the edge as missing.
    """
    node, rows, cost = space.node, space.rows, space.cost
    before = space.cut_count[0]
    for index in range(list_candidates(space)):
        if index % 64 == 63 and expired(state):
            return False
        u = node.listed[index]
        copy_neighbors(rows, u, space.candidates, node.spare)
        for place in range(list_neighbors(rows, u, space.candidates, node.queue)):
            v = node.queue[place]
            lacking = needed + cost[u] + cost[v] - 2
            # Each edge once, from the end that leaves the shorter row to be read.
            if lacking <= 0 or (node.degree[v], v) > (node.degree[u], u):
                continue
            if count_neighbors(rows, v, node.spare) < lacking:
                _flip_edge(rows, u, v)
                space.cuts[space.cut_count[0], 0], space.cuts[space.cut_count[0], 1] = u, v
                space.cut_count[0] += 1
    return bool(space.cut_count[0] > before)


@hot
def restore_edges(space: Workspace, cut_count: int) -> None:
    for index in range(cut_count, space.cut_count[0]):
        _flip_edge(space.rows, space.cuts[index, 0], space.cuts[index, 1])
    space.cut_count[0] = cut_count


@hot
def _flip_edge(rows: BitRows, u: int, v: int) -> None:
    flip(rows, u, v)
    flip(rows, v, u)


@hot
def bound(space: Workspace, budget: int) -> int:
    """|S| plus the candidates that the budget buys, cheapest first, as if C were a clique."""
    size = size_of(space.node)
    for cost in range(size + 1):
        space.with_cost[cost] = 0
    for index in range(list_candidates(space)):
        space.with_cost[space.cost[space.node.listed[index]]] += 1
    total = size + int(space.with_cost[0])
    for cost in range(1, size + 1):
        bought = min(space.with_cost[cost], budget // cost)
        total += bought
        budget -= bought * cost
    return total
