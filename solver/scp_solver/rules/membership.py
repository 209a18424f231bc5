"""Adding a member, and dropping the candidates that it shuts out."""

from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.node import MISSING, SIZE, Node, non_neighbors, scratch_set
from scp_solver.runtime.jit import inline
from scp_solver.runtime.simd.bits import add, discard, each
from scp_solver.runtime.simd.lanes import load, store, where


@inline
def add_member(node: Node, goal: Goal, vertex: int) -> None:
    add(node.members, vertex)
    _count_member(node, goal, vertex, 1)


@inline
def remove_member(node: Node, goal: Goal, vertex: int) -> None:
    discard(node.members, vertex)
    _count_member(node, goal, vertex, -1)


@inline
def _count_member(node: Node, goal: Goal, vertex: int, change: int) -> None:
    node.header[SIZE] += change
    node.header[MISSING] += change * (goal.s - 1 - node.slack[vertex])
    for word in range(node.words):
        slack = load(node.slack, word)
        store(node.slack, word, where(non_neighbors(node, vertex, word), slack - change, slack))


@inline
def drop_shut_out(node: Node, goal: Goal, newcomer: int) -> None:
    """A candidate can never join if it misses s members, more edges than are left to miss, or a
    member without slack."""
    least_slack = max(goal.s - 1 - (goal.missing - node.header[MISSING]), 0)
    saturated = scratch_set(node, scratch.SATURATED)
    for word in range(node.words):
        slack = load(node.slack, word)
        node.candidates[word] &= slack >= least_slack
        saturated[word] = node.members[word] & non_neighbors(node, newcomer, word) & (slack == 0)
    if node.slack[newcomer] == 0:
        add(saturated, newcomer)
    for member in each(saturated, node.words):
        for word in range(node.words):
            node.candidates[word] &= ~non_neighbors(node, member, word)
