"""The supply bound: the members' slack must pay for the cheapest candidates.

Give each member a whole weight, and let a candidate cost the weights of the members that it misses.
The candidates that join then cost no more than the members' weighted slack. Unlike the partition,
this counts a candidate against every member, which matters where most of them miss it.

At first each member that can run out of slack weighs 1. In each further round, those weigh 1 more
that the cheapest candidates would overdraw.
"""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.node import (
    MOST_NARROW,
    SIZE,
    Node,
    non_neighbors_among,
    scratch_counts,
    scratch_set,
)
from scp_solver.rules.rule import drop, force, rule
from scp_solver.runtime.jit import inline
from scp_solver.runtime.machine import popcount
from scp_solver.runtime.simd.bits import count, each
from scp_solver.runtime.simd.lanes import load, store
from scp_solver.runtime.state import RunState


@rule
def drop_by_supply(node: Node, goal: Goal, state: RunState) -> bool:
    """Drop the candidates that cost too much, and force those that nothing can replace.

    False if the node is dead. It needs EXCESS.
    """
    if goal.target >= goal.techniques.supply_reach * goal.s:
        return True
    needed, costs = goal.target - node.header[SIZE], scratch_counts(node, scratch.COSTS)
    heavier, funds = scratch_set(node, scratch.HEAVIER), 0
    for word in range(node.words):
        excess = load(scratch_counts(node, scratch.EXCESS), word)
        heavier[word] = node.members[word] & (excess > 0) & (load(node.slack, word) < needed)
        store(costs, word, 0)
    # A round adds less than s to a candidate's cost, which must fit its lane.
    for _ in range(min(goal.techniques.supply_rounds, max(MOST_NARROW // goal.s, 1))):
        if not count(heavier, node.words):
            break
        for member in each(heavier, node.words):
            funds += node.slack[member]
        for block in range(node.words):
            store(costs, block, load(costs, block) + non_neighbors_among(node, block, heavier))
        dearest, spent = _choose_cheapest(node, needed)
        if spent > funds:
            return False
        margin, changed = min(funds - spent, MOST_NARROW), 0
        for word in range(node.words):
            surplus = load(costs, word) - dearest
            failing = node.candidates[word] & (surplus > margin)
            drop(node, goal.log, word, failing)
            force(node, goal.log, word, node.candidates[word] & (surplus < -margin))
            changed |= failing | node.forced[word]
        if changed:
            break
        for block in range(node.words):
            missed = non_neighbors_among(node, block, scratch_set(node, scratch.CHEAPEST))
            heavier[block] = node.members[block] & (missed > load(node.slack, block))
    return True


@inline
def _choose_cheapest(node: Node, needed: int) -> tuple[int, int]:
    """Put so many candidates into CHEAPEST. Returns the highest of their costs, and the sum."""
    cheapest, costs = scratch_set(node, scratch.CHEAPEST), scratch_counts(node, scratch.COSTS)
    for word in range(node.words):
        cheapest[word] = 0
    cost = spent = 0
    while True:
        for word in range(node.words):
            offered = node.candidates[word] & (load(costs, word) == cost)
            if popcount(offered) >= needed:
                for _ in range(needed):
                    cheapest[word] |= offered & -offered
                    offered &= offered - 1
                return cost, spent
            cheapest[word] |= offered
            needed -= popcount(offered)
        cost, spent = cost + 1, spent + needed
