"""The cut rule, after the local vertex connectivity of SymBD (SIGMOD 2025).

The set sought is k-connected, for k = target - s. So it cannot have vertices on both sides of a
cut of S ∪ C with fewer than k vertices, and the side without a member can go.
"""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.log import CUT, LEAVING, note_set, write_step
from scp_solver.model.node import (
    CUTS_PAUSE,
    CUTS_WAIT,
    SIZE,
    Node,
    best_of,
    live_set,
    non_neighbors,
    non_neighbors_among,
    scratch_counts,
    scratch_set,
)
from scp_solver.rules.paths import are_separable
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.machine import lowest_bit
from scp_solver.runtime.simd.bits import add, count
from scp_solver.runtime.state import RunState

_MOST_WORDS = 16


@inline
def drop_beyond_cut(node: Node, goal: Goal, state: RunState) -> bool:
    """Drop one side of a small cut, if it is time to look for one. False if the node is dead.

    Most graphs have no such cuts, so the pause before the next look doubles whenever one fails.
    """
    stack = node.stack
    may_have_cut = goal.s > 2 and node.header[SIZE] > 0
    if not (may_have_cut and goal.techniques.cuts and node.words <= _MOST_WORDS):
        return True
    stack[CUTS_WAIT] -= 1
    if stack[CUTS_WAIT] >= 0:
        return True
    weakest = best_of(node, node.members, scratch_counts(node, scratch.EXCESS))
    if not _find_cut(node, goal.target - goal.s, weakest):
        pause = min(2 * stack[CUTS_PAUSE] + 1, goal.techniques.longest_cut_pause)
        stack[CUTS_PAUSE] = stack[CUTS_WAIT] = pause
        return True
    stack[CUTS_PAUSE] >>= 1
    far = scratch_set(node, scratch.FAR)
    note_set(goal.log, LEAVING, node, far)
    write_step(goal.log, CUT)
    for word in range(node.words):
        if far[word] & node.members[word]:
            return False
        node.candidates[word] &= ~far[word]
    return True


@hot
def _find_cut(node: Node, k: int, member: int) -> bool:
    """Whether fewer than k vertices part the member from others, which are then FAR."""
    live, linked = live_set(node), scratch_set(node, scratch.LINKED)
    for word in range(node.words):
        linked[word] = live[word] & ~non_neighbors(node, member, word)
    while True:
        doubtful = _spread_links(node, k)
        if doubtful < 0 or are_separable(node, live, member, doubtful, k):
            return doubtful >= 0
        add(linked, doubtful)


@inline
def _spread_links(node: Node, k: int) -> int:
    """Grow the linked set, which no small cut parts from the member; return a vertex outside it.

    A vertex with k linked neighbours is linked, as a small cut spares one of them.
    """
    live, linked = live_set(node), scratch_set(node, scratch.LINKED)
    while True:
        grown = 0
        doubtful = -1
        for block in range(node.words):
            undecided = live[block] & ~linked[block]
            if undecided:
                most_missed = count(linked, node.words) - k
                joined = undecided & (non_neighbors_among(node, block, linked) <= most_missed)
                linked[block] |= joined
                grown |= joined
                doubtful = 64 * block + lowest_bit(undecided)
        if not grown:
            return doubtful
