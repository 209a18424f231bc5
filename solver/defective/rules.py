"""KDBB's reductions and bound within the search.

The budget is how many more edges may be missing, and a candidate's cost how many it misses to S.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers, Vertices, Words
from ..board import Board
from ..classic.node import Node, discard, live_count, root_node, size_of
from ..classic.rows import (
    Rows,
    bit,
    copy_neighbors,
    count_neighbors,
    flip,
    list_neighbors,
    list_word,
    pack_all,
    words_for,
)
from ..graph import Graph
from ..jit import hot, inline, kernel
from ..reporting import best_size, expired


class State(NamedTuple):
    rows: Rows
    """Without the edges in `cuts`."""
    node: Node
    """Its degrees count neighbours in C."""
    candidates: Words
    cost: Vertices
    with_cost: Vertices
    """Scratch: how many candidates have each cost."""
    cuts: Vertices
    cut_count: Integers


@kernel
def new_state(graph: Graph) -> State:
    n = len(graph.offsets) - 1
    return State(
        pack_all(graph),
        root_node(n),
        np.zeros(words_for(n), np.uint64),
        np.empty(n, np.int32),
        np.empty(n + 1, np.int32),
        np.empty((len(graph.neighbors) // 2, 2), np.int32),
        np.zeros(1, np.int64),
    )


@hot
def list_candidates(state: State) -> int:
    """Bring `candidates` up to date, put them in the node's `listed`, and return |C|."""
    node, count = state.node, 0
    for word in range(len(node.live)):
        state.candidates[word] = node.live[word] & ~node.chosen[word]
        count = list_word(word, state.candidates[word], node.listed, count)
    return count


@hot
def reduce(state: State, budget: int, board: Board) -> bool:
    """Remove candidates and edges between them; False if too few vertices are left to beat LB."""
    node, lower_bound = state.node, best_size(board)
    for index in range(list_candidates(state)):
        vertex = node.listed[index]
        state.cost[vertex] = size_of(node) - count_neighbors(state.rows, vertex, node.chosen)
        if state.cost[vertex] > budget:
            discard(node, vertex)
    # So many vertices of a larger set are neither in S nor bought with the budget.
    needed = lower_bound + 1 - size_of(node) - budget
    while True:
        _remove_vertices(state, needed)
        if live_count(node) <= lower_bound:
            return False
        if not _remove_edges(state, needed, board):
            return True


@inline
def _remove_vertices(state: State, needed: int) -> None:
    """Remove v if 1 + its neighbours in C - its cost < needed: any other vertex costs one more."""
    node, waiting = state.node, 0
    for index in range(list_candidates(state)):
        vertex = node.listed[index]
        node.degree[vertex] = count_neighbors(state.rows, vertex, state.candidates)
        if 1 + node.degree[vertex] - state.cost[vertex] < needed:
            node.queue[waiting] = vertex
            waiting += 1
    while waiting:
        waiting -= 1
        vertex = node.queue[waiting]
        discard(node, vertex)
        state.candidates[vertex >> 6] ^= bit(vertex)
        for index in range(list_neighbors(state.rows, vertex, state.candidates, node.listed)):
            neighbor = node.listed[index]
            node.degree[neighbor] -= 1
            if 1 + node.degree[neighbor] - state.cost[neighbor] == needed - 1:
                node.queue[waiting] = neighbor
                waiting += 1


@inline
def _remove_edges(state: State, needed: int, board: Board) -> bool:
    """The same for two adjacent candidates and their common neighbours. True if any edge went.

    No larger set holds both ends, so none is lost by counting the edge as missing.
    """
    node, rows, cost = state.node, state.rows, state.cost
    before = state.cut_count[0]
    for index in range(list_candidates(state)):
        if index % 64 == 63 and expired(board):
            return False
        u = node.listed[index]
        copy_neighbors(rows, u, state.candidates, node.spare)
        for place in range(list_neighbors(rows, u, state.candidates, node.queue)):
            v = node.queue[place]
            lacking = needed + cost[u] + cost[v] - 2
            # Each edge once, from the end that leaves the shorter row to be read.
            if lacking <= 0 or (node.degree[v], v) > (node.degree[u], u):
                continue
            if count_neighbors(rows, v, node.spare) < lacking:
                _flip_edge(rows, u, v)
                state.cuts[state.cut_count[0], 0], state.cuts[state.cut_count[0], 1] = u, v
                state.cut_count[0] += 1
    return bool(state.cut_count[0] > before)


@hot
def restore_edges(state: State, cut_count: int) -> None:
    for index in range(cut_count, state.cut_count[0]):
        _flip_edge(state.rows, state.cuts[index, 0], state.cuts[index, 1])
    state.cut_count[0] = cut_count


@hot
def _flip_edge(rows: Rows, u: int, v: int) -> None:
    flip(rows, u, v)
    flip(rows, v, u)


@hot
def bound(state: State, budget: int) -> int:
    """|S| plus the candidates that the budget buys, cheapest first, as if C were a clique."""
    size = size_of(state.node)
    for cost in range(size + 1):
        state.with_cost[cost] = 0
    for index in range(list_candidates(state)):
        state.with_cost[state.cost[state.node.listed[index]]] += 1
    total = size + int(state.with_cost[0])
    for cost in range(1, size + 1):
        bought = min(state.with_cost[cost], budget // cost)
        total += bought
        budget -= bought * cost
    return total
