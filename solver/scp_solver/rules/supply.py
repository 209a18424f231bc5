"""The supply bound: the members' slack must pay for the cheapest candidates.

Take the members that can run out of slack, and let a candidate cost the number of them that it
misses. The candidates that join then cost no more than those members' slack. Unlike the partition,
this counts a candidate against every member, which matters where most of them miss it.

With a vertex u in the set, the cheapest choice is dearer by u's *surplus*: u must be paid for, and
only slack(u) of its non-neighbours can be chosen (after Chang and Yao's kPlexT). A choice costs the
sum, over c = 0, 1, ..., of its vertices that cost more than c. Those are at least the places that
the cheaper ones leave unfilled, and each of u's non-neighbours beyond its slack leaves one more.
"""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.node import SIZE, Node, non_neighbors_among, scratch_counts, scratch_set
from scp_solver.rules.rule import drop, force, is_overdue, rule
from scp_solver.runtime.jit import inline
from scp_solver.runtime.simd.bits import Bits, count, each
from scp_solver.runtime.simd.lanes import larger, load, saturating_sum, store, where
from scp_solver.runtime.simd.pointers import item_bits
from scp_solver.runtime.state import RunState


@rule
def drop_by_supply(node: Node, goal: Goal, state: RunState) -> bool:
    """Drop the candidates whose surplus is too high, and force those that nothing can replace.

    False if the node is dead. It needs EXCESS.
    """
    if goal.target >= goal.techniques.supply_reach * goal.s:
        return True
    needed, payers = goal.target - node.header[SIZE], scratch_set(node, scratch.PAYERS)
    costs, surplus = scratch_counts(node, scratch.COSTS), scratch_counts(node, scratch.SURPLUS)
    for word in range(node.words):
        excess = load(scratch_counts(node, scratch.EXCESS), word)
        payers[word] = node.members[word] & (excess > 0) & (load(node.slack, word) < needed)
    if not count(payers, node.words):
        return True
    for block in range(node.words):
        store(costs, block, non_neighbors_among(node, block, payers))
    margin, dearest, unfilled = 0, 0, needed
    for member in each(payers, node.words):
        margin += node.slack[member]
    while (unfilled := unfilled - count(_at_cost(node, dearest), node.words)) > 0:
        margin, dearest = margin - unfilled, dearest + 1
    if margin < 0:
        return False
    margin = min(margin, (1 << item_bits(node.slack) - 1) - 1)  # to fit a lane, as a surplus does
    for word in range(node.words):
        above = load(costs, word) - dearest
        force(node, goal.log, word, node.candidates[word] & (above < -margin))
        store(surplus, word, where(node.candidates[word], larger(above, 0), 0))
    if not _add_what_is_out_of_reach(node, goal, margin, state):
        return False
    for word in range(node.words):
        failing = load(surplus, word) > margin
        if failing & node.members[word]:
            return False
        drop(node, goal.log, word, failing)
    return True


@inline
def _at_cost(node: Node, cost: int) -> Bits:
    level, costs = scratch_set(node, scratch.LEVEL), scratch_counts(node, scratch.COSTS)
    for word in range(node.words):
        level[word] = node.candidates[word] & (load(costs, word) == cost)
    return level


@inline
def _add_what_is_out_of_reach(node: Node, goal: Goal, margin: int, state: RunState) -> bool:
    """Raise each surplus, cost by cost, until no vertex within the margin lacks any more.

    False if it is overdue.
    """
    missed, surplus = scratch_counts(node, scratch.MISSED), scratch_counts(node, scratch.SURPLUS)
    for word in range(node.words):
        store(missed, word, 0)
    unfilled = goal.target - node.header[SIZE]
    for cost in range(goal.s):
        if is_overdue(node, state):
            return False
        level, undecided = _at_cost(node, cost), 0
        unfilled -= count(level, node.words)
        for block in range(node.words):
            store(missed, block, load(missed, block) + non_neighbors_among(node, block, level))
            lacking = larger(load(missed, block) - load(node.slack, block), 0)
            if unfilled <= 0:  # a dearer candidate fills a place itself, and has paid for that
                is_dearer = load(scratch_counts(node, scratch.COSTS), block) > cost
                lacking = lacking + unfilled
                lacking = larger(where(is_dearer & node.candidates[block], lacking - 1, lacking), 0)
            store(surplus, block, saturating_sum(load(surplus, block), lacking))
            live = node.members[block] | node.candidates[block]
            undecided |= live & (lacking > 0) & (load(surplus, block) <= margin)
        if unfilled <= 0 and not undecided:
            break
    return True
