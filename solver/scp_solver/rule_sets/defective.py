"""s-defective cliques: at most s edges are missing, so that they are (s + 1)-plexes."""

import numpy as np

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.log import DEGREES, write_step
from scp_solver.model.node import (
    DEAD,
    MISSING,
    NO_VERTEX,
    OPEN,
    Node,
    best_of,
    count_non_neighbors,
    live_set,
    scratch_counts,
    scratch_set,
)
from scp_solver.rules.branching import BY_LOSS, is_plex
from scp_solver.rules.budget import drop_by_budget
from scp_solver.rules.lagrangian import drop_by_lagrangian
from scp_solver.rules.partition import drop_by_partition
from scp_solver.rules.radius import last_links_by_degree, radius_by_degree, removable_by_degree
from scp_solver.rules.rule import in_order
from scp_solver.runtime.jit import inline
from scp_solver.runtime.simd.bits import discard, each
from scp_solver.runtime.simd.lanes import highest, load
from scp_solver.runtime.state import RunState

apply_rules = in_order(drop_by_budget, drop_by_partition, drop_by_lagrangian)
radius, last_links, removable = radius_by_degree, last_links_by_degree, removable_by_degree


def goal_for(s: int, techniques: np.void) -> Goal:
    return Goal(s + 1, 0, s, techniques)


@inline
def check_newcomer(node: Node, goal: Goal, vertex: int, state: RunState) -> int:
    if node.header[MISSING] <= goal.missing:
        return OPEN
    to_blame, least = scratch_set(node, scratch.TO_BLAME), goal.s
    for word in range(node.words):
        to_blame[word] = node.members[word]
    discard(to_blame, vertex)
    for word in range(node.words):
        least = min(least, -highest(to_blame[word], 0 - load(node.slack, word)))
    for word in range(node.words):
        to_blame[word] &= load(node.slack, word) == least
    write_step(goal.log, DEGREES)
    return DEAD


@inline
def choose_pivot(node: Node, goal: Goal, state: RunState) -> int:
    if is_plex(node) and _missing_edges(node) <= goal.missing:
        return NO_VERTEX
    if goal.target < 2 * goal.s - 1:
        return BY_LOSS
    return best_of(node, node.candidates, scratch_counts(node, scratch.EXPENSE))


@inline
def _missing_edges(node: Node) -> int:
    live, ends = live_set(node), 0
    for vertex in each(live, node.words):
        ends += count_non_neighbors(node, vertex, live)
    return ends // 2
