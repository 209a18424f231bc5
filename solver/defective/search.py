"""KDBB's branch and bound: reduce, bound, then try a candidate in S and without it."""

import numpy as np

from ..arrays import Integers, Vertices
from ..board import Board
from ..classic.node import choose, discard, go_back, record, size_of, trail_length
from ..graph import Graph
from ..jit import entry, hot
from ..reporting import best_size, count_node, expired, prove_bound
from .rules import State, bound, list_candidates, new_state, reduce, restore_edges

_NONE = -1
_VERTEX, _TRAIL, _CUTS, _BUDGET = range(4)


@entry
def search(graph: Graph, labels: Vertices, s: int, board: Board) -> None:
    if _explore(new_state(graph), labels, s, np.empty((len(labels), 4), np.int64), board):
        prove_bound(board, 0)


@hot
def _explore(state: State, labels: Vertices, s: int, stack: Integers, board: Board) -> bool:
    """Visit the whole tree; False if time ran out first. The stack has a row per member."""
    node, budget = state.node, s
    while not expired(board):
        count_node(board)
        record(node, labels, board)
        vertex, size = _NONE, size_of(node)
        if reduce(state, budget, board) and bound(state, budget) > best_size(board):
            vertex = _costliest_candidate(state)
        if vertex != _NONE:
            stack[size, _VERTEX], stack[size, _BUDGET] = vertex, budget
            stack[size, _TRAIL], stack[size, _CUTS] = trail_length(node), state.cut_count[0]
            budget -= state.cost[vertex]
            choose(node, vertex)
        elif size == 0:
            return True
        else:
            size -= 1
            go_back(node, size, stack[size, _TRAIL])
            restore_edges(state, stack[size, _CUTS])
            budget = stack[size, _BUDGET]
            discard(node, stack[size, _VERTEX])
    return False


@hot
def _costliest_candidate(state: State) -> int:
    """It spends the budget soonest. Among equals, the one with fewest neighbours in C."""
    node, cost = state.node, state.cost
    best = _NONE
    for index in range(list_candidates(state)):
        vertex = node.listed[index]
        if best == _NONE or (cost[vertex], node.degree[best]) > (cost[best], node.degree[vertex]):
            best = vertex
    return best
