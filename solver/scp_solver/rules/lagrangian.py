"""A Lagrangian bound, for nodes that must take about half of their candidates or more.

Let x be 1 for the chosen candidates. Each vertex i limits its chosen non-neighbours:

    Σ x(non-neighbours of i) + lift(i) · x(i)  ≤  slack(i) + lift(i)

A member has no lift. A candidate's lift makes its row hold when it is left out, for then at most
all its non-neighbours are chosen, and at most as many as are still needed. For any multipliers
p ≥ 0 on the rows, let a candidate's gain be 1 less its column's sum, weighted by p. Then no choice
has more than Σ p · (right side) + Σ max(gain, 0) candidates, and going against a gain's sign costs
that gain.

The multipliers come from a few steps of the preconditioned primal-dual method of Pock and
Chambolle, started where the parent stopped. Those steps may be rough: the bound is summed in exact
integers. Only a column's sum beyond 2 is cut off there, which can only raise a negative gain.
"""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.log import PRICES, WITNESS, Log, has_effect, note, write_step
from scp_solver.model.node import (
    HAS_MULTIPLIERS,
    LAGRANGIAN_WAIT,
    SIZE,
    Node,
    multipliers,
    names,
    non_neighbors,
    non_neighbors_among,
    primal_values,
    scratch_counts,
    scratch_list,
    scratch_set,
)
from scp_solver.rules.rule import drop, force, rule
from scp_solver.runtime.jit import inline
from scp_solver.runtime.simd.bits import Bits, count, each
from scp_solver.runtime.simd.lanes import (
    Lanes,
    larger,
    load,
    rough_quotient,
    saturating_sum,
    smaller,
    store,
    total,
    where,
    widened,
    zeros_like,
)
from scp_solver.runtime.simd.pointers import Pointer, as_int16
from scp_solver.runtime.state import RunState

_ONE = 1 << 14
_COARSE = 1 << 6  # the unit of the values in AHEAD, so that their sums fit 16 bits
_BALANCE = 12  # how much larger primal values and their steps are than multipliers
_MOST_WORDS = 16  # so that 64 multipliers times right sides of at most 2^10 fit an int32


@inline
def is_crowded(node: Node, goal: Goal) -> bool:
    """Whether the bound can bite. Taking half of every candidate satisfies nearly all rows."""
    return bool(2 * (goal.target - node.header[SIZE]) >= count(node.candidates, node.words))


@rule
def drop_by_lagrangian(node: Node, goal: Goal, state: RunState) -> bool:
    """Drop the candidates that cost more than the margin, and force those that gain more.

    False if the node is dead. It needs EXCESS.
    """
    if not (goal.techniques.lagrangian and node.words <= _MOST_WORDS and is_crowded(node, goal)):
        return True
    if node.stack[LAGRANGIAN_WAIT]:
        node.stack[LAGRANGIAN_WAIT] -= 1
        return True
    needed = goal.target - node.header[SIZE]
    _set_up_rows(node, needed)
    for step in range(goal.techniques.lagrangian_steps + 1):
        if step:
            _move_multipliers(node)
        margin = _bound_and_move_primal(node) - needed * _ONE
        if margin < 0:
            _write_prices(node, goal.log, False)
            return False
    margin = min(margin, 1 << 30)  # to fit a lane; no gain comes near it
    for word in range(node.words):
        gain = load(scratch_list(node, scratch.GAIN), word)
        force(node, goal.log, word, node.candidates[word] & (gain > margin))
        drop(node, goal.log, word, gain < -margin)
    _write_prices(node, goal.log, True)
    return True


@inline
def _write_prices(node: Node, log: Log, is_open: bool) -> None:
    if log is None:
        return
    if not is_open or has_effect(log):
        for vertex in each(scratch_set(node, scratch.ACTIVE), node.words):
            if multipliers(node)[vertex]:
                note(log, WITNESS, names(node)[vertex])
                note(log, WITNESS, multipliers(node)[vertex])
        write_step(log, PRICES)


@inline
def _set_up_rows(node: Node, needed: int) -> None:
    """Only rows that can be broken are active. Step sizes follow from row and column sums."""
    active, lifts = scratch_set(node, scratch.ACTIVE), scratch_list(node, scratch.LIFT)
    for word in range(0 if node.header[HAS_MULTIPLIERS] else 2 * node.words):
        store(multipliers(node), word, 0)  # and the primal values, which follow
    node.header[HAS_MULTIPLIERS] = 1
    for word in range(node.words):
        excess = widened(load(scratch_counts(node, scratch.EXCESS), word))
        slack = widened(load(node.slack, word))
        lift = smaller(excess, needed - slack)
        active[word] = (node.members[word] | node.candidates[word]) & (lift > 0)
        lift = where(active[word] & node.candidates[word], lift, 0)
        store(lifts, word, lift)
        store(scratch_list(node, scratch.ROW_SUM), word, larger(excess + slack + lift, 1))
        store(multipliers(node), word, where(active[word], load(multipliers(node), word), 0))
    for block in range(node.words):
        column_sum = widened(non_neighbors_among(node, block, active)) + load(lifts, block)
        store(scratch_list(node, scratch.COLUMN_SUM), block, larger(column_sum, 1))


@inline
def _bound_and_move_primal(node: Node) -> int:
    """The bound at the present multipliers. Each primal value moves along its gain.

    AHEAD is where the values would be after a second such move.
    """
    weighted = scratch_set(node, scratch.NONZERO)
    for word in range(node.words):
        weighted[word] = load(multipliers(node), word) > 0
    bound = 0
    for block in range(node.words):
        multiplier = load(multipliers(node), block)
        own_cost = multiplier * load(scratch_list(node, scratch.LIFT), block)
        gain = _ONE - own_cost - _sum_over_non_neighbors(node, block, weighted, multipliers(node))
        gain = where(node.candidates[block], gain, 0)
        store(scratch_list(node, scratch.GAIN), block, gain)
        bound += total(larger(gain, 0) + own_cost + multiplier * widened(load(node.slack, block)))
        primal = load(primal_values(node), block)
        step = rough_quotient(gain * _BALANCE, load(scratch_list(node, scratch.COLUMN_SUM), block))
        moved = _between_0_and_1(primal + step)
        store(primal_values(node), block, moved)
        ahead = rough_quotient(moved + moved - primal, zeros_like(multipliers(node)) + _COARSE)
        store(scratch_list(node, scratch.AHEAD), block, ahead)
    return bound


@inline
def _move_multipliers(node: Node) -> None:
    """Raise the multiplier of each row that the primal values are about to break; lower others."""
    ahead, nonzero = scratch_list(node, scratch.AHEAD), scratch_set(node, scratch.NONZERO)
    taken = scratch_set(node, scratch.TAKEN)
    for word in range(node.words):  # most values are 0 or 1, and need only be counted
        taken[word] = node.candidates[word] & (load(ahead, word) == _ONE // _COARSE)
        nonzero[word] = node.candidates[word] & ~taken[word] & ~(load(ahead, word) == 0)
    for block in range(node.words):
        lift = load(scratch_list(node, scratch.LIFT), block)
        used = _sum_over_non_neighbors(node, block, nonzero, ahead) + lift * load(ahead, block)
        room = lift + widened(load(node.slack, block) - non_neighbors_among(node, block, taken))
        overuse = used * _COARSE - room * _ONE
        step = rough_quotient(overuse, load(scratch_list(node, scratch.ROW_SUM), block) * _BALANCE)
        multiplier = _between_0_and_1(load(multipliers(node), block) + step)
        store(
            multipliers(node), block, where(scratch_set(node, scratch.ACTIVE)[block], multiplier, 0)
        )


@inline
def _between_0_and_1(values: Lanes) -> Lanes:
    return smaller(larger(values, 0), _ONE)


@inline
def _sum_over_non_neighbors(node: Node, block: int, among: Bits, values: Pointer) -> Lanes:
    """The sums are in 16 bits, twice as fast as in 32, and stop at 2 · _ONE."""
    sums = zeros_like(as_int16(values))
    for vertex in each(among, node.words):
        term = where(
            non_neighbors(node, vertex, block), zeros_like(as_int16(values)) + values[vertex], 0
        )
        sums = saturating_sum(sums, term)
    return widened(sums)
