"""Vertices that are in no set, as their neighbours hold none that is s smaller.

A member has t - s neighbours in a set of t, and they are a set themselves. Where a core has a dense
centre and a fringe, the fringe's neighbourhoods are small matrices that one bound rules out, while
the whole core is too large for the strong bounds.
"""

from dataclasses import replace

import numpy as np

from scp_solver.model.core import Core, restricted
from scp_solver.model.node import DEAD, MOST_WIDE
from scp_solver.model.thinning import keep_edges
from scp_solver.subproblems.parts import Parts
from scp_solver.subproblems.subproblem import Subproblem


def probed(core: Core, parts: Parts, work: int) -> Core:
    """Try the vertices in their order, until those that stay have taken so much work."""
    goal = parts.goal._replace(target=parts.goal.target - parts.goal.s, only_connected=False)
    search = Subproblem(replace(parts, goal=goal))
    stays, wasted, each = core.end > core.first, 0, work // 4 + 1
    if (count := np.count_nonzero(stays)) > MOST_WIDE:
        return core
    for vertex in np.flatnonzero(stays):
        if wasted >= work or not parts.state.is_open:
            break
        around = core.neighbors[core.first[vertex] : core.end[vertex]]
        search.begin_whole(restricted(core, around[stays[around]]))
        before = search.work
        if search.step(each) == DEAD:
            stays[vertex] = False
        else:
            wasted += max(search.work - before, each)
    if np.count_nonzero(stays) == count:
        return core
    return keep_edges(core, stays[core.neighbors] & stays.repeat(core.end - core.first))
