"""The partition bound, alone and with each vertex forced in.

A member admits only `slack` more non-neighbours. So these are cut out of the candidates as a
group with that many places, and the member is the group's owner. An s-component is a group with s
places and no owner. The rest count in full.

With a vertex u forced in, the bound falls in two ways. Each owner that is not adjacent to u has one
place less. And where u has too few neighbours in a group, or in the rest, the places would go to
its own non-neighbours, of which it admits only its slack.
"""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.log import (
    JOINING,
    LEAVING,
    PARTITION,
    WITNESS,
    Log,
    conclude,
    forget_effect,
    note,
    note_set,
    note_word,
)
from scp_solver.model.node import (
    DEPTH,
    Node,
    count_non_neighbors,
    names,
    non_neighbors,
    non_neighbors_among,
    scratch_counts,
    scratch_list,
    scratch_set,
    spare,
)
from scp_solver.rules.components import grow_component, largest_part
from scp_solver.rules.rule import drop, force, is_overdue, rule
from scp_solver.runtime.jit import inline
from scp_solver.runtime.simd.bits import count, each
from scp_solver.runtime.simd.lanes import larger, load, store, where
from scp_solver.runtime.state import RunState

_LARGEST_COMPONENT_S = 32  # growing one reads no clock, and takes time in proportion to s


@rule
def drop_by_partition(node: Node, goal: Goal, state: RunState) -> bool:
    """Drop the candidates whose bound misses the target. False if the node is dead.

    It needs EXCESS. It leaves LOSS, how far each vertex lowers the bound; UNGROUPED, the candidates
    without an owner; and it forces the candidates without which the bound misses the target.
    """
    margin, owners = _choose_owners(node, goal.log, spare(node, goal), state)
    if margin < 0:
        return conclude(goal.log, PARTITION, False)
    rest = scratch_set(node, scratch.REST)
    for word in range(node.words):
        scratch_set(node, scratch.UNGROUPED)[word] = rest[word]
        rest[word] = node.candidates[word]
        store(scratch_counts(node, scratch.LACKING), word, 0)
        store(scratch_counts(node, scratch.HITS), word, 0)
    for index in range(owners):
        if is_overdue(node, state):
            return False
        _cut_out_group(node, scratch_list(node, scratch.OWNERS)[index])
    # Deeper down and for larger s, s-components save fewer nodes than they cost.
    is_shallow = node.header[DEPTH] < goal.techniques.component_depth
    if goal.s <= 2 or (is_shallow and goal.s <= _LARGEST_COMPONENT_S):
        margin = _cut_out_components(node, goal, margin, state)
    return conclude(goal.log, PARTITION, margin >= 0 and _drop_losers(node, goal.log, margin))


@inline
def _choose_owners(node: Node, log: Log, margin: int, state: RunState) -> tuple[int, int]:
    """List owners, greedily by the candidates saved per place. Returns the margin and their number.

    The margin is the bound less the target.
    """
    rest, eligible = scratch_set(node, scratch.REST), scratch_set(node, scratch.GROUP)
    owners = scratch_list(node, scratch.OWNERS)
    for word in range(node.words):
        rest[word] = node.candidates[word]
        eligible[word] = node.members[word] & (load(scratch_counts(node, scratch.EXCESS), word) > 0)
    listed = chosen = 0
    for member in each(eligible, node.words):
        owners[listed] = member
        listed += 1
    while chosen < listed and margin >= 0:
        if is_overdue(node, state):
            return -1, 0
        best, best_gain, best_cost = -1, 0, 1
        kept = chosen
        for index in range(chosen, listed):
            member = owners[index]
            gain = count_non_neighbors(node, member, rest) - node.slack[member]
            cost = node.slack[member] + 1
            if gain * best_cost > best_gain * cost:
                best, best_gain, best_cost = kept, gain, cost
            owners[kept] = member
            kept += gain > 0
        if best < 0:
            break
        listed = kept
        owners[chosen], owners[best] = owners[best], owners[chosen]
        for word in range(node.words):
            rest[word] &= ~non_neighbors(node, owners[chosen], word)
        note(log, WITNESS, 1)
        note(log, WITNESS, names(node)[owners[chosen]])
        margin -= best_gain
        chosen += 1
    return margin, chosen


@inline
def _cut_out_group(node: Node, owner: int) -> None:
    """Cut out an owner's group, and count for each vertex the places that its neighbours lack."""
    rest, group = scratch_set(node, scratch.REST), scratch_set(node, scratch.GROUP)
    lacking, hits = scratch_counts(node, scratch.LACKING), scratch_counts(node, scratch.HITS)
    surplus = count_non_neighbors(node, owner, rest) - node.slack[owner]
    for word in range(node.words):
        group[word] = rest[word] & non_neighbors(node, owner, word)
        rest[word] ^= group[word]
    for block in range(node.words):
        hit = non_neighbors(node, owner, block) & node.candidates[block]
        unfilled = non_neighbors_among(node, block, group) - surplus
        unfilled = where(hit & ~group[block], unfilled - 1, unfilled)
        store(lacking, block, load(lacking, block) + larger(unfilled, 0))
        store(hits, block, where(hit, load(hits, block) + 1, load(hits, block)))


@inline
def _cut_out_components(node: Node, goal: Goal, margin: int, state: RunState) -> int:
    """Cut s-components out of the rest, unless the margin is beyond their reach; return it."""
    rest, group = scratch_set(node, scratch.REST), scratch_set(node, scratch.GROUP)
    lacking = scratch_counts(node, scratch.LACKING)
    s, left = goal.s, count(rest, node.words)
    if margin >= goal.techniques.component_reach * left:
        return margin
    while left > s and margin >= 0:
        if is_overdue(node, state):
            return -1
        surplus = grow_component(node, largest_part(goal), rest, group) - s
        if surplus <= 0:
            break
        note(goal.log, WITNESS, surplus + s)
        note_set(goal.log, WITNESS, node, group)
        margin -= surplus
        left -= surplus + s
        for block in range(node.words):
            rest[block] ^= group[block]
            unfilled = non_neighbors_among(node, block, group) - surplus
            store(lacking, block, load(lacking, block) + larger(unfilled, 0))
    return margin


@inline
def _drop_losers(node: Node, log: Log, margin: int) -> bool:
    rest = scratch_set(node, scratch.REST)
    for block in range(node.words):
        lacking = load(scratch_counts(node, scratch.LACKING), block) + non_neighbors_among(
            node, block, rest
        )
        unwelcome = lacking - load(node.slack, block)
        # A candidate fills one of the places that it uses up, so only the others are lost.
        wasted = larger(load(scratch_counts(node, scratch.HITS), block) - 1, 0)
        failing = larger(unwelcome, 0) + wasted > margin
        forced = 0 if margin else rest[block]
        clash = failing & (node.members[block] | forced)
        if clash:
            forget_effect(log)  # one vertex is enough
            note_word(log, LEAVING, node, block, clash & -clash)
            note_word(log, JOINING, node, block, clash & -clash & forced)
            return False
        drop(node, log, block, failing)
        force(node, log, block, forced)
        store(scratch_counts(node, scratch.LOSS), block, unwelcome + wasted)
    return True
