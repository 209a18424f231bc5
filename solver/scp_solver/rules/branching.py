"""Which candidate to branch on. Any would be correct; these choices keep the tree small."""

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
from scp_solver.rules.lagrangian import is_crowded
from scp_solver.runtime.jit import inline
from scp_solver.runtime.simd.bits import count
from scp_solver.runtime.simd.lanes import load

BY_LOSS = NO_VERTEX - 1
"""In place of a pivot: `choose_by_loss` is to choose. It is large, so it is called in one place."""


@inline
def is_plex(node: Node) -> bool:
    """Whether S ∪ C is an s-plex. It needs EXCESS."""
    excess = scratch_counts(node, scratch.EXCESS)
    return bool(excess[best_of(node, live_set(node), excess)] <= 0)


@inline
def choose_by_loss(node: Node, goal: Goal) -> int:
    """A candidate, of which there must be one. It needs the partition's results."""
    excess, pool = scratch_counts(node, scratch.EXCESS), scratch_set(node, scratch.PIVOTS)
    is_loose = goal.techniques.neighbor_branching and goal.target < 2 * goal.s - 1
    if is_loose and _offer_neighbors_of_weakest(node, goal):
        return best_of(node, pool, excess)
    # The vertex that lowers the bound most ends its own branch soonest. Leaving out an ungrouped
    # one also lowers the bound of the other branch, which matters while the groups are small.
    pivot = NO_VERTEX
    if goal.s <= goal.techniques.ungrouped_branching and not is_crowded(node, goal):
        pivot = best_of(
            node, scratch_set(node, scratch.UNGROUPED), scratch_counts(node, scratch.LOSS)
        )
    return (
        pivot
        if pivot != NO_VERTEX
        else best_of(node, node.candidates, scratch_counts(node, scratch.LOSS))
    )


@inline
def _offer_neighbors_of_weakest(node: Node, goal: Goal) -> bool:
    """Pool the neighbours of the member that lacks some and has fewest to choose from.

    Below 2s - 1 vertices, non-neighbours cost a set little, so only this makes S grow connected.
    """
    pool = scratch_set(node, scratch.PIVOTS)
    needed = goal.target - node.header[SIZE]
    for word in range(node.words):
        pool[word] = node.members[word] & (load(node.slack, word) < needed)
    weakest = best_of(node, pool, scratch_counts(node, scratch.EXCESS))
    if weakest < 0:
        return False
    for word in range(node.words):
        pool[word] = node.candidates[word] & ~non_neighbors(node, weakest, word)
    return count(pool, node.words) > 0
