"""The colouring bound for cliques, with colour-driven branching (Tomita; San Segundo).

A clique has at most one vertex of each colour. So with one colour fewer than the vertices needed,
it must take an uncoloured candidate, and only those are branched on.

An uncoloured vertex can be spared too, in the manner of MaxSAT bounds (Li and Quan): if taking it
leaves some colours a single choice, and those leave another colour none, then these colours and the
vertex together give no more than the colours alone. They then cannot serve another vertex.
"""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.node import SIZE, Node, non_neighbors, scratch_list, scratch_set, spare_set
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.machine import lowest_bit, popcount
from scp_solver.runtime.simd.bits import Bits, count, discard, each

_MOST_WORDS = 64  # propagation reads no clock


@hot
def leave_uncolored(node: Node, goal: Goal) -> int:
    """Put the candidates to branch on in `forced`, and return their number."""
    if node.words == 1:
        return _leave_uncolored(Node(1, *node[1:]), goal)
    if node.words == 2:
        return _leave_uncolored(Node(2, *node[1:]), goal)
    return _leave_uncolored(node, goal)


@inline
def _leave_uncolored(node: Node, goal: Goal) -> int:
    uncolored, free = node.forced, scratch_list(node, scratch.FREE_COLORS)
    for word in range(node.words):
        uncolored[word] = node.candidates[word]
    colors = goal.target - node.header[SIZE] - 1
    for color in range(colors):
        if not _fill_color(node, uncolored, spare_set(node, color)):
            return 0
        free[color] = color
    if goal.techniques.propagation and node.words <= _MOST_WORDS:
        for vertex in each(uncolored, node.words):
            if colors < 2:
                break
            left = _propagate(node, vertex, colors)
            if left < colors:
                discard(uncolored, vertex)
                colors = left
    return count(uncolored, node.words)


@inline
def _fill_color(node: Node, uncolored: Bits, colored: Bits) -> bool:
    """Move a maximal independent set from `uncolored` to `colored`. False if none is left."""
    compatible = scratch_set(node, scratch.COMPATIBLE)
    for word in range(node.words):
        compatible[word] = uncolored[word]
    left = 0
    for word in range(node.words):
        choices, chosen = compatible[word], 0
        while choices:
            vertex = 64 * word + lowest_bit(choices)
            chosen |= choices & -choices
            choices &= non_neighbors(node, vertex, word)
            for later in range(word + 1, node.words):
                compatible[later] &= non_neighbors(node, vertex, later)
        colored[word] = chosen
        uncolored[word] ^= chosen
        left |= uncolored[word]
    return left != 0


@inline
def _propagate(node: Node, vertex: int, colors: int) -> int:
    """Try to spare the vertex with the first `colors` free colours; return how many stay free."""
    allowed, free = scratch_set(node, scratch.ALLOWED), scratch_list(node, scratch.FREE_COLORS)
    for word in range(node.words):
        allowed[word] = ~non_neighbors(node, vertex, word)
    undecided, index, unchanged = colors, 0, 0
    while unchanged < undecided:
        index = (index if index else undecided) - 1
        colored = spare_set(node, free[index])
        choices = choice = 0
        for word in range(node.words):
            within = colored[word] & allowed[word]
            choices += popcount(within)
            choice = 64 * word + lowest_bit(within) if within else choice
        unchanged += 1
        if choices <= 1:
            undecided -= 1
            free[index], free[undecided] = free[undecided], free[index]
            if choices == 0:
                return undecided
            for word in range(node.words):
                allowed[word] &= ~non_neighbors(node, choice, word)
            unchanged = 0
    return colors
