"""A node of the search tree, and the stack that holds the nodes on the current path.

A member of the set sought has at most s - 1 non-neighbours in it, itself not counted. A vertex's
*slack* is how many more it can take.

The stack is one int64 array that refers to itself by offsets, so a search can pause, and the
array can be moved. Each frame is a header and the node's sets; some carry a new matrix as well.
"""

from typing import NamedTuple

from scp_solver.arrays import Vertices
from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.runtime.jit import inline
from scp_solver.runtime.machine import lowest_bit, popcount
from scp_solver.runtime.simd.bits import Bits, count, each
from scp_solver.runtime.simd.lanes import Lanes, add_overlaps, highest, load, zeros_like
from scp_solver.runtime.simd.nibbles import USES_PLANES, add_overlaps_by_planes
from scp_solver.runtime.simd.pointers import (
    Pointer,
    advance,
    as_int8,
    as_int16,
    as_int32,
    as_type_of,
)

# The stack's first cells. TOP is the current frame, or 0 when no part is loaded.
TOP, CUTS_PAUSE, CUTS_WAIT, CUT_SHORT, ROOT_WORDS, WORK, CELLS_NEEDED, FOUND_SIZE = range(8)
LAGRANGIAN_WAIT = 8
SCRATCH = 16

# A frame's header. PARENT, MATRIX and END are offsets in the stack; SIZE counts the members, and
# MISSING their missing edges; COLORED_FOR is the target for which a clique's branches were chosen.
PARENT, MATRIX, WORDS, END, SIZE, DEPTH, MISSING, KIND = range(8)
HAS_MULTIPLIERS, COLORED_FOR = 8, 9
HEADER = 10

# A frame's KIND: it counts in 16 bits, or in 8, or not at all as only a clique can still be added.
# No count exceeds the number of vertices, which therefore has a limit.
WIDE, NARROW, CLIQUE = range(3)
MOST_WIDE, MOST_NARROW = (1 << 15) - 1, (1 << 7) - 1

# What became of a node: it holds no set, it may hold one, it is one, or time or the log's room ran
# out. In the last case it holds all the sets that it did, so the search can go on from it.
DEAD, OPEN, FOUND, GAVE_UP = range(4)
NO_VERTEX = -1


class Node(NamedTuple):
    """Members S, candidates C, and the matrix of non-neighbours whose vertices they are."""

    words: int
    matrix: Pointer
    header: Pointer
    members: Bits
    candidates: Bits
    forced: Bits
    """Candidates that must all join. In a CLIQUE frame, at least one of them must."""
    slack: Pointer
    stack: Pointer


@inline
def matrix_cells(words: int) -> int:
    """For 64 rows a word: the rows, their planes at twice the size, and their int32 names."""
    return (64 + 128 * USES_PLANES) * words * words + 32 * words


@inline
def sets_end(words: int) -> int:
    """Where in a frame the header and the vertex sets end, and the slack begins."""
    return _aligned(HEADER + 3 * words)


@inline
def frame_cells(words: int) -> int:
    """After the sets come, for 64 vertices a word, an int16 slack and two int32 lists."""
    return sets_end(words) + (16 + 2 * 32) * words


@inline
def headroom(words: int) -> int:
    """The most cells that one step of the search uses above its frame."""
    return frame_cells(words) + matrix_cells(words)


@inline
def first_frame(words: int) -> int:
    return SCRATCH + _aligned(scratch.CELLS_PER_WORD * words)


@inline
def _aligned(cells: int) -> int:
    return (cells + 7) & ~7


@inline
def node_at(stack: Pointer, frame: int) -> Node:
    header = advance(stack, frame)
    words = header[WORDS]
    members, matrix = advance(header, HEADER), advance(stack, header[MATRIX])
    candidates, forced = advance(members, words), advance(members, 2 * words)
    slack = as_int16(advance(header, sets_end(words)))
    return Node(words, matrix, header, members, candidates, forced, slack, stack)


@inline
def narrowed(node: Node) -> Node:
    """The right view of a NARROW frame. Every rule is compiled for both."""
    words, matrix, header, members, candidates, forced, slack, stack = node
    return Node(words, matrix, header, members, candidates, forced, as_int8(slack), stack)


@inline
def names(node: Node) -> Pointer:
    """Each vertex's number in the input graph."""
    return as_int32(advance(node.matrix, 64 * node.words * node.words))


@inline
def multipliers(node: Node) -> Pointer:
    """The Lagrangian bound's multipliers, which a child inherits."""
    return as_int32(advance(node.header, sets_end(node.words) + 16 * node.words))


@inline
def primal_values(node: Node) -> Pointer:
    """The Lagrangian bound's primal values, which a child inherits."""
    return advance(multipliers(node), 64 * node.words)


@inline
def scratch_set(node: Node, slot: int) -> Bits:
    return advance(
        node.stack, SCRATCH + (scratch.LISTS * 32 + scratch.COUNTS * 16 + slot) * node.words
    )


@inline
def scratch_counts(node: Node, slot: int) -> Pointer:
    """A number for each vertex, as wide as the node's slack."""
    start = advance(node.stack, SCRATCH + (scratch.LISTS * 32 + slot * 16) * node.words)
    return as_type_of(node.slack, start)


@inline
def scratch_list(node: Node, slot: int) -> Pointer:
    """Room for an int32 for each vertex."""
    return as_int32(advance(node.stack, SCRATCH + slot * 32 * node.words))


@inline
def spare_set(node: Node, index: int) -> Bits:
    """One of as many sets as there are vertices, and 32 more, in the headroom of the top frame."""
    return advance(node.stack, node.header[END] + index * node.words)


@inline
def column(node: Node, word: int) -> Pointer:
    """One word of every vertex's row. They lie side by side, so 64 rows load at once."""
    return advance(node.matrix, 64 * node.words * word)


@inline
def planes(node: Node, block: int, word: int) -> Pointer:
    """The part of a column that belongs to one block of rows, as `simd.nibbles` describes."""
    start = (64 * node.words + 32) * node.words + 128 * (block * node.words + word)
    return as_int8(advance(node.matrix, start))


@inline
def non_neighbors(node: Node, vertex: int, word: int) -> int:
    return int(column(node, word)[vertex])


@inline
def count_non_neighbors(node: Node, vertex: int, among: Bits) -> int:
    found = 0
    for word in range(node.words):
        found += popcount(non_neighbors(node, vertex, word) & among[word])
    return found


@inline
def non_neighbors_among(node: Node, block: int, among: Bits) -> Lanes:
    """`count_non_neighbors` for the 64 vertices of one word."""
    found = zeros_like(node.slack)
    for word in range(node.words):
        if node.words > 1 and not among[word]:
            continue
        if USES_PLANES:
            found = add_overlaps_by_planes(found, planes(node, block, word), among[word])
        else:
            found = add_overlaps(found, column(node, word), block, among[word])
    return found


@inline
def live_set(node: Node) -> Bits:
    """S ∪ C, in a scratch set."""
    live = scratch_set(node, scratch.LIVE)
    for word in range(node.words):
        live[word] = node.members[word] | node.candidates[word]
    return live


@inline
def spare(node: Node, goal: Goal) -> int:
    """How many candidates may still be left out."""
    return int(node.header[SIZE] + count(node.candidates, node.words) - goal.target)


@inline
def best_of(node: Node, among: Bits, scores: Pointer) -> int:
    """The first vertex with the highest score; NO_VERTEX if there is none to choose from."""
    best, best_score = NO_VERTEX, 0
    for word in range(node.words):
        if among[word]:
            score = highest(among[word], load(scores, word))
            if best == NO_VERTEX or score > best_score:
                best = 64 * word + lowest_bit(among[word] & (load(scores, word) == score))
                best_score = score
    return best


@inline
def report_set(node: Node, chosen: Bits, found: Vertices) -> None:
    """List the vertices in `found`, by their names, and their number in FOUND_SIZE."""
    size = 0
    for vertex in each(chosen, node.words):
        found[size] = names(node)[vertex]
        size += 1
    node.stack[FOUND_SIZE] = size
