"""Making frames: a child from its parent, and a node in a smaller matrix."""

from scp_solver.model.node import (
    CLIQUE,
    COLORED_FOR,
    DEPTH,
    END,
    HAS_MULTIPLIERS,
    HEADER,
    KIND,
    MATRIX,
    MISSING,
    NARROW,
    PARENT,
    SIZE,
    WIDE,
    WORDS,
    Node,
    column,
    frame_cells,
    headroom,
    live_set,
    multipliers,
    names,
    narrowed,
    node_at,
    non_neighbors,
    planes,
    primal_values,
    sets_end,
)
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.machine import popcount
from scp_solver.runtime.simd.bits import Bits, each, squeeze
from scp_solver.runtime.simd.lanes import load, store, where, zeros_like
from scp_solver.runtime.simd.nibbles import USES_PLANES
from scp_solver.runtime.simd.pointers import Pointer, advance, as_type_of, distance


@inline
def open_frame(stack: Pointer, frame: int, words: int) -> Node:
    """Lay out an empty frame that has an empty matrix of its own."""
    for cell in range(frame_cells(words) + 64 * words * words):
        stack[frame + cell] = 0
    stack[frame + WORDS] = words
    stack[frame + MATRIX] = frame + frame_cells(words)
    stack[frame + END] = frame + headroom(words)
    return node_at(stack, frame)


@hot
def fill_planes(node: Node) -> None:
    """The matrix is symmetric, so one bit of 64 rows is one word of another row."""
    for word in range(node.words if USES_PLANES else 0):
        for block in range(node.words):
            target = planes(node, block, word)
            for plane in range(16):
                nibbles = zeros_like(target)
                for bit in range(4):
                    row = non_neighbors(node, 64 * word + 4 * plane + bit, block)
                    nibbles += where(row, zeros_like(target) + (1 << bit), 0)
                store(target, plane, nibbles)


@inline
def push_copy(parent: Node) -> int:
    """Make a child that is for now the same as its parent, and return its frame."""
    start = parent.header[END]
    child = advance(parent.stack, start)
    for cell in range(HEADER + 3 * parent.words):
        child[cell] = parent.header[cell]
    child[PARENT] = distance(parent.stack, parent.header)
    child[END] = start + frame_cells(parent.words)
    child[DEPTH] += 1
    if parent.header[KIND] != CLIQUE:
        slack = as_type_of(parent.slack, advance(child, sets_end(parent.words)))
        for word in range(parent.words):
            store(slack, word, load(parent.slack, word))
        if parent.header[HAS_MULTIPLIERS]:
            inherited = multipliers(node_at(parent.stack, start))
            for word in range(2 * parent.words):  # the primal values follow
                store(inherited, word, load(multipliers(parent), word))
    return int(start)


@hot
def compact(stack: Pointer, frame: int, words: int, kind: int) -> int:
    """Replace a node by one whose matrix holds S ∪ C alone, and return its frame.

    Every rule costs time in the square of the words, and most nodes come to fit in one.
    """
    old = node_at(stack, frame)
    start = old.header[END]
    new = open_frame(stack, start, words)
    for cell in (PARENT, SIZE, DEPTH, MISSING, HAS_MULTIPLIERS, COLORED_FOR):
        new.header[cell] = old.header[cell]
    new.header[KIND] = kind
    live = live_set(old)
    _squeeze_sets(old, new, live)
    if kind != CLIQUE:
        fill_planes(new)
    for place, vertex in enumerate(each(live, old.words)):
        names(new)[place] = names(old)[vertex]
        slack = narrowed(old).slack[vertex] if old.header[KIND] == NARROW else old.slack[vertex]
        if kind == NARROW:
            narrowed(new).slack[place] = slack
        elif kind == WIDE:
            new.slack[place] = slack
        if old.header[HAS_MULTIPLIERS]:
            multipliers(new)[place] = multipliers(old)[vertex]
            primal_values(new)[place] = primal_values(old)[vertex]
    return int(start)


@inline
def _squeeze_sets(old: Node, new: Node, live: Bits) -> None:
    filled = 0
    for word in range(old.words):
        kept = live[word]
        if not kept:
            continue
        low, shift = filled >> 6, filled & 63
        filled += popcount(kept)
        high = (filled - 1) >> 6
        for index in range(3):  # members, candidates and forced lie side by side
            sets = advance(new.members, index * new.words)
            packed = squeeze(old.members[index * old.words + word], kept)
            _deposit(advance(sets, low), advance(sets, high), packed, shift)
        rows, low_rows, high_rows = column(old, word), column(new, low), column(new, high)
        for place, vertex in enumerate(each(live, old.words)):
            packed = squeeze(rows[vertex], kept)
            _deposit(advance(low_rows, place), advance(high_rows, place), packed, shift)


@inline
def _deposit(low: Pointer, high: Pointer, packed: int, shift: int) -> None:
    """Add bits from place `shift` of one word on; those that do not fit go to the next."""
    low[0] |= packed << shift
    high[0] |= (packed >> 1 >> (63 - shift)) & ~(-1 << shift)
