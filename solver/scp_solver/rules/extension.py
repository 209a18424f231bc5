"""Outsiders: vertices that are no candidates, but may show that a node's sets are not maximal.

A connected set that lies in a larger one also lies in one that has a single vertex more. So a set
is maximal unless an outsider extends it.
"""

from scp_solver.model import scratch
from scp_solver.model.goal import UNLIMITED, Goal
from scp_solver.model.node import (
    OPEN,
    SIZE,
    Node,
    count_non_neighbors,
    live_set,
    scratch_counts,
    scratch_set,
    sets_end,
    spare,
)
from scp_solver.rules.connectivity import check_connectivity
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.machine import lowest_bit
from scp_solver.runtime.simd.bits import Bits, add, count, discard, each
from scp_solver.runtime.simd.lanes import load
from scp_solver.runtime.simd.pointers import advance
from scp_solver.runtime.state import RunState


@inline
def outsiders(node: Node) -> Bits:
    """They lie where the multipliers would, of which this search has none."""
    return advance(node.header, sets_end(node.words) + 16 * node.words)


@inline
def drop_idle_outsiders(node: Node, goal: Goal) -> None:
    """The degree rule, for an outsider and a set that reaches the target without it."""
    room = spare(node, goal)
    for word in range(node.words):
        outsiders(node)[word] &= load(scratch_counts(node, scratch.EXCESS), word) <= room


@inline
def harmless_misses(goal: Goal) -> int:
    """With so few non-neighbours, a vertex extends any set with which it forms an s-plex.

    A cut that spoils a bundle but not a plex has two vertices or more on each side.
    """
    if goal.missing < UNLIMITED:
        return 0
    return min(goal.s - 1, 1) if goal.is_connected else goal.s - 1


@inline
def has_extender(node: Node, goal: Goal, misses: int, is_whole: bool, state: RunState) -> bool:
    """Whether an outsider with at most so many non-neighbours in S ∪ C extends every set in it; or,
    if it `is_whole`, that one set. None of them may be without slack there. It needs EXCESS."""
    excess, full = scratch_counts(node, scratch.EXCESS), scratch_set(node, scratch.SATURATED)
    live = live_set(node)
    for word in range(node.words):
        full[word] = live[word] & (load(excess, word) >= 0)
    for word in range(node.words):
        fitting = outsiders(node)[word] & (load(excess, word) <= misses - (goal.s - 1))
        while fitting:
            vertex = 64 * word + lowest_bit(fitting)
            fitting &= fitting - 1
            if count_non_neighbors(node, vertex, full):
                continue
            if not is_whole:
                if goal.s - 1 - node.slack[vertex] < node.header[SIZE]:  # it has a link to S
                    return True
            elif excess[vertex] + goal.s - 1 < count(live, node.words) and (
                not goal.is_connected or _extends_bundle(node, goal, live, vertex, state)
            ):
                return True
    return False


@hot
def _extends_bundle(node: Node, goal: Goal, bundle: Bits, vertex: int, state: RunState) -> bool:
    add(bundle, vertex)
    outcome = check_connectivity(node, goal, bundle, vertex, state)
    discard(bundle, vertex)
    return outcome == OPEN


@inline
def missing_edges(node: Node, goal: Goal) -> int:
    """Of S ∪ C. It needs EXCESS."""
    ends = 0
    for vertex in each(live_set(node), node.words):
        ends += scratch_counts(node, scratch.EXCESS)[vertex] + goal.s - 1
    return ends // 2
