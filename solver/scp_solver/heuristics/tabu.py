"""Tabu search for a better set, on a subproblem's matrix.

Each move brings in the vertex that displaces fewest members, and then removes members until the
set is feasible again; those may not return for a few moves. It is seeded, so runs repeat.

No one setting suits all graphs, so the search goes through several styles in turn.
"""

from typing import NamedTuple

from scp_solver.arrays import Integers, Vertices
from scp_solver.heuristics.swaps import next_random, swap_until_valid
from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.node import (
    DEAD,
    END,
    NO_VERTEX,
    OPEN,
    SIZE,
    TOP,
    Node,
    best_of,
    node_at,
    non_neighbors,
    report_set,
    scratch_counts,
    scratch_list,
    scratch_set,
)
from scp_solver.model.stack import push_copy
from scp_solver.rule_sets.family import check_newcomer, include_forced
from scp_solver.rules.membership import add_member, remove_member
from scp_solver.runtime.jit import entry, hot, inline, kernel
from scp_solver.runtime.machine import lowest_bit
from scp_solver.runtime.reporting import expired, interrupted
from scp_solver.runtime.simd.bits import Bits, count, discard, each, has
from scp_solver.runtime.simd.lanes import load, smaller, store, where
from scp_solver.runtime.simd.pointers import Pointer, start_of
from scp_solver.runtime.state import RunState


class _Style(NamedTuple):
    tenure: int
    """A vertex that left stays out for 2 moves, and up to this many more."""
    moves_per_jump: int
    """So often, any vertex at all is brought in."""
    prefers_slack: bool


@inline
def _style(number: int) -> _Style:
    """The first suits most graphs. The periods 2, 3 and 5 lead through every combination."""
    tenure, moves_per_jump = (4, 10, 2)[number % 3], (200, 30, 2000, 8, 200)[number % 5]
    return _Style(tenure, moves_per_jump, number % 2 == 0)


class Spell(NamedTuple):
    """A stretch of a tabu search. One that begins with move 0 starts afresh."""

    first_move: int
    moves: int
    seed: int
    swaps: bool
    """Whether to move as in `heuristics.swaps`. It cannot change within a search."""


@entry
def tabu_search(
    cells: Integers, goal: Goal, spell: Spell, found: Vertices, state: RunState
) -> bool:
    """Search the root node's candidates. True if it has reported a set that meets the goal."""
    stack = start_of(cells)
    root = node_at(stack, stack[TOP])
    if include_forced(root, goal, state) != OPEN:
        return False
    if spell.first_move == 0:
        push_copy(root)
    node = node_at(stack, root.header[END])
    for word in range(node.words):
        store(scratch_list(node, scratch.TABU_UNTIL), word, 0)
        store(scratch_counts(node, scratch.BLOCKERS), word, 0)
        scratch_set(node, scratch.BLOCKING)[word] = 0
    if spell.first_move == 0:
        _fill_in_order(node, goal, state)
    if spell.swaps:
        return _swap(node, goal, spell, found, state)
    random, target = spell.first_move + 7919 * spell.seed, goal.target
    for move in range(spell.moves):
        if interrupted(state) or (move & 63 == 0 and expired(state)):
            break
        if node.header[SIZE] >= target:
            report_set(node, node.members, found)
            target = node.header[SIZE] + 1
        style = _style((spell.first_move + move) // max(goal.techniques.moves_per_style, 1))
        random = _move(node, goal, style, move, random, state)
    return target > goal.target


@kernel
def _swap(node: Node, goal: Goal, spell: Spell, found: Vertices, state: RunState) -> bool:
    move, end, sought = spell.first_move, spell.first_move + spell.moves, goal
    while True:
        move = swap_until_valid(node, sought, (move, end), spell.seed, state)
        if move == end:
            break
        if not _passes_the_rules(node, goal, state):
            for member in each(node.members, node.words):
                if has(node.candidates, member):
                    remove_member(node, goal, member)
            break  # where such plexes abound, these moves are of no use
        report_set(node, node.members, found)
        sought = Goal(goal.s, node.header[SIZE] + 1, *goal[2:])
    return sought.target > goal.target


@hot
def _passes_the_rules(node: Node, goal: Goal, state: RunState) -> bool:
    for member in each(node.members, node.words):
        if check_newcomer(node, goal, member, state) != OPEN:
            return False
    return True


@hot
def _fill_in_order(node: Node, goal: Goal, state: RunState) -> None:
    """Start with each candidate that fits, the latest in degeneracy order first."""
    for vertex in each(node.candidates, node.words):
        if node.slack[vertex] >= 0 and not expired(state):
            add_member(node, goal, vertex)
            if _choose_leaver(node, goal, vertex, 0, state) != NO_VERTEX:
                remove_member(node, goal, vertex)


@inline
def _move(node: Node, goal: Goal, style: _Style, move: int, random: int, state: RunState) -> int:
    random = next_random(random)
    newcomer = _choose_newcomer(node, style, move, random)
    if newcomer == NO_VERTEX:
        return random
    add_member(node, goal, newcomer)
    while True:
        random = next_random(random)
        leaver = _choose_leaver(node, goal, newcomer, random, state)
        if leaver != NO_VERTEX:
            remove_member(node, goal, leaver)
            tenure = 2 + (random >> 8) % style.tenure
            scratch_list(node, scratch.TABU_UNTIL)[leaver] = move + tenure
        if leaver == NO_VERTEX or leaver == newcomer:
            return random


@inline
def _choose_newcomer(node: Node, style: _Style, move: int, random: int) -> int:
    """One of the vertices that displace fewest; now and then any."""
    choices, scores = scratch_set(node, scratch.CHOICES), scratch_counts(node, scratch.SCORES)
    _count_blockers(node)
    for word in range(node.words):
        allowed = load(scratch_list(node, scratch.TABU_UNTIL), word) <= move
        choices[word] = node.candidates[word] & ~node.members[word] & allowed
        blockers = load(scratch_counts(node, scratch.BLOCKERS), word)
        store(scores, word, smaller(0 - blockers, load(node.slack, word)))
    if (move + 1) % style.moves_per_jump:
        _keep_highest(node, choices, scores)
        if style.prefers_slack:
            _keep_highest(node, choices, node.slack)
    return _any_of(choices, node.words, random)


@hot
def _choose_leaver(node: Node, goal: Goal, newcomer: int, random: int, state: RunState) -> int:
    """A member whose leaving helps to make the set feasible again; NO_VERTEX if it is."""
    choices = scratch_set(node, scratch.CHOICES)
    for word in range(node.words):
        choices[word] = node.members[word] & (load(node.slack, word) < 0)
    discard(choices, newcomer)
    if count(choices, node.words) == 0:
        if node.slack[newcomer] < 0:
            for word in range(node.words):
                choices[word] = node.members[word] & non_neighbors(node, newcomer, word)
        else:
            outcome = check_newcomer(node, goal, newcomer, state)
            if outcome != DEAD:
                return NO_VERTEX if outcome == OPEN else newcomer
            choices = scratch_set(node, scratch.TO_BLAME)
    for word in range(node.words):
        choices[word] &= node.candidates[word]  # the root's members stay
    leaver = _any_of(choices, node.words, random)
    return newcomer if leaver == NO_VERTEX else leaver


@inline
def _count_blockers(node: Node) -> None:
    """Bring up to date how many members without slack each vertex misses. Few change in a move."""
    counted, blockers = scratch_set(node, scratch.BLOCKING), scratch_counts(node, scratch.BLOCKERS)
    for word in range(node.words):
        blocking = node.members[word] & (load(node.slack, word) <= 0)
        changed, counted[word] = blocking ^ counted[word], blocking
        while changed:
            place = lowest_bit(changed)
            changed ^= 1 << place
            change = 1 if (blocking >> place) & 1 else -1
            for block in range(node.words):
                missing, before = (
                    non_neighbors(node, 64 * word + place, block),
                    load(blockers, block),
                )
                store(blockers, block, where(missing, before + change, before))


@inline
def _keep_highest(node: Node, choices: Bits, scores: Pointer) -> None:
    best = best_of(node, choices, scores)
    if best != NO_VERTEX:
        for word in range(node.words):
            choices[word] &= load(scores, word) == scores[best]


@inline
def _any_of(bits: Bits, words: int, random: int) -> int:
    skipped = ((random & 0xFFFFFF) * count(bits, words)) >> 24
    for vertex in each(bits, words):
        if skipped == 0:
            return int(vertex)
        skipped -= 1
    return NO_VERTEX
