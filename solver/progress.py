"""The solver's side of the board, for the phases that are run from plain Python."""

from . import reporting
from .arrays import Vertices
from .board import BEST, INTERRUPTED, UPPER_BOUND, Board
from .jit import entry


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
def expired(board: Board) -> bool:
    return reporting.expired(board)


@entry
def end_heuristic(board: Board) -> None:
    reporting.end_heuristic(board)


@entry
def end_reduction(board: Board, n: int, m: int) -> None:
    reporting.end_reduction(board, n, m)
