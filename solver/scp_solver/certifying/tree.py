"""One step of the engine's branch and bound, written down in preorder.

Vertices are named by their place in the ball, so moving a node into a smaller matrix needs no step.
"""

from scp_solver.arrays import Vertices
from scp_solver.certifying import log as steps
from scp_solver.certifying.log import Log, log_set, witness, write_step
from scp_solver.certifying.witnesses import CHANGED, CLOSED, apply_rules, write_cut
from scp_solver.engine.goal import Goal, rules_of
from scp_solver.engine.node import (
    CLIQUE,
    COLORED_FOR,
    DEAD,
    FOUND,
    KIND,
    MISSING,
    NO_VERTEX,
    OPEN,
    PARENT,
    SIZE,
    WIDE,
    Node,
    live_set,
    names,
    node_at,
    non_neighbors,
    report_set,
    spare,
)
from scp_solver.engine.stack import compact, push_copy
from scp_solver.rules.coloring import leave_uncolored
from scp_solver.rules.degrees import drop_low_degrees
from scp_solver.rules.dominance import split_by_dominance
from scp_solver.rules.membership import include_forced
from scp_solver.runtime.jit import inline
from scp_solver.runtime.simd.bits import add, count, discard, first, has, last, words_for
from scp_solver.runtime.simd.pointers import distance


@inline
def visit(node: Node, goal: Goal, found: Vertices, log: Log) -> tuple[int, int]:
    """Returns the search's outcome so far, and the next frame."""
    frame, parent = distance(node.stack, node.header), node.header[PARENT]
    outcome = OPEN if node.header[KIND] == CLIQUE else _admit(node, goal, log)
    if outcome != OPEN:
        return (OPEN, parent) if outcome == DEAD else (outcome, frame)
    if node.header[SIZE] >= goal.target:
        report_set(node, node.members, found)
        return FOUND, frame
    if goal.s == 1 or node.header[MISSING] == goal.missing:
        node.header[KIND] = CLIQUE
        return OPEN, _visit_clique(node, goal, log)
    before = count(node.candidates, node.words)
    is_open = drop_low_degrees(node, goal, log.state)
    if not is_open or count(node.candidates, node.words) < before:
        write_step(node, log, steps.DEGREES, False)
    effect = apply_rules(node, goal, log) if is_open else CLOSED
    if effect == CLOSED or effect == CHANGED:
        return OPEN, parent if effect == CLOSED else frame
    words = words_for(goal.target + spare(node, goal))
    if 4 * words <= 3 * node.words:
        return OPEN, compact(node.stack, frame, words, WIDE)
    pivot = rules_of(goal).choose_pivot(node, goal, log.state)
    if pivot == NO_VERTEX:
        report_set(node, live_set(node), found)
        return FOUND, frame
    return OPEN, _branch(node, goal, pivot, log)


@inline
def _admit(node: Node, goal: Goal, log: Log) -> int:
    """The step that forced vertices has made them members already. Close the node if they clash."""
    outcome = include_forced(node, goal, log.state)
    if outcome == DEAD:
        if goal.techniques.is_bundle and has(node.candidates, first(node.forced, node.words)):
            write_cut(node, log)
        else:
            write_step(node, log, steps.DEGREES, False)
    return outcome


@inline
def _branch(node: Node, goal: Goal, pivot: int, log: Log) -> int:
    frame = push_copy(node)
    child = node_at(node.stack, frame)
    leaving, joining = log_set(log, steps.LEAVING), log_set(log, steps.JOINING)
    split_by_dominance(node, goal, pivot, child.forced)
    for word in range(node.words):
        leaving[word] = child.candidates[word] & ~node.candidates[word]
        joining[word] = child.forced[word]
    discard(leaving, pivot)
    discard(joining, pivot)
    witness(log, names(node)[pivot])
    write_step(node, log, steps.BRANCH, True)
    return frame


@inline
def _visit_clique(node: Node, goal: Goal, log: Log) -> int:
    """Once the uncoloured candidates are gone, a greedy colouring finds the same colours again."""
    if not node.header[COLORED_FOR]:
        node.header[COLORED_FOR] = goal.target
        branches = leave_uncolored(node, goal)
        words = words_for(goal.target + spare(node, goal))
        if branches >= goal.techniques.compacting_branches and 4 * words <= 3 * node.words:
            return compact(node.stack, distance(node.stack, node.header), words, CLIQUE)
    pivot = last(node.forced, node.words)
    if pivot == NO_VERTEX:
        witness(log, 1)
        write_step(node, log, steps.COLORS, False)
        return int(node.header[PARENT])
    witness(log, names(node)[pivot])
    write_step(node, log, steps.BRANCH, False)
    discard(node.forced, pivot)
    discard(node.candidates, pivot)
    frame = push_copy(node)
    child = node_at(node.stack, frame)
    add(child.members, pivot)
    child.header[SIZE] += 1
    child.header[COLORED_FOR] = 0
    for word in range(node.words):
        child.candidates[word] &= ~non_neighbors(node, pivot, word)
    return frame
