"""s-plexes: each member has at most s - 1 non-neighbours in the set."""

import numpy as np

from scp_solver.model.goal import UNLIMITED, Goal
from scp_solver.model.node import NO_VERTEX, OPEN, Node
from scp_solver.rules.branching import BY_LOSS, is_plex
from scp_solver.rules.lagrangian import drop_by_lagrangian
from scp_solver.rules.partition import drop_by_partition
from scp_solver.rules.radius import last_links_by_degree, radius_by_degree, removable_by_degree
from scp_solver.rules.rule import in_order
from scp_solver.rules.supply import drop_by_supply
from scp_solver.runtime.jit import inline
from scp_solver.runtime.state import RunState

apply_rules = in_order(drop_by_supply, drop_by_partition, drop_by_lagrangian)
radius, last_links, removable = radius_by_degree, last_links_by_degree, removable_by_degree


def goal_for(s: int, techniques: np.void) -> Goal:
    return Goal(s, 0, UNLIMITED, techniques)


@inline
def check_newcomer(node: Node, goal: Goal, vertex: int, state: RunState) -> int:
    return OPEN


@inline
def choose_pivot(node: Node, goal: Goal, state: RunState) -> int:
    return NO_VERTEX if is_plex(node) else BY_LOSS
