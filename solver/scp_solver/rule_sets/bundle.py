"""s-bundles: s-plexes that no small cut parts."""

import numpy as np

from scp_solver.model import scratch
from scp_solver.model.goal import UNLIMITED, Goal
from scp_solver.model.log import CUT, LEAVING, note_set, write_step
from scp_solver.model.node import DEAD, NO_VERTEX, OPEN, Node, live_set, scratch_set
from scp_solver.rules.branching import BY_LOSS, is_plex
from scp_solver.rules.connectivity import check_connectivity
from scp_solver.rules.cuts import drop_beyond_cut
from scp_solver.rules.lagrangian import drop_by_lagrangian
from scp_solver.rules.partition import drop_by_partition
from scp_solver.rules.rule import in_order
from scp_solver.rules.supply import drop_by_supply
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.simd.bits import each
from scp_solver.runtime.state import RunState

apply_rules = in_order(drop_by_supply, drop_by_partition, drop_beyond_cut, drop_by_lagrangian)


def goal_for(s: int, techniques: np.void) -> Goal:
    return Goal(s, 0, UNLIMITED, techniques, is_connected=True)


@inline
def radius(goal: Goal) -> int:
    """In a k-connected set, each layer of a breadth-first search but the last holds k vertices."""
    return (goal.target - 2) // (goal.target - goal.s) + 1


@inline
def last_links(goal: Goal) -> int:
    """The last layer has only the vertices that the others leave, so most links go one step in."""
    k = goal.target - goal.s
    return k - (goal.target - 2) % k


@inline
def removable(goal: Goal) -> int:
    return goal.target - goal.s - 1


@inline
def check_newcomer(node: Node, goal: Goal, vertex: int, state: RunState) -> int:
    outcome = check_connectivity(node, goal, node.members, vertex, state)
    if outcome == DEAD:
        far = scratch_set(node, scratch.FAR)
        for word in range(node.words):
            scratch_set(node, scratch.TO_BLAME)[word] = far[word]
        note_set(goal.log, LEAVING, node, far)
        write_step(goal.log, CUT)
    return outcome


@inline
def choose_pivot(node: Node, goal: Goal, state: RunState) -> int:
    return _beside_a_cut(node, goal, state) if is_plex(node) else BY_LOSS


@hot
def _beside_a_cut(node: Node, goal: Goal, state: RunState) -> int:
    """S ∪ C is an s-plex and S an s-bundle, so any cut too small has a candidate beside it."""
    for vertex in each(node.candidates, node.words):
        # Out of time, any candidate will do: branching on it loses no set.
        if check_connectivity(node, goal, live_set(node), vertex, state) != OPEN:
            return int(vertex)
    return NO_VERTEX
