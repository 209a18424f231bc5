"""Dominance between candidates.

u dominates w if, within S ∪ C, every other neighbour of w is a neighbour of u. Putting u in w's
place then only adds edges, which never lowers connectivity. So after the branch with u has been
searched, the branch without u needs no vertex that u dominates. Likewise the branch with u may
take every candidate that dominates u strictly: a set that lacks one does as well by the swap, and
as each such swap raises the sum of degrees in S ∪ C, they cannot go round in a circle.
"""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.log import JOINING, note_set, write_branch
from scp_solver.model.node import (
    Node,
    live_set,
    non_neighbors,
    non_neighbors_among,
    scratch_counts,
    scratch_set,
)
from scp_solver.rules.rule import drop, rule
from scp_solver.runtime.simd.bits import Bits, add, count, discard
from scp_solver.runtime.simd.lanes import load, where


@rule
def split_by_dominance(node: Node, goal: Goal, pivot: int, dominators: Bits) -> None:
    """Drop the pivot and what it dominates; list it and its strict dominators. Needs EXCESS."""
    live, own = live_set(node), scratch_set(node, scratch.MISSED_BY_PIVOT)
    for word in range(node.words):
        own[word] = non_neighbors(node, pivot, word) & live[word]
    own_count = count(own, node.words)
    discard(node.candidates, pivot)
    applies = -1 if goal.techniques.dominance else 0
    for block in range(node.words):
        shared = non_neighbors_among(node, block, own)
        shared = where(own[block], shared + 1, shared)  # the pivot is missed too
        dominated = applies & (shared == own_count)
        in_all = load(scratch_counts(node, scratch.EXCESS), block) + (goal.s - 1)
        dominators[block] = applies & node.candidates[block] & (shared == in_all) & ~dominated
        drop(node, goal.log, block, dominated)
    note_set(goal.log, JOINING, node, dominators)
    write_branch(goal.log, node, pivot)
    add(dominators, pivot)
