"""The steps at a node, which stands for the sets that meet a goal, hold the members S, and take the
rest from the candidates C.

A step shows that some vertices must leave and others must join, or else that no set is left.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers
from scp_solver.checking.certificate.bits import (
    common,
    count,
    entry,
    has,
    inline,
    kernel,
    listed,
    put,
    require,
)

BRANCH, DEGREES, PARTITION, COLORS, PRICES, CUT, EIGENVALUES = range(7)
_ONE = 1 << 14  # the price of a whole vertex


class Goal(NamedTuple):
    """An s-plex, or s-bundle, of exactly `size` vertices that misses at most `missing` edges."""

    size: int
    s: int
    missing: int
    is_bundle: bool


class Node(NamedTuple):
    goal: Goal
    rows: Integers  # each vertex's neighbours
    members: Integers
    candidates: Integers


@entry
def check_steps(
    goal: Goal, rows: Integers, stack: Integers, depth: int, numbers: Integers
) -> tuple[int, int]:
    """Check steps for a moment. Returns how many nodes are open, and how many numbers it used."""
    at, enough = 0, (1 << 24) // (len(rows) + 1)
    while depth and at + 4 <= len(numbers) and numbers[at] != EIGENVALUES and at < enough:
        kind, a, b, c = numbers[at : at + 4]
        require(max(a, b, c) <= 2 * len(rows) + 1 and kind < EIGENVALUES)
        body = numbers[at + 4 : at + 4 + a + b + c]
        if len(body) < a + b + c:
            break
        leaving, joining, witness, at = body[:a], body[a : a + b], body[a + b :], at + 4 + len(body)
        node = Node(goal, rows, stack[depth - 1, 0], stack[depth - 1, 1])
        live = node.members | node.candidates
        require(_are_in(node, leaving, live if kind in (PARTITION, CUT) else node.candidates))
        require(_are_in(node, joining, node.candidates))
        if kind == BRANCH:
            require(c == 1 and _are_in(node, witness, node.candidates))
            _branch(node, live, stack[depth], witness[0], leaving, joining)
            depth += 1
        elif kind == DEGREES:
            require(len(body) == 0)
            depth -= int(_degrees(node, live))
        else:
            if kind == PARTITION:
                closes = _partition(node, leaving, joining, witness)
            elif kind == PRICES:
                closes = _prices(node, live, leaving, joining, witness)
            elif kind == COLORS:
                require(b == 0 and c == 1 and witness[0] <= 1 << 30)
                closes = _colors(node, leaving, witness[0])
            else:
                require(b == c == 0 and goal.is_bundle)
                closes = _cut(node, live, leaving)
            require(closes or a + b > 0)
            depth -= int(a + b == 0 or not _apply(node, leaving, joining))
    return depth, at


@kernel
def _apply(node: Node, leaving: Integers, joining: Integers) -> bool:
    """False if a member must leave, or a candidate must both leave and join."""
    is_open = _are_in(node, leaving, node.candidates)
    for vertex in leaving:
        put(node.candidates, vertex, 0)
    is_open = is_open and _are_in(node, joining, node.candidates)
    if is_open and len(joining):
        admit(node, joining)
    return is_open


@kernel
def admit(node: Node, joining: Integers) -> None:
    """A candidate is shut out by a member without slack, or by missing too many members."""
    for vertex in joining:
        put(node.members, vertex, 1)
        put(node.candidates, vertex, 0)
    most, candidates = min(node.goal.s - 1, _budget(node)), node.candidates
    for member in listed(node.members):
        if _slack(node, member) <= 0:
            candidates &= node.rows[member]
    for vertex in listed(candidates):
        put(candidates, vertex, int(_missed(node, vertex, node.members) <= most))


@inline
def _are_in(node: Node, vertices: Integers, among: Integers) -> bool:
    for vertex in vertices:
        if vertex >= len(node.rows) or not has(among, vertex):
            return False
    return True


@inline
def _missed(node: Node, vertex: int, among: Integers) -> int:
    return count(among) - common(node.rows[vertex], among) - has(among, vertex)


@inline
def _slack(node: Node, vertex: int) -> int:
    """How many non-neighbours the vertex can have among the chosen candidates."""
    return node.goal.s - 1 - _missed(node, vertex, node.members)


@kernel
def _budget(node: Node) -> int:
    """How many more edges may be missing. It is negative if the members are in no set."""
    ends = 0
    for member in listed(node.members):
        if _slack(node, member) < 0:
            return -1
        ends += _missed(node, member, node.members)
    return node.goal.missing - ends // 2


@kernel
def _branch(
    node: Node, live: Integers, child: Integers, pivot: int, leaving: Integers, joining: Integers
) -> None:
    """A set holds the pivot or lacks it. A vertex can replace one whose neighbours it has. So a set
    with the most neighbours in S ∪ C needs no leaving vertex without the pivot, and takes the
    joining ones with it."""
    rows = node.rows
    for vertex in leaving:
        require(_missed(node, pivot, live & rows[vertex]) == 0)
    for vertex in joining:
        require(_missed(node, vertex, live & rows[pivot]) == 0)
        require(_missed(node, pivot, live & rows[vertex]) > 0)
    put(node.candidates, pivot, 0)
    for word in range(len(live)):
        child[0, word], child[1, word] = node.members[word], node.candidates[word]
    put(child[0], pivot, 1)
    admit(Node(node.goal, rows, child[0], child[1]), joining)
    _apply(node, leaving, joining[:0])


@kernel
def _degrees(node: Node, live: Integers) -> bool:
    """A member has size - s neighbours in the set. Returns whether that closes the node."""
    before = -1
    while before != count(live) >= node.goal.size:
        before = count(live)
        for vertex in listed(live):
            if common(node.rows[vertex], live) < node.goal.size - node.goal.s:
                if has(node.members, vertex):
                    return True
                put(live, vertex, 0)
                put(node.candidates, vertex, 0)
    return count(live) < node.goal.size or _budget(node) < 0


@kernel
def _partition(node: Node, leaving: Integers, joining: Integers, witness: Integers) -> bool:
    """The set takes at most a member's slack of its non-neighbours, and at most s of a scattered
    group. A candidate in the set uses up a place wherever it is counted. The places that a vertex's
    neighbours cannot fill go to its non-neighbours, of which it admits only its slack."""
    rest, bound, (t, s, _, _) = node.candidates.copy(), count(node.members), node.goal
    filled, unfilled, is_last = np.zeros_like(leaving), np.zeros_like(leaving), False
    while not is_last:
        counted, places, is_last = rest, count(rest), len(witness) == 0
        if is_last:
            require(_are_in(node, joining, rest))
        else:
            require(0 < witness[0] < len(witness))
            named, witness = witness[1 : 1 + witness[0]], witness[1 + witness[0] :]
            if len(named) == 1 and _are_in(node, named, node.members):
                counted, places = node.candidates & ~node.rows[named[0]], _slack(node, named[0])
            else:
                counted, places = _scattered(node, named, rest), s
        group = rest & counted
        rest, size, bound = rest ^ group, count(group), bound + min(places, count(group))
        for index, vertex in enumerate(leaving):
            room = min(places - has(counted, vertex), size - has(group, vertex))
            neighbors = min(room, common(node.rows[vertex], group))
            filled[index] += neighbors
            unfilled[index] += room - neighbors
    for index, vertex in enumerate(leaving):
        others = filled[index] + min(unfilled[index], _slack(node, vertex))
        require(count(node.members) + has(node.candidates, vertex) + others < t)
    require(bound <= t or len(joining) == 0)
    return bound < t


@kernel
def _scattered(node: Node, named: Integers, rest: Integers) -> Integers:
    """Any s + 1 members of a bundle are connected, so a group's parts may have s vertices. In a
    plex each has a neighbour among them, so the parts may be single, or pairs if s + 1 is odd."""
    group = _set_of(node, named, rest)
    unreached = group.copy()
    for start in named:
        part = [start] * has(unreached, start)
        put(unreached, start, 0)
        for vertex in part:
            if common(unreached, node.rows[vertex]):
                part.extend(listed(unreached & node.rows[vertex]))
                unreached &= ~node.rows[vertex]
        require(len(part) <= (node.goal.s if node.goal.is_bundle else 2 - node.goal.s % 2))
    return group


@kernel
def _set_of(node: Node, vertices: Integers, among: Integers) -> Integers:
    require(_are_in(node, vertices, among))
    bits = np.zeros_like(among)
    for vertex in vertices:
        put(bits, vertex, 1)
    return bits


@kernel
def _colors(node: Node, leaving: Integers, level: int) -> bool:
    """A candidate's weight is the members that it misses, plus its place in its colour. The needed
    ones miss `level` edges each, less what all weights fall short of that. With a candidate in the
    set, one more is missed for each light place that its neighbours cannot fill."""
    candidates, costs = listed(node.candidates), np.empty(len(node.rows), np.int64)
    for vertex in candidates:
        costs[vertex] = _missed(node, vertex, node.members)
    waiting, left, unfilled = np.empty_like(candidates), 0, np.zeros_like(leaving)
    for cost in range(min(level, node.goal.s)):
        for vertex in candidates:
            if costs[vertex] == cost:
                waiting[left], left = vertex, left + 1
    spare = _budget(node) - level * (node.goal.size - count(node.members))
    while left:
        color, uncolored = np.zeros_like(node.members), waiting[:left]
        left = place = light = 0
        for vertex in uncolored:
            if common(color, node.rows[vertex]):
                waiting[left], left = vertex, left + 1
            else:
                put(color, vertex, 1)
                spare += max(level - costs[vertex] - place, 0)
                place, light = place + 1, light + int(costs[vertex] + place < level)
        for index, vertex in enumerate(leaving):
            unfilled[index] += max(light - common(node.rows[vertex], color), 0)
    for index, vertex in enumerate(leaving):
        require(costs[vertex] + unfilled[index] > spare + level)
    return spare < 0


@kernel
def _prices(
    node: Node, live: Integers, leaving: Integers, joining: Integers, witness: Integers
) -> bool:
    """A vertex's chosen non-neighbours, plus its lift if it is chosen, are at most its slack plus
    its lift. The number chosen, less these rows at their prices, is a sum of gains."""
    require(len(witness) % 2 == 0)
    needed, candidates = node.goal.size - count(node.members), listed(node.candidates)
    gains, margin = np.full(len(node.rows), _ONE), -needed * _ONE
    for at in range(0, len(witness), 2):
        vertex, price = witness[at], witness[at + 1]
        require(_are_in(node, witness[at : at + 1], live) and price <= _ONE)
        slack, most = _slack(node, vertex), min(_missed(node, vertex, node.candidates), needed)
        lift = max(most - slack, 0) * has(node.candidates, vertex)  # for when it is left out
        margin += price * (slack + lift)
        for other in candidates:
            gains[other] -= price * (lift if other == vertex else 1 - has(node.rows[vertex], other))
    for vertex in candidates:
        margin += max(gains[vertex], 0)
    for vertex in leaving:
        require(margin + min(gains[vertex], 0) < 0)
    for vertex in joining:
        require(margin - max(gains[vertex], 0) < 0)
    return bool(margin < 0)


@kernel
def _cut(node: Node, live: Integers, leaving: Integers) -> bool:
    """No edge joins the leaving side to the near one, which has a member. Any s + 1 members of a
    bundle are connected, so one with a leaving vertex has at most s on the two sides together."""
    far, (t, s, _, _) = _set_of(node, leaving, live), node.goal
    near = live ^ far
    for vertex in leaving:
        near &= ~node.rows[vertex]
    require(common(near, node.members) > 0)
    require(count(live ^ near ^ far) + s < t or common(near | far, node.members) > s)
    return False
