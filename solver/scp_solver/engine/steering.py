"""Rules for sets of an exact size that must overlap earlier sets little, and be heavy.

They are applied between two steps of the tree, so that no other search pays for them.

A set with r more members gains no more than its r best candidates can: each brings its edges to
the members, and half of its r - 1 heaviest to other candidates. Those r are chosen greedily within
the quotas, which gives the best choice once each candidate counts for one earlier set only.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scp_solver.arrays import Integers, Vertices
from scp_solver.model.node import (
    CLIQUE,
    END,
    KIND,
    NO_VERTEX,
    PARENT,
    SIZE,
    TOP,
    Node,
    headroom,
    live_set,
    names,
    node_at,
    non_neighbors,
)
from scp_solver.model.stack import push_copy
from scp_solver.rules.reach import drop_unreachable
from scp_solver.runtime.jit import entry, hot, inline
from scp_solver.runtime.machine import popcount
from scp_solver.runtime.simd.bits import add, discard, each, has
from scp_solver.runtime.simd.pointers import start_of

Reals = NDArray[np.float64]

_ABSENT, _CANDIDATE, _MEMBER = range(3)
_DEAD = -2


class ByVertex(NamedTuple):
    """Those of vertex v are `items[starts[v]:starts[v + 1]]`."""

    starts: Integers
    items: Vertices


class Wishes(NamedTuple):
    size: int
    degree: int
    """The fewest neighbours that a member has in the set."""
    quota: int
    """The most members from any one earlier set."""
    only_connected: bool
    holders: ByVertex
    """The earlier sets that hold each vertex."""
    edges: ByVertex
    weights: Reals
    """Of `edges`, each vertex's heaviest first."""
    roles: Vertices
    """For each vertex. Like the next two, it is all zero between calls."""
    taken: Vertices
    """For each earlier set, and at the end for none: its members in the node."""
    offered: Vertices
    """Likewise, its candidates."""


class _Scratch(NamedTuple):
    """For each place of a node."""

    gains: Reals
    homes: Vertices
    """The earlier set that it counts for, or -1."""
    chosen: Vertices
    crowd: Integers
    """As bits, the candidates in the earlier set that has most to spare."""


@entry
def steer(cells: Integers, wishes: Wishes, floor: float, branches: bool) -> bool:
    """Close the nodes without a set heavier than `floor`, narrow the next one, and if it
    `branches`, try its best candidate first. Returns whether any of this was of use."""
    stack, is_of_use = start_of(cells), False
    while stack[TOP]:
        node = node_at(stack, stack[TOP])
        places = 64 * node.words
        homes, chosen = np.zeros(places, np.int32), np.zeros(places, np.int32)
        scratch = _Scratch(np.zeros(places), homes, chosen, np.zeros(node.words, np.int64))
        is_open = True
        if wishes.only_connected and node.header[SIZE] and node.header[KIND] != CLIQUE:
            is_open = drop_unreachable(node)
        pivot = _DEAD
        while is_open:
            before = _mark(node, wishes, 1)
            pivot = _narrow(node, wishes, floor, scratch)
            _mark(node, wishes, -1)
            if pivot == _DEAD or _drop_unchosen(node, scratch) == before:
                break
            is_of_use = True
        if pivot != _DEAD:
            has_room = node.header[END] + headroom(node.words) <= len(cells)
            can_branch = has_room and pivot != NO_VERTEX and node.header[KIND] != CLIQUE
            if branches and can_branch and not is_of_use:
                stack[TOP] = push_copy(node)
                add(node_at(stack, stack[TOP]).forced, pivot)
                discard(node.candidates, pivot)
                return True
            return is_of_use
        stack[TOP], is_of_use = node.header[PARENT], True
    return True


def warm_up() -> None:
    none = np.zeros(0, np.int32)
    lists = ByVertex(np.zeros(0, np.int64), none)
    wishes = Wishes(0, 0, 0, False, lists, lists, np.zeros(0), none, none, none)
    steer(np.zeros(TOP + 1, np.int64), wishes, 0.0, False)


@inline
def _is_member(node: Node, place: int) -> bool:
    is_forced = node.header[KIND] != CLIQUE and has(node.forced, place) > 0
    return is_forced or has(node.members, place) > 0


@hot
def _mark(node: Node, wishes: Wishes, step: int) -> int:
    """Fill in the roles and the tallies, or with a `step` of -1 clear them. Counts the vertices."""
    count = 0
    for place in each(live_set(node), node.words):
        vertex, is_member = names(node)[place], _is_member(node, place)
        wishes.roles[vertex] += step * (_MEMBER if is_member else _CANDIDATE)
        for at in range(wishes.holders.starts[vertex], wishes.holders.starts[vertex + 1]):
            wishes.taken[wishes.holders.items[at]] += step * is_member
            wishes.offered[wishes.holders.items[at]] += step * (not is_member)
        count += 1
    return count


@hot
def _drop_unchosen(node: Node, scratch: _Scratch) -> int:
    count = 0
    for place in each(live_set(node), node.words):
        if scratch.chosen[place] < 0:
            discard(node.candidates, place)
            discard(node.forced, place)
        else:
            count += 1
    return count


@hot
def _narrow(node: Node, wishes: Wishes, floor: float, scratch: _Scratch) -> int:
    """Set `chosen` to -1 for the candidates that must go. Returns the best candidate, or _DEAD."""
    live, needed, worst = live_set(node), wishes.size, -1
    for place in each(live, node.words):
        vertex, home = names(node)[place], -1
        needed -= wishes.roles[vertex] == _MEMBER
        scratch.chosen[place] = 0
        for at in range(wishes.holders.starts[vertex], wishes.holders.starts[vertex + 1]):
            holder = wishes.holders.items[at]
            if wishes.taken[holder] > wishes.quota:
                return _DEAD
            if wishes.taken[holder] == wishes.quota and wishes.roles[vertex] == _CANDIDATE:
                scratch.chosen[place] = -1
            home = _fuller(wishes, home, holder)
        scratch.homes[place], worst = home, _fuller(wishes, worst, home)
    if needed < 0 or (worst >= 0 and not _has_degrees(node, wishes, worst, scratch)):
        return _DEAD
    bound = 0.0
    for place in each(live, node.words):
        scratch.gains[place] = _gain(wishes, names(node)[place], needed)
        bound += scratch.gains[place] * _is_member(node, place)
    pivot, least = _choose(node, wishes, needed, scratch), np.inf
    for place in each(live, node.words):
        if scratch.chosen[place] > 0:
            bound, least = bound + scratch.gains[place], min(least, scratch.gains[place])
    if pivot == _DEAD or bound <= floor:
        return _DEAD
    for place in each(live, node.words):
        is_left_over = not (scratch.chosen[place] or _is_member(node, place))
        if is_left_over and bound - least + scratch.gains[place] <= floor:
            scratch.chosen[place] = -1
    return pivot


@inline
def _fuller(wishes: Wishes, one: int, other: int) -> int:
    """The earlier set with more of the node's vertices, if that is above the quota; else -1."""
    most = wishes.taken[one] + wishes.offered[one] if one >= 0 else wishes.quota
    return int(other if wishes.taken[other] + wishes.offered[other] > most else one)


@hot
def _has_degrees(node: Node, wishes: Wishes, holder: int, scratch: _Scratch) -> bool:
    """The degree rule, where only so many neighbours can come from that earlier set."""
    live, room = live_set(node), wishes.quota - wishes.taken[holder]
    for word in range(node.words):
        scratch.crowd[word] = 0
    for place in each(live, node.words):
        if scratch.homes[place] == holder and not _is_member(node, place):
            scratch.crowd[place >> 6] |= 1 << (place & 63)
    for place in each(live, node.words):
        inside = outside = 0  # with itself
        for word in range(node.words):
            near = live[word] & ~non_neighbors(node, place, word)
            inside += popcount(near & scratch.crowd[word])
            outside += popcount(near & ~scratch.crowd[word])
        if outside + min(inside, room) <= wishes.degree:
            if _is_member(node, place):
                return False
            scratch.chosen[place] = -1
    return True


@hot
def _gain(wishes: Wishes, vertex: int, needed: int) -> float:
    """For a member, half of its edges to the others."""
    gain, is_member = 0.0, wishes.roles[vertex] == _MEMBER
    others = 0 if is_member else needed - 1
    for arc in range(wishes.edges.starts[vertex], wishes.edges.starts[vertex + 1]):
        role, weight = wishes.roles[wishes.edges.items[arc]], wishes.weights[arc]
        if role == _MEMBER:
            gain += weight / 2 if is_member else weight
        elif role == _CANDIDATE and others > 0 and weight > 0:
            gain, others = gain + weight / 2, others - 1
    return gain


@hot
def _choose(node: Node, wishes: Wishes, needed: int, scratch: _Scratch) -> int:
    """Set `chosen` to 1 for the best candidates that fit. Returns the first, or _DEAD if too few.

    Of equal ones it prefers those that no quota limits, as they are the scarce ones.
    """
    pivot = NO_VERTEX
    for _ in range(needed):
        best = NO_VERTEX
        for place in each(node.candidates, node.words):
            home = scratch.homes[place]
            if scratch.chosen[place] or _is_member(node, place):
                continue
            if home >= 0 and wishes.taken[home] >= wishes.quota:
                continue
            if best < 0 or (scratch.gains[place], -home) > (
                scratch.gains[best],
                -scratch.homes[best],
            ):
                best = place
        if best == NO_VERTEX:
            pivot = _DEAD
            break
        scratch.chosen[best], pivot = 1, best if pivot == NO_VERTEX else pivot
        wishes.taken[scratch.homes[best]] += 1
    for place in each(node.candidates, node.words):
        wishes.taken[scratch.homes[place]] -= scratch.chosen[place] > 0
    return pivot
