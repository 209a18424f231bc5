"""A walk through the *minorities*: the parts that a set can have outside its larger side.

The larger side is coloured, and a set takes at most s vertices of a colour. A vertex that misses
some of the minority leaves room for only s - 1 of its colour, and each of the minority can be
missed only s - 1 times. All others are common neighbours of the minority, which soon are few.
"""

from typing import NamedTuple

from scp_solver.arrays import Integers, Vertices
from scp_solver.runtime.jit import entry, inline
from scp_solver.runtime.machine import lowest_bit, popcount

_MOST_STEPS = 1 << 20  # of one call: a few milliseconds
_STEPS_PER_MINORITY = 8


class Walk(NamedTuple):
    """Row k of the last four is for the minority of the first k choices. One row is spare."""

    rows: Integers
    """For each vertex of the smaller side, its neighbours in the larger."""
    colors: Vertices
    taken: Vertices
    """Scratch space for each colour."""
    within: Integers
    """For each number below s, the vertices of the larger side that miss at most so many."""
    most: Integers
    """That a set can have of the larger side."""
    options: Vertices
    left: Integers
    """How many of the options are untried. The one after them is the present choice."""


@entry
def walk_on(walk: Walk, depth: int, s: int, target: int, least: int) -> tuple[int, int, bool]:
    """Look for sets with `least` on the larger side, and return the depth reached and the steps.

    It stops, with True, at a next choice that leaves the rest to a search. Depth -1 is the end.
    """
    steps = 0
    while depth >= 0 and steps < _MOST_STEPS:
        left, size = walk.left[depth] - 1, depth + 1
        if left < 0 or walk.most[depth] + size + left < target:
            depth -= 1
            continue
        walk.left[depth], steps = left, steps + _STEPS_PER_MINORITY
        most = _most_with(walk, depth, walk.options[depth, left], s, least)
        if most < least or most + size + left < target:
            continue
        kept, walk.most[size] = 0, most
        for index in range(left):
            option = walk.options[size, kept] = walk.options[depth, index]
            beside = _most_with(walk, size, option, s, least)
            kept += beside >= least
        walk.left[size], steps = kept, steps + left + _STEPS_PER_MINORITY * kept
        if most + size + kept >= target:
            if most + size >= target or size + 2 == len(walk.left):
                return depth, steps, True
            depth = size
    return depth, steps, False


@inline
def _most_with(walk: Walk, depth: int, option: int, s: int, least: int) -> int:
    """Of the larger side, once that option joins; or 0. It fills the next row of `within`."""
    size, words, shared = depth + 1, walk.rows.shape[1], 0
    for word in range(words):
        bits = walk.within[size, 0, word] = walk.within[depth, 0, word] & walk.rows[option, word]
        shared += popcount(bits)
    if shared + size * (s - 1) < least:
        return 0
    budget, others = size * (s - 1), 0
    for missed in range(1, walk.within.shape[1]):  # the cheapest first
        count = 0
        for word in range(words):
            linked = walk.within[depth, missed, word] & walk.rows[option, word]
            walk.within[size, missed, word] = linked | walk.within[depth, missed - 1, word]
            count += popcount(
                walk.within[size, missed, word] & ~walk.within[size, missed - 1, word]
            )
        count = min(count, budget // missed)
        budget, others = budget - count * missed, others + count
    if shared + others < least:
        return 0
    for color in range(len(walk.taken)):
        walk.taken[color] = 0
    free, room = 0, len(walk.taken) * (s - 1)
    for word in range(words):
        bits = walk.within[size, 0, word]
        for _ in range(popcount(bits)):
            color = walk.colors[64 * word + lowest_bit(bits)]
            bits &= bits - 1
            walk.taken[color] += 1
            free += walk.taken[color] <= s
            room -= walk.taken[color] < s
    return int(min(walk.most[depth], free + min(room, others)))
