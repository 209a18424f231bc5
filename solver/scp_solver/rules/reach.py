"""Keeping a small set connected. From a certain size on, every set is."""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.node import (
    NO_VERTEX,
    SIZE,
    Node,
    best_of,
    live_set,
    non_neighbors,
    scratch_counts,
    scratch_set,
)
from scp_solver.runtime.jit import hot, portable
from scp_solver.runtime.machine import lowest_bit
from scp_solver.runtime.simd.bits import Bits, add, count, discard, each, first


@portable
def surely_connected(goal: Goal) -> int:
    """The least size from which every set is connected. Two pieces of t vertices in all miss t - 1
    edges or more, and a member of the smaller one misses t / 2."""
    return min(2 * goal.s - 1, goal.missing + 2, goal.s + 1 if goal.is_connected else 2 * goal.s)


@hot
def drop_unreachable(node: Node) -> bool:
    """Keep the component of S ∪ C that has the members. False if they lie in several."""
    unreached = _unreached(node, live_set(node))
    for word in range(node.words):
        if unreached[word] & node.members[word]:
            return False
        node.candidates[word] &= ~unreached[word]
    return True


@hot
def choose_neighbor(node: Node, goal: Goal) -> int:
    """A candidate that makes S grow connected: on a shortest path between two of its pieces, or
    else one that helps the member with most EXCESS."""
    excess, pool = scratch_counts(node, scratch.EXCESS), scratch_set(node, scratch.PIVOTS)
    if not node.header[SIZE]:
        return best_of(node, node.candidates, excess)
    unreached, weakest = _unreached(node, node.members), best_of(node, node.members, excess)
    for word in range(node.words):
        pool[word] = node.candidates[word] & ~unreached[word]
        unreached[word] &= node.members[word]
    if count(unreached, node.words):
        return _nearest(node, unreached, pool)
    for word in range(node.words):
        unreached[word] = pool[word] & ~non_neighbors(node, weakest, word)
    is_lacking = node.slack[weakest] < goal.target - node.header[SIZE]
    return best_of(node, unreached if is_lacking and count(unreached, node.words) else pool, excess)


@hot
def _nearest(node: Node, reached: Bits, pool: Bits) -> int:
    """Grow `reached` through S ∪ C, which is connected, until it meets the pool."""
    live, layer = live_set(node), scratch_set(node, scratch.FRONTIER)
    while True:
        for word in range(node.words):
            if reached[word] & pool[word]:
                return int(64 * word + lowest_bit(reached[word] & pool[word]))
            layer[word] = reached[word]
        for vertex in each(layer, node.words):
            for word in range(node.words):
                reached[word] |= live[word] & ~non_neighbors(node, vertex, word)


@hot
def _unreached(node: Node, through: Bits) -> Bits:
    """The vertices to which no path leads from the first member, with all others in `through`."""
    unreached, waiting = scratch_set(node, scratch.UNREACHED), scratch_set(node, scratch.FRONTIER)
    for word in range(node.words):
        unreached[word], waiting[word] = -1, 0
    vertex = first(node.members, node.words)
    add(waiting, vertex)
    while vertex != NO_VERTEX:
        for word in range(node.words):
            waiting[word] |= unreached[word] & through[word] & ~non_neighbors(node, vertex, word)
            unreached[word] &= non_neighbors(node, vertex, word)
        discard(waiting, vertex)
        vertex = first(waiting, node.words)
    return unreached
