"""The test that an s-plex is an s-bundle, one vertex at a time and without max-flow."""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.node import DEAD, GAVE_UP, OPEN, Node, non_neighbors, scratch_set
from scp_solver.rules.paths import are_separable
from scp_solver.runtime.jit import inline
from scp_solver.runtime.reporting import expired
from scp_solver.runtime.simd.bits import Bits, count, each
from scp_solver.runtime.state import RunState

_LARGE_S = 32  # beyond this, one vertex's test can take long enough to miss the deadline


@inline
def check_connectivity(node: Node, goal: Goal, plex: Bits, vertex: int, state: RunState) -> int:
    """DEAD if a cut too small for an s-bundle parts `vertex` from another vertex of an s-plex.

    Such a cut leaves more than s vertices, at least two on each side, so for s ≤ 2 there is none.
    A cut that does not have `vertex` on either side was there without it. Sets NEAR and FAR.
    """
    paths = count(plex, node.words) - goal.s
    if goal.s <= 2 or paths <= 0:
        return OPEN
    sinks = scratch_set(node, scratch.SINKS)
    for word in range(node.words):
        sinks[word] = non_neighbors(node, vertex, word) & plex[word]
    for sink in each(sinks, node.words):
        if goal.s > _LARGE_S and expired(state):
            return GAVE_UP
        if are_separable(node, plex, vertex, sink, paths):
            return DEAD
    return OPEN
