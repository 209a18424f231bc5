"""The functions of `reporting` for callers in Python, which runs the phases of these solvers."""

from .. import reporting
from ..arrays import Vertices
from ..board import Board
from ..jit import entry


@entry
def best_size(board: Board) -> int:
    return reporting.best_size(board)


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
