"""The solver's side of the board, for jitted code."""

from .arrays import Vertices
from .board import (
    BEST,
    DEADLINE_NS,
    HEURISTIC_NS,
    INITIAL_SIZE,
    INTERRUPTED,
    NODES,
    REDUCED_M,
    REDUCED_N,
    STOP,
    UPPER_BOUND,
    Board,
)
from .jit import hot, inline
from .machine import atomic_load, atomic_store, now_ns


@inline
def best_size(board: Board) -> int:
    return int(board.cells[BEST] >> 1)


@inline
def upper_bound(board: Board) -> int:
    return int(board.cells[UPPER_BOUND])


@hot
def publish(board: Board, members: Vertices, size: int) -> None:
    """Keep the first `size` members, in the input's numbering, if they beat the best set."""
    if size > best_size(board):
        spare = 1 - (board.cells[BEST] & 1)
        for index in range(size):
            board.sets[spare, index] = members[index]
        atomic_store(board.cells, BEST, 2 * size + spare)


@inline
def prove_bound(board: Board, bound: int) -> None:
    """No set beats both `bound` and the best one. A finished search proves `best_size`."""
    atomic_store(board.cells, UPPER_BOUND, min(upper_bound(board), max(bound, best_size(board))))


@inline
def expired(board: Board) -> bool:
    """Whether to give up now. It reads the clock (30 ns), and stays true once it is."""
    if atomic_load(board.cells, STOP) or now_ns() >= board.cells[DEADLINE_NS]:
        board.cells[INTERRUPTED] = 1
    return interrupted(board)


@inline
def interrupted(board: Board) -> bool:
    """Whether `expired` has been true, so that some work was cut short and proves nothing."""
    return bool(board.cells[INTERRUPTED] != 0)


@inline
def count_node(board: Board) -> int:
    """Count one node of the search tree, and return how many there have been."""
    board.cells[NODES] += 1
    return int(board.cells[NODES])


@inline
def end_heuristic(board: Board) -> None:
    """The best set so far is the first solution."""
    board.cells[INITIAL_SIZE] = best_size(board)
    board.cells[HEURISTIC_NS] = now_ns()


@inline
def end_reduction(board: Board, n: int, m: int) -> None:
    board.cells[REDUCED_N] = n
    board.cells[REDUCED_M] = m
