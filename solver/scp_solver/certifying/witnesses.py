"""The engine's rules, each followed by the step that justifies what it did.

The rules keep no record, so a witness is read afterwards from what they leave in the scratch space.
"""

from scp_solver.certifying import log as steps
from scp_solver.certifying.log import Log, log_set, witness, write_step
from scp_solver.engine import scratch
from scp_solver.engine.goal import Goal, rules_of
from scp_solver.engine.node import (
    MISSING,
    SIZE,
    Node,
    best_of,
    count_non_neighbors,
    multipliers,
    names,
    non_neighbors,
    scratch_counts,
    scratch_list,
    scratch_set,
)
from scp_solver.rules.budget import drop_by_budget
from scp_solver.rules.components import grow_component
from scp_solver.rules.cuts import drop_beyond_cut
from scp_solver.rules.lagrangian import drop_by_lagrangian
from scp_solver.rules.partition import drop_by_partition
from scp_solver.rules.sequence import has_changed
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.simd.bits import add, count, each, has

UNCHANGED, CHANGED, CLOSED = range(3)


@inline
def apply_rules(node: Node, goal: Goal, log: Log) -> int:
    """Apply the problem's rules until one has an effect, write its step, and return that effect."""
    before, state = log_set(log, steps.BEFORE), log.state
    for word in range(node.words):
        before[word] = node.candidates[word]
    size = count(before, node.words)
    if goal.techniques.is_defective:
        is_open = drop_by_budget(node, goal, state)
        if not is_open or has_changed(node, size):
            witness(log, _level(node, goal))
            return _conclude(node, log, steps.COLORS, is_open)
    is_open = drop_by_partition(node, goal, state)
    if not is_open or has_changed(node, size):
        if _witness_groups(node, goal, log) >= 0 and not is_open:
            _write_failing_member(node, log)
            return CLOSED
        return _conclude(node, log, steps.PARTITION, is_open)
    if goal.techniques.is_bundle:
        is_open = drop_beyond_cut(node, goal, state)
        if not is_open or has_changed(node, size):
            write_cut(node, log)
            return CHANGED if is_open else CLOSED
    is_open = drop_by_lagrangian(node, goal, state)
    if not is_open or has_changed(node, size):
        _witness_prices(node, log)
        return _conclude(node, log, steps.PRICES, is_open)
    return UNCHANGED


@hot
def _conclude(node: Node, log: Log, kind: int, is_open: bool) -> int:
    has_lists = is_open
    for word in range(node.words):
        log_set(log, steps.LEAVING)[word] = (
            log_set(log, steps.BEFORE)[word] & ~node.candidates[word]
        )
        log_set(log, steps.JOINING)[word] = node.forced[word]
        is_open = is_open and not node.forced[word] & ~node.candidates[word]
    write_step(node, log, kind, has_lists)
    return CHANGED if is_open else CLOSED


@inline
def _level(node: Node, goal: Goal) -> int:
    """The highest of the lowest weights that are needed, or one beyond the budget."""
    left, needed = goal.missing - node.header[MISSING], goal.target - node.header[SIZE]
    for weight in range(min(left, 64 * node.words - 1) + 1):
        needed -= scratch_list(node, scratch.WITH_WEIGHT)[weight]
        if needed <= 0:
            return max(weight, 1)
    return int(left + 1)


@hot
def _witness_groups(node: Node, goal: Goal, log: Log) -> int:
    """Returns the margin. The owners come without their number, but no later entry has a gain."""
    rest, group = log_set(log, steps.REST), log_set(log, steps.GROUP)
    for word in range(node.words):
        rest[word] = log_set(log, steps.BEFORE)[word]
    margin = node.header[SIZE] + count(rest, node.words) - goal.target
    for index in range(node.header[SIZE]):
        owner = scratch_list(node, scratch.OWNERS)[index]
        if margin < 0 or not (0 <= owner < 64 * node.words and has(node.members, owner)):
            break
        gain = count_non_neighbors(node, owner, rest) - node.slack[owner]
        if gain <= 0:
            break
        margin -= gain
        witness(log, 1)
        witness(log, names(node)[owner])
        for word in range(node.words):
            rest[word] &= ~non_neighbors(node, owner, word)
    while count(rest, node.words) > count(scratch_set(node, scratch.REST), node.words):
        size = grow_component(node, rules_of(goal).largest_part(goal), rest, group)
        margin -= size - goal.s
        witness(log, size)
        for vertex in each(group, node.words):
            witness(log, names(node)[vertex])
        for word in range(node.words):
            rest[word] ^= group[word]
    return int(margin)


@inline
def _write_failing_member(node: Node, log: Log) -> None:
    """The partition's bound holds, but not with the member that lowers it most."""
    losses, rest = scratch_counts(node, scratch.LACKING), scratch_set(node, scratch.REST)
    for member in each(node.members, node.words):
        losses[member] += count_non_neighbors(node, member, rest) - node.slack[member]
    for word in range(node.words):
        log_set(log, steps.LEAVING)[word] = log_set(log, steps.JOINING)[word] = 0
    add(log_set(log, steps.LEAVING), best_of(node, node.members, losses))
    write_step(node, log, steps.PARTITION, True)


@hot
def write_cut(node: Node, log: Log) -> None:
    for word in range(node.words):
        log_set(log, steps.LEAVING)[word] = scratch_set(node, scratch.FAR)[word]
        log_set(log, steps.JOINING)[word] = 0
    write_step(node, log, steps.CUT, True)


@inline
def _witness_prices(node: Node, log: Log) -> None:
    for vertex in each(scratch_set(node, scratch.ACTIVE), node.words):
        if multipliers(node)[vertex]:
            witness(log, names(node)[vertex])
            witness(log, multipliers(node)[vertex])
