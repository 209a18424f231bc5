"""The branch and bound: tighten a node, then try one candidate in the set and out of it.

It stops at each set, and leaves what becomes of that to its caller: `engine.maximize` keeps it and
raises the target, `engine.listing` hands it on, and `certifying` refutes a claim with it. Given a
log, the rules write the tree down in preorder.
"""

from scp_solver.arrays import Integers, Vertices
from scp_solver.model.goal import Goal
from scp_solver.model.log import COLORS, WITNESS, is_full, note, write_branch, write_step
from scp_solver.model.node import (
    CELLS_NEEDED,
    CLIQUE,
    COLORED_FOR,
    DEAD,
    END,
    FOUND,
    GAVE_UP,
    KIND,
    MISSING,
    MOST_NARROW,
    NARROW,
    NO_VERTEX,
    OPEN,
    PARENT,
    SIZE,
    TOP,
    WIDE,
    WORK,
    Node,
    headroom,
    live_set,
    narrowed,
    node_at,
    non_neighbors,
    report_set,
    spare,
)
from scp_solver.model.stack import compact, push_copy
from scp_solver.rule_sets.family import apply_rules, choose_pivot, include_forced
from scp_solver.rules.coloring import leave_uncolored
from scp_solver.rules.degrees import drop_low_degrees
from scp_solver.rules.dominance import split_by_dominance
from scp_solver.rules.rule import has_changed
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.reporting import count_node, expired, interrupted
from scp_solver.runtime.simd.bits import add, count, discard, last, words_for
from scp_solver.runtime.simd.pointers import distance, start_of
from scp_solver.runtime.state import RunState

_WORK_PER_CLOCK_READ = 64


@hot
def explore(cells: Integers, goal: Goal, budget: int, found: Vertices, state: RunState) -> int:
    """Search the loaded part, and return its outcome. OPEN means out of budget or of cells.

    Work is counted in words of matrix per 64 rows. A node that is FOUND stays on the stack.
    """
    stack = start_of(cells)
    frame = stack[TOP]
    work, next_clock_read, outcome = 0, 1, OPEN  # the caller has just read the clock
    while outcome == OPEN and frame and work < budget:
        node = node_at(stack, frame)
        if node.header[END] + headroom(node.words) > len(cells):
            stack[CELLS_NEEDED] = node.header[END] + headroom(node.words)
            break
        count_node(state)
        if node.header[KIND] == NARROW:
            work += node.words * node.words
            outcome, frame = _visit(narrowed(node), goal, found, state)
        elif node.header[KIND] == WIDE:
            work += node.words * node.words
            outcome, frame = _visit(node, goal, found, state)
        else:
            work += node.words
            outcome, frame = _visit_clique(node, goal, found)
        if work >= next_clock_read and outcome == OPEN:
            next_clock_read = work + _WORK_PER_CLOCK_READ
            outcome = GAVE_UP if expired(state) or is_full(goal.log) else OPEN
    stack[TOP] = frame
    stack[WORK] += work
    return outcome if frame else DEAD


@inline
def _visit(node: Node, goal: Goal, found: Vertices, state: RunState) -> tuple[int, int]:
    """Take one step at a node. Returns the search's outcome so far, and the next frame."""
    frame = distance(node.stack, node.header)
    outcome = _tighten(node, goal, state)
    if outcome == DEAD:
        return OPEN, node.header[PARENT]
    if outcome == FOUND:
        report_set(node, node.members, found)
    if outcome != OPEN or node.header[KIND] == CLIQUE:
        return outcome, frame
    size = goal.target + spare(node, goal)
    kind = NARROW if max(size, goal.s) <= MOST_NARROW else WIDE
    if kind != node.header[KIND] or 4 * words_for(size) <= 3 * node.words:
        return OPEN, compact(node.stack, frame, words_for(size), kind)
    pivot = choose_pivot(node, goal, state)
    if pivot == NO_VERTEX:
        report_set(node, live_set(node), found)
        return FOUND, frame
    # The child is the branch with the pivot; the node itself becomes the branch without it.
    child_frame = push_copy(node)
    split_by_dominance(node, goal, pivot, node_at(node.stack, child_frame).forced)
    return OPEN, child_frame


@inline
def _tighten(node: Node, goal: Goal, state: RunState) -> int:
    """Apply the problem's rules until none changes the node, and return its outcome."""
    while True:
        if is_full(goal.log):
            return GAVE_UP
        outcome = include_forced(node, goal, state)
        if outcome != OPEN:
            return outcome
        if node.header[SIZE] >= goal.target:
            return FOUND
        if goal.techniques.coloring and (goal.s == 1 or node.header[MISSING] == goal.missing):
            node.header[KIND] = CLIQUE
            return OPEN
        if not drop_low_degrees(node, goal, state):
            break
        before = count(node.candidates, node.words)
        if not apply_rules(node, goal, state):
            break
        if not has_changed(node, before):
            return OPEN
    return GAVE_UP if interrupted(state) else DEAD


@inline
def _visit_clique(node: Node, goal: Goal, found: Vertices) -> tuple[int, int]:
    """`_visit` where only a clique can be added. One colouring serves all of a node's branches."""
    frame = distance(node.stack, node.header)
    if node.header[SIZE] >= goal.target:
        report_set(node, node.members, found)
        return FOUND, frame
    if node.header[COLORED_FOR] != goal.target:
        node.header[COLORED_FOR] = goal.target
        branches = leave_uncolored(node, goal)
        words = words_for(goal.target + spare(node, goal))
        if branches >= goal.techniques.compacting_branches and 4 * words <= 3 * node.words:
            return OPEN, compact(node.stack, frame, words, CLIQUE)
    pivot = last(node.forced, node.words)
    if pivot == NO_VERTEX:
        note(goal.log, WITNESS, 1)  # with the branches gone, the checker finds the same colours
        write_step(goal.log, COLORS)
        return OPEN, node.header[PARENT]
    write_branch(goal.log, node, pivot)
    discard(node.forced, pivot)
    discard(node.candidates, pivot)
    child_frame = push_copy(node)
    child = node_at(node.stack, child_frame)
    add(child.members, pivot)
    child.header[SIZE] += 1
    child.header[COLORED_FOR] = 0
    for word in range(node.words):
        child.candidates[word] &= ~non_neighbors(node, pivot, word)
    return OPEN, child_frame
