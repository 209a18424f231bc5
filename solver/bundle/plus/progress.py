"""The board, for the part of the solver that is plain Python."""

from ... import reporting
from ...arrays import Vertices
from ...board import BEST, INTERRUPTED, UPPER_BOUND, Board
from ...jit import entry


def best_size(board: Board) -> int:
    return int(board.cells[BEST]) >> 1


def upper_bound(board: Board) -> int:
    return int(board.cells[UPPER_BOUND])


def interrupted(board: Board) -> bool:
    return bool(board.cells[INTERRUPTED])


def is_open(board: Board) -> bool:
    """Whether a better set may exist and there is still time to look for it."""
    return best_size(board) < upper_bound(board) and not interrupted(board)


@entry
def publish(board: Board, members: Vertices) -> None:
    reporting.publish(board, members, len(members))


@entry
def prove_bound(board: Board, bound: int) -> None:
    reporting.prove_bound(board, bound)


@entry
def end_heuristic(board: Board, reduced_n: int, reduced_m: int) -> None:
    reporting.end_heuristic(board)
    reporting.end_reduction(board, reduced_n, reduced_m)
