"""One step at a node. Each returns the search's outcome so far, and the next frame.

FOUND means that S ∪ C is a maximal set. The two branches of a node share no set, so none is found
twice: the pivot is a member in the one, and an outsider in the other.
"""

from scp_solver.model import scratch
from scp_solver.model.goal import UNLIMITED, Goal
from scp_solver.model.node import (
    CLIQUE,
    COLORED_FOR,
    DEAD,
    FOUND,
    GAVE_UP,
    KIND,
    MISSING,
    MOST_NARROW,
    MOST_WIDE,
    NARROW,
    NO_VERTEX,
    OPEN,
    PARENT,
    SIZE,
    WIDE,
    Node,
    best_of,
    count_non_neighbors,
    live_set,
    node_at,
    non_neighbors,
    scratch_counts,
    scratch_set,
    spare,
)
from scp_solver.model.stack import compact, push_copy
from scp_solver.rules.budget import drop_by_budget
from scp_solver.rules.connectivity import check_connectivity
from scp_solver.rules.degrees import drop_low_degrees
from scp_solver.rules.extension import (
    drop_idle_outsiders,
    harmless_misses,
    has_extender,
    missing_edges,
    outsiders,
)
from scp_solver.rules.membership import add_member, drop_shut_out, remove_member
from scp_solver.rules.partition import drop_by_partition
from scp_solver.rules.reach import choose_neighbor, drop_unreachable, surely_connected
from scp_solver.rules.rule import has_changed, rule
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.reporting import interrupted
from scp_solver.runtime.simd.bits import add, count, discard, each, has, last, words_for
from scp_solver.runtime.simd.pointers import distance
from scp_solver.runtime.state import RunState

_HAS_BRANCHES = -1  # as a clique's COLORED_FOR, which no target equals


@rule
def visit(node: Node, goal: Goal, state: RunState) -> tuple[int, int]:
    frame = distance(node.stack, node.header)
    outcome = _tighten(node, goal, state)
    if outcome == DEAD:
        return OPEN, node.header[PARENT]
    if outcome != OPEN or node.header[KIND] == CLIQUE:
        return outcome, frame
    size = goal.target + spare(node, goal) + count(outsiders(node), node.words)
    kind = NARROW if max(size, goal.s) <= MOST_NARROW else WIDE
    if kind != node.header[KIND] or 4 * words_for(size) <= 3 * node.words:
        return OPEN, _compact(node, frame, words_for(size), kind)
    pivot = _choose_pivot(node, goal)
    child = _branch(node, pivot)
    add(node_at(node.stack, child).forced, pivot)
    add(node_at(node.stack, child).candidates, pivot)
    return OPEN, child


@inline
def _tighten(node: Node, goal: Goal, state: RunState) -> int:
    """Apply the rules until none changes the node, and return its outcome."""
    connected_from = surely_connected(goal)
    while _include_forced(node, goal, state):
        size = node.header[SIZE]
        if size >= connected_from and (goal.s == 1 or node.header[MISSING] == goal.missing):
            node.header[KIND] = CLIQUE
            return OPEN
        if not drop_low_degrees(node, goal, state):
            break
        before = count(node.candidates, node.words)
        if size and max(size, goal.target) < connected_from:
            if not drop_unreachable(node):
                break
            if has_changed(node, before):
                continue
        drop_idle_outsiders(node, goal)
        left = _misses_left(node, goal, state) if size else -1
        misses = left if left >= 0 else harmless_misses(goal)
        if has_extender(node, goal, misses, left >= 0, state) or interrupted(state):
            break
        if left >= 0:
            return FOUND
        if not _apply_bound(node, goal, state):
            break
        if not has_changed(node, before):
            return OPEN
    return GAVE_UP if interrupted(state) else DEAD


@inline
def _apply_bound(node: Node, goal: Goal, state: RunState) -> bool:
    if goal.missing < UNLIMITED:
        return drop_by_budget(node, goal, state)
    return drop_by_partition(node, goal, state)


@inline
def _include_forced(node: Node, goal: Goal, state: RunState) -> bool:
    """A newcomer shuts out the outsiders as it does the candidates, so they pass as such."""
    if not count(node.forced, node.words):
        return True
    for word in range(node.words):
        node.candidates[word] |= outsiders(node)[word]
    for vertex in each(node.forced, node.words):
        if not has(node.candidates, vertex):
            break
        add_member(node, goal, vertex)
        if goal.is_connected and not _stays_a_bundle(node, goal, vertex, state):
            break
        discard(node.forced, vertex)
        discard(node.candidates, vertex)
        drop_shut_out(node, goal, vertex)
    for word in range(node.words):
        outsiders(node)[word] &= node.candidates[word]
        node.candidates[word] ^= outsiders(node)[word]
    return not count(node.forced, node.words)


@hot
def _stays_a_bundle(node: Node, goal: Goal, newcomer: int, state: RunState) -> bool:
    if check_connectivity(node, goal, node.members, newcomer, state) == OPEN:
        return True
    remove_member(node, goal, newcomer)
    return False


@inline
def _misses_left(node: Node, goal: Goal, state: RunState) -> int:
    """How many non-neighbours one more member could have, if S ∪ C is a set; else less than 0."""
    excess = scratch_counts(node, scratch.EXCESS)
    if excess[best_of(node, live_set(node), excess)] > 0:
        return -1
    if goal.missing < UNLIMITED:
        return goal.missing - missing_edges(node, goal)
    return -1 if goal.is_connected and goal.s > 2 and _has_cut(node, goal, state) else goal.s - 1


@hot
def _has_cut(node: Node, goal: Goal, state: RunState) -> bool:
    """In an s-plex. Each candidate is tried against the members and the candidates before it."""
    bundle = scratch_set(node, scratch.LINKED)
    for word in range(node.words):
        bundle[word] = node.members[word]
    for vertex in each(node.candidates, node.words):
        add(bundle, vertex)
        if count_non_neighbors(node, vertex, bundle) > 1 and (
            check_connectivity(node, goal, bundle, vertex, state) != OPEN
        ):
            scratch_counts(node, scratch.EXCESS)[vertex] = 1  # which makes it the pivot
            return True
    return False


@inline
def _choose_pivot(node: Node, goal: Goal) -> int:
    """The vertex with most non-neighbours; or if that is a member, the worst of those."""
    if max(node.header[SIZE], goal.target) < surely_connected(goal):
        return choose_neighbor(node, goal)
    if goal.missing < UNLIMITED:
        return best_of(node, node.candidates, scratch_counts(node, scratch.EXPENSE))
    excess, pool = scratch_counts(node, scratch.EXCESS), scratch_set(node, scratch.PIVOTS)
    worst = best_of(node, live_set(node), excess)
    if not has(node.members, worst):
        return worst
    for word in range(node.words):
        pool[word] = node.candidates[word] & non_neighbors(node, worst, word)
    return best_of(node, pool, excess)


@inline
def _branch(node: Node, pivot: int) -> int:
    """Make the pivot an outsider. In the child that is returned, it has no role yet."""
    discard(node.candidates, pivot)
    child = push_copy(node)
    for word in range(node.words):
        outsiders(node_at(node.stack, child))[word] = outsiders(node)[word]
    add(outsiders(node), pivot)
    return child


@hot
def _compact(node: Node, frame: int, words: int, kind: int) -> int:
    """The outsiders move as candidates that are forced, of which there are no others now."""
    for word in range(node.words):
        node.forced[word] = outsiders(node)[word]
        node.candidates[word] |= node.forced[word]
    frame = compact(node.stack, frame, words, kind)
    new = node_at(node.stack, frame)
    for word in range(words):
        outsiders(new)[word], new.forced[word] = new.forced[word], 0
        new.candidates[word] ^= outsiders(new)[word]
    return frame


@inline
def visit_clique(node: Node, goal: Goal) -> tuple[int, int]:
    """Where only a clique can be added."""
    if node.words == 1:
        return _visit_clique(Node(1, *node[1:]), goal)
    if node.words == 2:
        return _visit_clique(Node(2, *node[1:]), goal)
    return _visit_clique(node, goal)


@inline
def _visit_clique(node: Node, goal: Goal) -> tuple[int, int]:
    """A maximal set holds any given candidate or outsider, or one of its non-neighbours. So only
    these are branched on (Bron and Kerbosch; Tomita, Tanaka and Takahashi)."""
    frame = distance(node.stack, node.header)
    if node.header[COLORED_FOR] != _HAS_BRANCHES:
        if not _choose_branches(node, goal):
            return OPEN, node.header[PARENT]
        if not count(node.candidates, node.words):
            return FOUND, frame
        size = goal.target + spare(node, goal) + count(outsiders(node), node.words)
        if 2 * words_for(size) <= node.words:
            return OPEN, _compact(node, frame, words_for(size), CLIQUE)
        node.header[COLORED_FOR] = _HAS_BRANCHES
    pivot = last(node.forced, node.words)
    if pivot == NO_VERTEX:
        return OPEN, node.header[PARENT]
    discard(node.forced, pivot)
    child_frame = _branch(node, pivot)
    child = Node(node.words, *node_at(node.stack, child_frame)[1:])
    child.header[COLORED_FOR] = 0
    _join_clique(child, pivot)
    return OPEN, child_frame


@inline
def _choose_branches(node: Node, goal: Goal) -> bool:
    """Put them in `forced`; a candidate adjacent to all joins. False if the node is dead."""
    room, best, fewest = spare(node, goal), NO_VERTEX, MOST_WIDE + 1
    for vertex in each(node.candidates, node.words):
        missed = count_non_neighbors(node, vertex, node.candidates)
        if missed > room:
            discard(node.candidates, vertex)
            room -= 1
        elif not missed:
            discard(node.candidates, vertex)
            _join_clique(node, vertex)
        elif missed + 1 < fewest:
            best, fewest = vertex, missed + 1
    if room < 0:
        return False
    for vertex in each(outsiders(node), node.words):
        missed = count_non_neighbors(node, vertex, node.candidates)
        if not missed:
            return False
        if missed > room:
            discard(outsiders(node), vertex)
        if missed < fewest:
            best, fewest = vertex, missed
    for word in range(node.words if best != NO_VERTEX else 0):
        itself = (word == best >> 6) << (best & 63)
        node.forced[word] = node.candidates[word] & (non_neighbors(node, best, word) | itself)
    return True


@inline
def _join_clique(node: Node, vertex: int) -> None:
    add(node.members, vertex)
    node.header[SIZE] += 1
    for word in range(node.words):
        node.candidates[word] &= ~non_neighbors(node, vertex, word)
        outsiders(node)[word] &= ~non_neighbors(node, vertex, word)
