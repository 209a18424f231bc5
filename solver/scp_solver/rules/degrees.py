"""The degree rule.

A vertex's *excess* is its non-neighbours among the candidates less its slack: so many candidates
must be left out if it is in the set. If fewer can be spared, it cannot be in the set.
"""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.log import DEGREES, write_step
from scp_solver.model.node import Node, non_neighbors_among, scratch_counts, spare
from scp_solver.rules.rule import is_overdue, rule
from scp_solver.runtime.machine import popcount
from scp_solver.runtime.simd.lanes import load, store
from scp_solver.runtime.state import RunState


@rule
def drop_low_degrees(node: Node, goal: Goal, state: RunState) -> bool:
    """Apply the rule to a fixed point, leaving EXCESS up to date. False if the node is dead."""
    excesses = scratch_counts(node, scratch.EXCESS)
    room = before = spare(node, goal)
    settled = block = 0
    while settled < node.words and room >= 0:
        excess = non_neighbors_among(node, block, node.candidates) - load(node.slack, block)
        store(excesses, block, excess)
        failing = excess > room
        if failing & node.members[block] or is_overdue(node, state):
            room = -1
            break
        failing &= node.candidates[block]
        node.candidates[block] ^= failing
        room -= popcount(failing)
        settled = 0 if failing else settled + 1
        block = block + 1 if block + 1 < node.words else 0
    if room < max(before, 0):
        write_step(goal.log, DEGREES)  # the checker finds the vertices itself
    return room >= 0
