"""The steps at a node. Each shows that some vertices must leave and others must join, or else
returns whether the node has no set at all."""

from typing import NamedTuple

import numpy as np
from numpy import count_nonzero as count

from scp_solver.arrays import Flags, Integers
from scp_solver.checking.certificate.claim import CheckedGoal
from scp_solver.checking.certificate.compiled import entry, kernel, require

BRANCH, DEGREES, PARTITION, COLORS, PRICES, CUT, EIGENVALUES = range(7)
_ONE = 1 << 14  # the price of a whole vertex


class CheckedNode(NamedTuple):
    """The sets that meet the goal, hold the members, and take the rest from the candidates."""

    goal: CheckedGoal
    apart: Flags  # for each two vertices, whether they lack their edge
    members: Flags
    candidates: Flags


@entry
def first_node(goal: CheckedGoal, apart: Flags, members: Flags) -> Flags:
    """A stack of nodes' members and candidates. Each node has more members than the one below."""
    stack = np.empty((min(goal.size, len(apart)) + 1, 2, len(apart)), np.bool_)
    stack[0, 0], stack[0, 1] = False, True
    _admit(CheckedNode(goal, apart, stack[0, 0], stack[0, 1]), members)
    return stack


@entry
def check_steps(
    goal: CheckedGoal, apart: Flags, stack: Flags, depth: int, numbers: Integers
) -> tuple[int, int]:
    """Check steps for a moment. Returns how many nodes are open, and how many numbers it used."""
    at, enough = 0, 1 + (1 << 30) // (apart.size + 1)
    while depth and at + 4 <= len(numbers) and numbers[at] != EIGENVALUES and at < enough:
        kind, a, b, c = numbers[at : at + 4]
        require(max(a, b, c) <= 2 * len(apart) + 1 and kind < EIGENVALUES)
        body = numbers[at + 4 : at + 4 + a + b + c]
        if len(body) < a + b + c:
            break
        node, witness = (
            CheckedNode(goal, apart, stack[depth - 1, 0], stack[depth - 1, 1]),
            body[a + b :],
        )
        live = node.members | node.candidates
        leaving = _set_of(body[:a], live if kind in (PARTITION, CUT) else node.candidates)
        joining, at = _set_of(body[a : a + b], node.candidates), at + 4 + len(body)
        if kind == BRANCH:
            require(c == 1 and depth < len(stack))
            _branch(node, stack[depth], _set_of(witness, node.candidates), leaving, joining)
            depth += 1
            continue
        if kind == DEGREES:
            require(a == b == c == 0)
            closes = _degrees(node)
        elif kind == PARTITION:
            closes = _partition(node, leaving, joining, witness)
        elif kind == COLORS:
            require(b == 0 and c == 1 and witness[0] <= 1 << 30)
            closes = _colors(node, leaving, witness[0])
        elif kind == PRICES:
            closes = _prices(node, leaving, joining, witness)
        else:
            require(b == c == 0 and goal.is_bundle)
            closes = _cut(node, leaving)
        require(closes or a + b > 0 or kind == DEGREES)
        depth -= int((closes and a + b == 0) or count(leaving & (node.members | joining)) > 0)
        node.candidates[leaving] = False
        if b:
            _admit(node, joining)
    return depth, at


@kernel
def _set_of(vertices: Integers, among: Flags) -> Flags:
    chosen = np.zeros_like(among)
    for vertex in vertices:
        require(vertex < len(among) and among[vertex])
        chosen[vertex] = True
    return chosen


@kernel
def _missed(node: CheckedNode, among: Flags) -> Integers:
    """For each vertex, the number of its non-neighbours in a set."""
    counts = np.zeros(len(among), np.int16)
    for vertex in range(len(among)):
        for other in range(len(among) if among[vertex] else 0):
            counts[other] += node.apart[vertex, other]
    return counts.astype(np.int64)


@kernel
def _allowance(node: CheckedNode) -> tuple[Integers, int]:
    """Each vertex's slack: the non-neighbours that it can have among the chosen candidates. And
    the budget: the edges that may still be missing, or -1 if a member misses too many."""
    costs = _missed(node, node.members)
    slack, budget = node.goal.s - 1 - costs, node.goal.missing - np.sum(costs * node.members) // 2
    return slack, -1 if count(node.members & (slack < 0)) else int(budget)


@kernel
def _admit(node: CheckedNode, joining: Flags) -> None:
    """A candidate is shut out by a member without slack, or by missing too many members."""
    node.members[joining] = True
    slack, budget = _allowance(node)
    node.candidates[joining | (slack < max(node.goal.s - 1 - budget, 0))] = False
    node.candidates[_missed(node, node.members & (slack <= 0)) > 0] = False


@kernel
def _branch(node: CheckedNode, child: Flags, pivot: Flags, leaving: Flags, joining: Flags) -> None:
    """A set holds the pivot or lacks it. A vertex can replace one whose neighbours it has. So a set
    with the highest degrees needs no leaving vertex unless it holds the pivot, and then it has all
    the joining ones."""
    misses = node.apart[pivot.argmax()]
    for vertex in np.flatnonzero(leaving | joining):
        others = (node.members | node.candidates) & ~pivot
        others[vertex] = False
        is_better = count(others & misses & ~node.apart[vertex]) > 0
        is_worse = count(others & ~misses & node.apart[vertex]) > 0
        require(not (leaving[vertex] and is_better))
        require(not joining[vertex] or (is_better and not is_worse))
    child[0], child[1] = node.members, node.candidates
    _admit(CheckedNode(node.goal, node.apart, child[0], child[1]), pivot | joining)
    node.candidates[pivot | leaving] = False


@kernel
def _degrees(node: CheckedNode) -> bool:
    """A member has size - s neighbours in the set. This step finds the leaving vertices itself."""
    while True:
        live = node.members | node.candidates
        low = live & (count(live) - 1 - _missed(node, live) < node.goal.size - node.goal.s)
        if count(live) < node.goal.size or count(low & node.members):
            return True
        if not count(low):
            return _allowance(node)[1] < 0
        node.candidates[low] = False


@kernel
def _partition(node: CheckedNode, leaving: Flags, joining: Flags, witness: Integers) -> bool:
    """The set takes at most a member's slack of its non-neighbours, and at most s of a scattered
    group. A candidate in the set uses up a place wherever it is counted. The places that a vertex's
    neighbours cannot fill go to its non-neighbours, of which it admits only its slack."""
    rest, slack, tested = node.candidates, _allowance(node)[0], np.flatnonzero(leaving)
    margin = count(node.members) - node.goal.size
    with_vertex, unfilled, is_last = margin + rest[tested], np.zeros_like(tested), False
    while not is_last:
        counted, places, is_last = rest, int(count(rest)), len(witness) == 0
        if not is_last:
            require(0 < witness[0] < len(witness) and witness[1] < len(rest))
            named, witness = witness[1 : 1 + witness[0]], witness[1 + witness[0] :]
            if len(named) == 1 and node.members[named[0]]:
                counted, places = node.candidates & node.apart[named[0]], slack[named[0]]
            else:
                counted, places = _scattered(node, _set_of(named, rest)), node.goal.s
        group, rest = rest & counted, rest & ~counted
        others = count(group) - group[tested]
        room = np.minimum(places - counted[tested], others)
        filled = np.minimum(room, others - _missed(node, group)[tested])
        margin += min(places, int(count(group)))
        with_vertex, unfilled = with_vertex + filled, unfilled + room - filled
    require(np.all(with_vertex + np.minimum(unfilled, slack[tested]) < 0))
    require(not count(joining) or (margin <= 0 and not count(joining & ~group)))
    return bool(margin < 0)


@kernel
def _scattered(node: CheckedNode, group: Flags) -> Flags:
    """Any s + 1 members of a bundle are connected, so a group's parts may have s vertices. In a
    plex each has a neighbour among them, so the parts may be single, or pairs if s + 1 is odd."""
    vertices = np.flatnonzero(group)
    parts = np.arange(len(vertices))
    for one, other in np.argwhere(~node.apart[vertices][:, vertices]):
        if parts[one] != parts[other]:
            parts[parts == parts[other]] = parts[one]
    largest = node.goal.s if node.goal.is_bundle else 2 - node.goal.s % 2
    require(np.bincount(parts).max() <= largest)
    return group


@kernel
def _colors(node: CheckedNode, leaving: Flags, level: int) -> bool:
    """A candidate's weight is the members that it misses, plus its place in its colour. The needed
    ones miss `level` edges each, less what all weights fall short of that. With a candidate in the
    set, one more is missed for each light place that its neighbours cannot fill."""
    costs, tested = _missed(node, node.members), np.flatnonzero(leaving)
    spare = _allowance(node)[1] - level * (node.goal.size - count(node.members))
    waiting, expenses = np.flatnonzero(node.candidates & (costs < level)), costs[tested]
    waiting = np.sort(costs[waiting] * len(costs) + waiting) % len(costs)
    while len(waiting):
        color, fits, place, light = np.zeros_like(leaving), np.ones_like(leaving), 0, 0
        for vertex in waiting:
            if fits[vertex]:
                color[vertex], fits = True, fits & node.apart[vertex]
                spare += max(level - costs[vertex] - place, 0)
                place, light = place + 1, light + int(costs[vertex] + place < level)
        for index, vertex in enumerate(tested):
            expenses[index] += max(light - count(color & ~node.apart[vertex]) + color[vertex], 0)
        waiting = waiting[~color[waiting]]
    require(np.all(expenses > spare + level))
    return bool(spare < 0)


@kernel
def _prices(node: CheckedNode, leaving: Flags, joining: Flags, witness: Integers) -> bool:
    """A vertex's chosen non-neighbours, plus its lift if it is chosen, are at most its slack plus
    its lift. The number chosen, less these rows at their prices, is a sum of gains."""
    require(len(witness) % 2 == 0 and np.all(witness[1::2] <= _ONE))
    _set_of(witness[::2], node.members | node.candidates)
    needed, slack = node.goal.size - count(node.members), _allowance(node)[0]
    most = np.minimum(_missed(node, node.candidates), needed)
    lifts = np.maximum(most - slack, 0) * node.candidates  # so that a row holds without its vertex
    gains, margin = np.full(len(slack), _ONE), -needed * _ONE
    for vertex, price in zip(witness[::2], witness[1::2]):  # noqa: B905
        gains -= price * node.apart[vertex]
        gains[vertex] -= price * lifts[vertex]
        margin += price * (slack[vertex] + lifts[vertex])
    margin += np.maximum(gains[node.candidates], 0).sum()
    require(np.all(margin + np.minimum(gains[leaving], 0) < 0))
    require(np.all(margin - np.maximum(gains[joining], 0) < 0))
    return bool(margin < 0)


@kernel
def _cut(node: CheckedNode, far: Flags) -> bool:
    """No edge joins the leaving side to the near one, which has a member. Any s + 1 members of a
    bundle are connected, so one with a far vertex has at most s on the two sides together."""
    live, (t, s, _, _) = node.members | node.candidates, node.goal
    near = live & (_missed(node, far) == count(far))
    require(count(near & node.members) > 0)
    require(count(live & ~near & ~far) + s < t or count((near | far) & node.members) > s)
    return False
