"""The bound on missing edges, by a colouring sorted by cost (after Chang's kDC).

A candidate's *cost* is its non-neighbours in S. Of a colour's vertices in order of cost, the one in
place i, counted from 0, has the *weight* cost + i, for it also misses those before it. The vertices
still needed miss at least as many edges as the lowest weights add up to.

For any threshold λ, that is at least λ · needed - Σ max(λ - weight, 0). With a vertex u forced in,
one fewer is needed, u's own cost is due, and each of its non-neighbours weighs one more. So where
a colour has p weights below λ, and u has fewer than p neighbours among its vertices of cost below
λ, the bound rises by the difference.
"""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.log import COLORS, WITNESS, conclude, note
from scp_solver.model.node import (
    MISSING,
    NO_VERTEX,
    SIZE,
    Node,
    non_neighbors,
    non_neighbors_among,
    scratch_counts,
    scratch_list,
    scratch_set,
    spare_set,
)
from scp_solver.rules.rule import drop, is_overdue, rule
from scp_solver.runtime.jit import inline
from scp_solver.runtime.machine import lowest_bit, popcount
from scp_solver.runtime.simd.bits import Bits, count, first
from scp_solver.runtime.simd.lanes import larger, load, store, where
from scp_solver.runtime.state import RunState


@rule
def drop_by_budget(node: Node, goal: Goal, state: RunState) -> bool:
    """Drop the candidates that would miss too many edges. False if the node is dead.

    It leaves EXPENSE, by how much each candidate raises the bound.
    """
    left, needed = goal.missing - node.header[MISSING], goal.target - node.header[SIZE]
    levels = min(left, goal.s - 1, node.header[SIZE]) + 1
    heaviest = min(left, 64 * node.words - 1)
    for cost in range(levels):
        for word in range(node.words):
            spare_set(node, cost)[word] = load(node.slack, word) == goal.s - 1 - cost
    colors = _color_by_cost(node, levels, heaviest)
    threshold = least = 0
    for weight in range(heaviest + 1):
        taken = min(needed, scratch_list(node, scratch.WITH_WEIGHT)[weight])
        least += taken * weight
        needed -= taken
        threshold = weight
        if not needed:
            break
    note(goal.log, WITNESS, left + 1 if needed else max(threshold, 1))
    if needed or least > left:
        return conclude(goal.log, COLORS, False)
    if threshold == 0:
        threshold = 1
        least = goal.target - node.header[SIZE] - scratch_list(node, scratch.WITH_WEIGHT)[0]
    if not _sum_expenses(node, goal, (levels, colors), threshold, state):
        return False
    affordable = min(
        left - least + threshold, node.header[SIZE] + count(node.candidates, node.words)
    )
    for word in range(node.words):
        drop(node, goal.log, word, load(scratch_counts(node, scratch.EXPENSE), word) > affordable)
    return conclude(goal.log, COLORS, True)


@inline
def _color_by_cost(node: Node, levels: int, heaviest: int) -> int:
    """Colour C, cheap vertices first, and count the weights. Returns the number of colours.

    The spare sets hold the vertices of each cost, and after them the colours.
    """
    unplaced, fitting = scratch_set(node, scratch.UNPLACED), scratch_set(node, scratch.FITTING)
    with_weight = scratch_list(node, scratch.WITH_WEIGHT)
    for weight in range(heaviest + 1):
        with_weight[weight] = 0
    for word in range(node.words):
        unplaced[word] = node.candidates[word]
    colors = 0
    while first(unplaced, node.words) != NO_VERTEX:
        colored, place = spare_set(node, levels + colors), 0
        colors += 1
        for word in range(node.words):
            fitting[word], colored[word] = unplaced[word], unplaced[word]
        for cost in range(levels):
            for word in range(node.words):
                while fitting[word] & spare_set(node, cost)[word]:
                    bit = lowest_bit(fitting[word] & spare_set(node, cost)[word])
                    unplaced[word] ^= 1 << bit
                    with_weight[cost + place] += 1
                    place += 1
                    for other in range(node.words):
                        fitting[other] &= non_neighbors(node, 64 * word + bit, other)
        for word in range(node.words):
            colored[word] ^= unplaced[word]
    return colors


@inline
def _sum_expenses(
    node: Node, goal: Goal, sets: tuple[int, int], threshold: int, state: RunState
) -> bool:
    """`sets` are the numbers of costs and of colours. False if time ran out."""
    levels, colors = sets
    expenses, cheap = scratch_counts(node, scratch.EXPENSE), scratch_set(node, scratch.CHEAP)
    wholly_taken = scratch_set(node, scratch.WHOLLY_TAKEN)
    for word in range(node.words):
        wholly_taken[word] = 0
        store(expenses, word, goal.s - 1 - load(node.slack, word))
    for color in range(colors):
        if is_overdue(node, state):
            return False
        colored, light = spare_set(node, levels + color), 0
        for word in range(node.words):
            cheap[word] = 0
        for cost in range(min(levels, threshold)):
            with_cost = 0
            for word in range(node.words):
                cheap[word] |= colored[word] & spare_set(node, cost)[word]
                with_cost += popcount(colored[word] & spare_set(node, cost)[word])
            light += max(min(threshold - cost - light, with_cost), 0)
        surplus = count(cheap, node.words) - light
        if light == 0:
            break
        for block in range(node.words):
            if surplus == 0:  # every non-neighbour counts, so such colours are counted together
                wholly_taken[block] |= cheap[block]
            else:
                _add_shortfall(node, block, cheap, surplus)
    for block in range(node.words):
        _add_shortfall(node, block, wholly_taken, 0)
    return True


@inline
def _add_shortfall(node: Node, block: int, group: Bits, surplus: int) -> None:
    """Count how many neighbours each vertex lacks, to take all of the group but `surplus`."""
    expenses = scratch_counts(node, scratch.EXPENSE)
    short = non_neighbors_among(node, block, group) - surplus
    short = where(group[block], short + 1, short)  # a vertex is no neighbour of itself
    store(expenses, block, load(expenses, block) + larger(short, 0))
