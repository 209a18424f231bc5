"""How far apart two members of a connected s-plex of t vertices can be, for k = t - s.

On a shortest path, the vertices at distances 0, 3, 6, ... have no neighbour in common. So a path of
length d ≥ 2 needs (d // 3 + 1)(k + 1) + d % 3 vertices in all.
"""

from scp_solver.model.goal import Goal, least_degree
from scp_solver.runtime.jit import inline


@inline
def radius_by_degree(goal: Goal) -> int:
    group = least_degree(goal) + 1
    groups, left = goal.target // group, goal.target % group
    if groups == 1:
        return 2 if left else 1
    return 3 * (groups - 1) + min(left, 2)


@inline
def last_links_by_degree(goal: Goal) -> int:
    """Two non-neighbours have 2k links to the other t - 2 members, so some end at the same."""
    return max(2 * least_degree(goal) + 2 - goal.target, 1)


@inline
def removable_by_degree(goal: Goal) -> int:
    """Any 2s - 1 members of an s-plex are connected, as two non-neighbours share a neighbour."""
    return goal.target - (2 * goal.s - 1)
