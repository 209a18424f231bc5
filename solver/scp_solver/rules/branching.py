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
    spare,
)
from scp_solver.rules.lagrangian import is_crowded
from scp_solver.runtime.jit import inline
from scp_solver.runtime.simd.bits import Bits, count, last
from scp_solver.runtime.simd.lanes import load

_MOST_FORGONE = 3  # of a loss; a candidate that loses far more is an outsider, and soon ruled out
BY_LOSS = NO_VERTEX - 1
"""In place of a pivot: `choose_by_loss` is to choose. It is large, so it is called in one place."""


@inline
def is_plex(node: Node) -> bool:
    """Whether S ∪ C is an s-plex. It needs EXCESS."""
    excess = scratch_counts(node, scratch.EXCESS)
    return bool(excess[best_of(node, live_set(node), excess)] <= 0)


@inline
def choose_by_loss(node: Node, goal: Goal) -> int:
    """A candidate, of which there must be one. It needs the partition's results.

    The vertex that lowers the bound most ends its own branch soonest. The choice is among those
    whose leaving also tightens the other branch.
    """
    loss, pool = scratch_counts(node, scratch.LOSS), scratch_set(node, scratch.PIVOTS)
    is_loose = goal.target < 2 * goal.s - 1
    has_small_groups = goal.s <= goal.techniques.ungrouped_branching and not is_loose
    if has_small_groups and not is_crowded(node, goal):
        pivot = best_of(node, scratch_set(node, scratch.UNGROUPED), loss)
        return pivot if pivot != NO_VERTEX else best_of(node, node.candidates, loss)
    highest = loss[best_of(node, node.candidates, loss)]
    if not has_small_groups and _offer_neighbors_of_weakest(node, goal, is_loose):
        offered = loss[best_of(node, pool, loss)]
        if is_loose or offered >= highest - _MOST_FORGONE:
            return _earliest_with(node, pool, offered)
    return _earliest_with(node, node.candidates, highest)


@inline
def _earliest_with(node: Node, choices: Bits, loss: int) -> int:
    """In degeneracy order. A matrix is laid out backwards."""
    ties = scratch_set(node, scratch.PIVOTS)
    for word in range(node.words):
        ties[word] = choices[word] & (load(scratch_counts(node, scratch.LOSS), word) == loss)
    return last(ties, node.words)


@inline
def _offer_neighbors_of_weakest(node: Node, goal: Goal, is_loose: bool) -> bool:
    """Pool the neighbours of the member that lacks some and has fewest to choose from.

    Below 2s - 1 vertices, non-neighbours cost a set little, so only this makes S grow connected.
    Above, it pays if that member accounts for half of the candidates that must go.
    """
    excess, pool = scratch_counts(node, scratch.EXCESS), scratch_set(node, scratch.PIVOTS)
    needed = goal.target - node.header[SIZE]
    for word in range(node.words):
        pool[word] = node.members[word] & (load(node.slack, word) < needed)
    weakest = best_of(node, pool, excess) if goal.techniques.neighbor_branching else NO_VERTEX
    if weakest == NO_VERTEX or not (is_loose or 2 * excess[weakest] >= spare(node, goal)):
        return False
    for word in range(node.words):
        pool[word] = node.candidates[word] & ~non_neighbors(node, weakest, word)
    return count(pool, node.words) > 0
