"""A ball as the first node of its tree, and as an entry of a proof."""

from scp_solver.arrays import Vertices
from scp_solver.model.core import Core
from scp_solver.model.log import Log, write_number
from scp_solver.model.node import (
    CUTS_PAUSE,
    CUTS_WAIT,
    LAGRANGIAN_WAIT,
    ROOT_WORDS,
    TOP,
    column,
    first_frame,
    names,
    node_at,
)
from scp_solver.model.stack import fill_planes, open_frame
from scp_solver.runtime.jit import hot
from scp_solver.runtime.simd.bits import add, count, first_vertices, words_for
from scp_solver.runtime.simd.lanes import store
from scp_solver.runtime.simd.pointers import Pointer
from scp_solver.subproblems.ball.lists import EDGES, VERTICES, Ball, mark_places

_LONGEST_SKIP = 1024  # the format's limit


@hot
def push_root(
    stack: Pointer, core: Core, ball: Ball, is_rooted: bool, required: Vertices, s: int
) -> int:
    """Lay out a ball, densest first, and return its frame; 0 if it lacks a required vertex."""
    size = ball.counts[VERTICES]
    words, end = words_for(size), size - 1
    frame = first_frame(words)
    node = open_frame(stack, frame, words)
    stack[CUTS_PAUSE] = stack[CUTS_WAIT] = stack[LAGRANGIAN_WAIT] = 0
    stack[ROOT_WORDS] = words
    if len(required):
        mark_places(ball, 1)
        for vertex in required:
            if ball.marks[vertex]:
                add(node.forced, size - ball.marks[vertex])
        mark_places(ball, 0)
        if count(node.forced, words) < len(required):
            return 0
    if is_rooted:
        add(node.forced, end)
    for word in range(words):
        everyone = first_vertices(size, word)
        node.candidates[word] = everyone
        store(node.slack, word, s - 1)
        for place in range(size):
            column(node, word)[place] = everyone
    for place in range(size):
        names(node)[place] = core.names[ball.vertices[end - place]]
        column(node, place >> 6)[place] ^= 1 << (place & 63)
    for edge in range(ball.counts[EDGES]):
        tail, head = end - ball.tails[edge], end - ball.heads[edge]
        column(node, head >> 6)[tail] ^= 1 << (head & 63)
        column(node, tail >> 6)[head] ^= 1 << (tail & 63)
    fill_planes(node)
    return frame


@hot
def write_root(log: Log, stack: Pointer, ball: Ball, root: int, hub_degree: int) -> None:
    """The entry of a ball that was just pushed, or else has no set.

    Its steps name a vertex by its place in this list, so moving to a smaller matrix needs no step.
    """
    if log is None:
        return
    if not stack[TOP]:
        write_skipped(log, 1, hub_degree)
        return
    size = ball.counts[VERTICES]
    write_number(log, hub_degree)
    write_number(log, 0)
    write_number(log, size)
    for place in range(size):
        names(node_at(stack, stack[TOP]))[place] = place
        write_number(log, ball.vertices[size - 1 - place] - max(root, ~root))


@hot
def write_skipped(log: Log, roots: int, hub_degree: int) -> None:
    """So many roots have no ball."""
    if log is None:
        return
    for done in range(0, roots, _LONGEST_SKIP):
        write_number(log, hub_degree)
        write_number(log, min(roots - done, _LONGEST_SKIP))
