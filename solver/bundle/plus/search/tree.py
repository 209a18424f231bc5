"""The branch and bound: tighten a node, then try one candidate in the set and out of it."""

from ....arrays import Integers
from ....board import Board
from ....jit import entry, inline
from ....reporting import best_size, count_node, expired
from ..simd.bits import count, each, words_for
from ..simd.pointers import Pointer, start_of
from .branching import choose_pivot
from .cuts import drop_beyond_cut
from .degrees import drop_low_degrees
from .dominance import split_by_dominance
from .membership import include, must_give_up
from .node import (
    END,
    FORCED,
    PARENT,
    SIZE,
    TOP,
    Goal,
    Node,
    headroom,
    live_set,
    node_at,
    publish_set,
    scratch_set,
    spare,
)
from .partition import drop_by_partition
from .relaxation import can_price, drop_by_prices
from .stack import compact, push_copy

_WORK_PER_CLOCK_READ = 64


@entry
def search(cells: Integers, s: int, floor: int, board: Board, budget: int) -> tuple[int, int]:
    """Look for sets larger than `floor` and the best one, until done or out of time or budget.

    Returns the work done, in words of matrix per 64 rows, and the cells that the stack must have
    before it can go on, if it has too few.
    """
    stack = start_of(cells)
    frame = stack[TOP]
    work = next_clock_read = cells_needed = 0
    while frame and work < budget:
        node = node_at(stack, frame)
        if node.header[END] + headroom(node.words) > len(cells):
            cells_needed = node.header[END] + headroom(node.words)
            break
        if work >= next_clock_read:
            next_clock_read = work + _WORK_PER_CLOCK_READ
            if expired(board):
                break
        count_node(board)
        work += node.words * node.words
        frame = _visit(stack, frame, Goal(s, max(floor, best_size(board)) + 1), board)
    stack[TOP] = frame
    return work, cells_needed


@inline
def _visit(stack: Pointer, frame: int, goal: Goal, board: Board) -> int:
    """Take one step at a node, and return the frame to visit next."""
    node = node_at(stack, frame)
    if not _tighten(node, goal, stack, board):
        return int(node.header[PARENT])
    if node.header[SIZE] >= goal.target:
        publish_set(node, node.members, board)
        return frame
    words = words_for(goal.target + spare(node, goal))
    if 4 * words <= 3 * node.words:
        return compact(stack, frame, words)
    pivot = choose_pivot(node, goal, board)
    if pivot < 0:
        publish_set(node, live_set(node), board)
        return int(node.header[PARENT])
    # The child is the branch with the pivot; the node itself becomes the branch without it.
    child_frame = push_copy(stack, frame)
    child = node_at(stack, child_frame)
    split_by_dominance(node, goal.s, pivot)
    feasible = include(child, goal.s, pivot) and _include_forced(child, goal.s, board)
    return child_frame if feasible else frame


@inline
def _tighten(node: Node, goal: Goal, stack: Pointer, board: Board) -> bool:
    """Shrink the candidates to a fixed point, cheap rules first. False if the node is dead."""
    while node.header[SIZE] < goal.target:
        if not drop_low_degrees(node, goal):
            return False
        before = count(node.candidates, node.words)
        if not (drop_by_partition(node, goal) and _include_forced(node, goal.s, board)):
            return False
        if count(node.candidates, node.words) < before:
            continue
        if not drop_beyond_cut(node, goal, stack):
            return False
        if count(node.candidates, node.words) < before:
            continue
        if not can_price(node, goal):
            break
        if not (drop_by_prices(node, goal) and _include_forced(node, goal.s, board)):
            return False
        if count(node.candidates, node.words) == before:
            break
    return True


@inline
def _include_forced(node: Node, s: int, board: Board) -> bool:
    for vertex in each(scratch_set(node, FORCED), node.words):
        if must_give_up(s, board) or not include(node, s, vertex):
            return False
    return True
