"""Tabu moves through sets that break the definition (after Wu and Hao's search for cliques).

Where every member is short of slack, few moves keep a set valid, and a search that must do so is
walled in. This one grows whenever the set is valid, and otherwise keeps its size: it swaps in the
vertex that misses fewest members, and swaps out the one that misses most. A member without slack
counts half as much again. A vertex that has moved stays put for a few moves.

Such moves favour vertices of high degree, and miss a set that hides among the others. So some of
the time goes to *sprints*: short searches that prefer the vertices that have seldom come in. Each
looks for a clique first, which stands out more, with its members' slack *withheld*.
"""

from scp_solver.heuristics.choosing import any_of, keep_highest, next_random, offer_newcomers
from scp_solver.model import scratch
from scp_solver.model.goal import Goal
from scp_solver.model.node import (
    MISSING,
    NO_VERTEX,
    Node,
    non_neighbors,
    scratch_counts,
    scratch_list,
    scratch_set,
)
from scp_solver.rules.membership import add_member, remove_member
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.simd.bits import Bits, each
from scp_solver.runtime.simd.lanes import load, store, where

_LONGEST_STAY = 4  # moves
_STAYING = -1000  # a score so low that such a member leaves only if all others stay too


@inline
def is_plex_within_budget(node: Node, goal: Goal, withheld: int) -> bool:
    overdrawn = 0
    for word in range(node.words):
        overdrawn |= node.members[word] & (load(node.slack, word) < withheld)
    return bool(not overdrawn and node.header[MISSING] <= goal.missing)


@hot
def swap(node: Node, goal: Goal, moves: tuple[int, int], random: int) -> int:
    """`moves` are those made so far, in all and in this spell. Returns the next random number."""
    in_all, now = moves
    epoch, within = divmod(in_all, max(goal.techniques.moves_per_restart, 1))
    is_sprint, in_sprint = epoch % 4 == 1, within % max(goal.techniques.sprint_moves, 1)
    is_sprint &= goal.techniques.sprint_moves > 0
    if epoch and not (in_sprint if is_sprint else within):
        restart(node, goal)
        return random
    withheld = goal.s - 1 if is_sprint and 2 * in_sprint < goal.techniques.sprint_moves else 0
    grows = is_plex_within_budget(node, goal, withheld)
    tenure, moves_per_jump = (10, 5, 10, 6)[epoch % 4], (3000, 300, 3000)[epoch % 3]
    random = next_random(random)
    choices = offer_newcomers(node, now, withheld)
    if (random >> 8) % moves_per_jump:
        _keep_least_missing(node, choices)
    if is_sprint:
        keep_highest(node, choices, scratch_counts(node, scratch.RARITY))
    newcomer = any_of(choices, node.words, random)
    if newcomer != NO_VERTEX:
        scratch_counts(node, scratch.RARITY)[newcomer] -= 1
        scratch_list(node, scratch.TABU_UNTIL)[newcomer] = now + 1 + (random >> 20) % _LONGEST_STAY
        add_member(node, goal, newcomer)
    random = next_random(random)
    leaver = NO_VERTEX if grows else _choose_leaver(node, now, withheld, random)
    if leaver != NO_VERTEX:
        remove_member(node, goal, leaver)
        scratch_list(node, scratch.TABU_UNTIL)[leaver] = now + 2 + (random >> 8) % tenure
    return random


@hot
def restart(node: Node, goal: Goal) -> None:
    leaving = scratch_set(node, scratch.CHOICES)
    for word in range(node.words):
        leaving[word] = node.members[word] & node.candidates[word]  # the root's members stay
    for member in each(leaving, node.words):
        remove_member(node, goal, member)


@inline
def _keep_least_missing(node: Node, choices: Bits) -> None:
    scores = scratch_counts(node, scratch.SCORES)
    for word in range(node.words):
        blockers = load(scratch_counts(node, scratch.BLOCKERS), word)
        store(scores, word, load(node.slack, word) * 2 - blockers)
    keep_highest(node, choices, scores)


@inline
def _choose_leaver(node: Node, now: int, withheld: int, random: int) -> int:
    choices, scores = scratch_set(node, scratch.CHOICES), scratch_counts(node, scratch.SCORES)
    for word in range(node.words):
        choices[word] = node.members[word] & (load(node.slack, word) < withheld)
        slack = load(node.slack, word)
        stays = load(scratch_list(node, scratch.TABU_UNTIL), word) > now
        store(scores, word, where(stays, _STAYING - slack, 0 - slack))
    for overdrawn in each(choices, node.words):
        for word in range(node.words):
            score = load(scores, word)
            store(scores, word, where(non_neighbors(node, overdrawn, word), score + 1, score))
    for word in range(node.words):
        choices[word] = node.members[word] & node.candidates[word]
    keep_highest(node, choices, scores)
    return any_of(choices, node.words, random)
