"""The paper's s-components: vertex sets whose connected parts have at most s vertices.

Any s + 1 vertices of an s-bundle are connected, so it takes at most s from such a set.

Of s + 1 vertices of an s-plex, it is only known that each has a neighbour among them. So there the
parts must be single vertices; or pairs if s is even, as pairs cannot make up an odd number.
"""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.node import Node, non_neighbors, non_neighbors_among, scratch_set
from scp_solver.rules.rule import rule
from scp_solver.runtime.jit import inline
from scp_solver.runtime.machine import lowest_bit, popcount
from scp_solver.runtime.simd.bits import Bits, add, discard, first


@rule
def grow_component(node: Node, part: int, pool: Bits, chosen: Bits) -> int:
    """Choose from `pool` a maximal independent set, extend it while no connected part has more
    than `part` vertices, and return its size."""
    untried = scratch_set(node, scratch.UNTRIED)
    size = 0
    for word in range(node.words):
        untried[word], chosen[word] = pool[word], 0
    vertex = first(untried, node.words)
    while vertex >= 0:
        add(chosen, vertex)
        size += 1
        for word in range(node.words):
            untried[word] &= non_neighbors(node, vertex, word)
        vertex = first(untried, node.words)
    if part == 1:
        return size
    for block in range(node.words):
        hopeful = (
            pool[block] & ~chosen[block] & (non_neighbors_among(node, block, chosen) > size - part)
        )
        while hopeful:
            place = lowest_bit(hopeful)
            hopeful ^= 1 << place
            if _joins_small_part(node, part, chosen, 64 * block + place):
                chosen[block] |= 1 << place
                size += 1
                hopeful &= non_neighbors_among(node, block, chosen) > size - part
    return size


@inline
def _joins_small_part(node: Node, part: int, chosen: Bits, vertex: int) -> bool:
    unreached, frontier = scratch_set(node, scratch.UNREACHED), scratch_set(node, scratch.FRONTIER)
    for word in range(node.words):
        unreached[word], frontier[word] = chosen[word], 0
    size = 1
    while vertex >= 0:
        discard(frontier, vertex)
        for word in range(node.words):
            reached = unreached[word] & ~non_neighbors(node, vertex, word)
            unreached[word] ^= reached
            frontier[word] |= reached
            size += popcount(reached)
        if size > part:
            return False
        vertex = first(frontier, node.words)
    return True


@inline
def largest_part(goal: Goal) -> int:
    return goal.s if goal.is_connected else 2 - goal.s % 2
