"""Ruling out a root of a sparse graph without dense spots, by branching on short ears.

Let some members of the set be known, and let them lack D links in all to reach k neighbours each.
Follow those links, and k - 1 further ones from each vertex reached. Up to length j that makes
D (1 + (k - 1) + ... + (k - 1)^(j - 1)) walks within the set. If fewer vertices remain to be chosen,
two of the walks end at the same vertex, or one comes back to a member: they close an *ear*. So the
set holds one of the graph's ears of that length, and where short cycles are rare there are few.
One walk more than there are vertices is enough, so only some members' walks take the last step.

Only degrees are counted, so this serves all three problems. It gives up once it has cost about as
much as building the ball's matrix would.
"""

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.model.core import Core
from scp_solver.model.goal import Goal, least_degree
from scp_solver.runtime.jit import hot, inline
from scp_solver.subproblems.ball.lists import VERTICES, Ball

MOST_MEMBERS = 64
_WALKS = 1 << 13
# `ball.ears` holds the members, then three cells for each walk, then a stack of sets to try.
_END, _SHORTER, _SAME_END = range(3)
_LACKING = _SAME_END  # of a walk of length 0
_FIRST_WALK, _FIRST_SET = MOST_MEMBERS, MOST_MEMBERS + 3 * _WALKS
_MEMBER, _NONE, _GAVE_UP = -1, 0, -1


@hot
def may_close_ears(core: Core, ball: Ball, root: int, goal: Goal) -> bool:
    """False if no set has this root as its earliest member. It needs k ≥ 3."""
    cells = ball.ears
    budget = _WALKS + ball.counts[VERTICES] ** 2 // max(goal.techniques.cells_per_walk, 1)
    cells[_FIRST_SET], cells[_FIRST_SET + 1], top = root, 1, _FIRST_SET + 2
    while top > _FIRST_SET:
        size = cells[top - 1]  # each set is followed by its size
        top -= size + 1
        for index in range(size):
            cells[index] = cells[top + index]
            ball.marks[cells[index]] = _MEMBER
        walks = _FIRST_WALK
        if not _holds_a_waiting_set(ball, top):
            walks, lacking = _start_walks(core, ball, size, least_degree(goal))
            reach = _reach(cells, lacking, least_degree(goal), goal.target - size)
            top, walks = _push_ears(core, ball, (size, goal.target), reach, walks, top)
            budget = budget - (walks - _FIRST_WALK) // 3 if lacking else -1
        for index in range(size):
            ball.marks[cells[index]] = 0
        for walk in range(_FIRST_WALK, walks, 3):
            ball.marks[cells[walk + _END]] = 0
        if top == _GAVE_UP or budget < 0:
            return True
    return False


@inline
def _holds_a_waiting_set(ball: Ball, top: int) -> bool:
    """Then every set with these members is tried there. So ears are taken in one order only."""
    while top > _FIRST_SET:
        first, index = top - 1 - ball.ears[top - 1], top - 2
        while index >= first and ball.marks[ball.ears[index]] == _MEMBER:
            index -= 1
        if index < first:
            return True
        top = first
    return False


@inline
def _start_walks(core: Core, ball: Ball, size: int, k: int) -> tuple[int, int]:
    """List an empty walk at each member that lacks links. Returns the list's end, and D."""
    cells, walks, lacking = ball.ears, _FIRST_WALK, 0
    for index in range(size):
        member, links = cells[index], 0
        for arc in range(core.first[member], core.end[member]):
            links += ball.marks[core.neighbors[arc]] == _MEMBER
        if links < k:
            lacking += k - links
            cells[walks + _END], cells[walks + _SHORTER] = member, _NONE
            cells[walks + _LACKING] = k - links
            walks += 3
    return walks, lacking


@inline
def _reach(cells: Vertices, lacking: int, k: int, remaining: int) -> tuple[int, int]:
    """The length at which walks must meet, and where those end in the list that must go so far."""
    length, per_link, chosen = 1, 1, _FIRST_WALK
    while 0 < lacking * per_link <= remaining:
        length, remaining, per_link = length + 1, remaining - lacking * per_link, per_link * (k - 1)
    while lacking and remaining >= 0:
        remaining -= cells[chosen + _LACKING] * per_link
        chosen += 3
    return length, chosen


@inline
def _push_ears(
    core: Core, ball: Ball, sizes: tuple[int, int], reach: tuple[int, int], walks: int, top: int
) -> tuple[int, int]:
    """Lengthen the walks, and push the members with each ear. Returns both lists' new ends.

    `ball.marks` leads from a vertex to the latest walk that ends there.
    """
    cells, root, first = ball.ears, ball.ears[0], _FIRST_WALK
    length, chosen = reach
    for step in range(1, length + 1):
        first, layer = walks, range(first, chosen if step == length else walks, 3)
        chosen_before, chosen = chosen, walks
        for walk in layer:
            end, shorter = cells[walk + _END], cells[walk + _SHORTER]
            before = cells[shorter + _END] if shorter != _NONE else end
            for arc in range(core.first[end], core.end[end]):
                vertex = core.neighbors[arc]
                other = ball.marks[vertex]
                if vertex < root or vertex == before or (other == _MEMBER and shorter == _NONE):
                    continue
                if other == _MEMBER:
                    top = _push(cells, sizes, walk, _NONE, top)
                elif walks == _FIRST_SET:
                    top = _GAVE_UP
                else:
                    cells[walks + _END], cells[walks + _SHORTER] = vertex, walk
                    cells[walks + _SAME_END], ball.marks[vertex] = other, walks
                    top = _push_meetings(cells, sizes, walks, top)
                    walks += 3
                if top == _GAVE_UP:
                    return top, walks
            if walk < chosen_before:
                chosen = walks
    return top, walks


@inline
def _push_meetings(cells: Vertices, sizes: tuple[int, int], walk: int, top: int) -> int:
    """Push the ear that a walk closes with each earlier one that has the same end."""
    other = cells[walk + _SAME_END]
    while other != _NONE and top != _GAVE_UP:
        top = _push(cells, sizes, walk, other, top)
        other = cells[other + _SAME_END]
    return top


@hot
def _push(cells: Vertices, sizes: tuple[int, int], walk: int, other: int, top: int) -> int:
    """Push the members with the vertices of two walks, unless these are more than the target."""
    size, target = sizes
    if top + 3 * MOST_MEMBERS > len(cells):
        return _GAVE_UP
    for index in range(size):
        cells[top + index] = cells[index]
    end = top + size
    for step in (np.int64(walk), np.int64(other)):
        while step != _NONE and cells[step + _SHORTER] != _NONE:
            cells[end], known = cells[step + _END], top + size
            while cells[known] != cells[end]:
                known += 1
            end += known == end
            step = cells[step + _SHORTER]
    cells[end] = end - top
    return end + 1 if end - top <= target else top
