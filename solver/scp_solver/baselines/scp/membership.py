"""Whether an s-bundle stays one with a further vertex: the paper's max-flow test, made small.

A set is no s-bundle exactly when it holds non-empty A and B with no edge between them and
|A| + |B| > s. If the newcomer v is in A and u in B, then B lies among v's non-neighbours L, and A
among u's non-neighbours R. By König's theorem the largest |A| + |B| is |L| + |R| minus a maximum
matching of vertices of L to equal or adjacent ones of R. Both sides have about s vertices at most.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Vertices, Words
from scp_solver.baselines.common.rows import bit, list_word, words_for
from scp_solver.runtime.jit import hot, inline, kernel
from scp_solver.runtime.machine import lowest_bit, popcount
from scp_solver.runtime.reporting import expired
from scp_solver.runtime.state import RunState

_NONE = -1
_MANY = 64  # with more non-neighbours, the test takes long enough to look at the clock


class Seating(NamedTuple):
    """The members, each known by its seat: the number of members that joined before it."""

    s: int
    seat_of: Vertices
    apart: Words
    """A bit matrix of the seats that are distinct and not adjacent."""
    neighbors: Vertices
    """Where the caller lists a newcomer's neighbours among the members."""
    left: Vertices
    partner_of_left: Vertices
    partner_of_right: Vertices
    reached_from: Vertices
    queue: Vertices
    unmatched: Words
    unseen: Words
    state: RunState


@kernel
def new_group(s: int, capacity: int, n: int, state: RunState) -> Seating:
    """Room for `capacity` members out of n vertices, and a newcomer."""
    seats = capacity + 1
    return Seating(
        s,
        np.empty(n, np.int32),
        np.empty((seats, words_for(seats)), np.uint64),
        np.empty(seats, np.int32),
        np.empty(seats, np.int32),
        np.empty(seats, np.int32),
        np.empty(seats, np.int32),
        np.empty(seats, np.int32),
        np.empty(seats, np.int32),
        np.empty(words_for(seats), np.uint64),
        np.empty(words_for(seats), np.uint64),
        state,
    )


@hot
def seat(group: Seating, size: int, vertex: int, links: int) -> bool:
    """Seat a vertex with `links` listed neighbours after the first `size` members.

    True if they form an s-bundle together; False also if time ran out. Whoever had this seat or a
    later one is forgotten.
    """
    if size - links >= group.s:  # Lemma 2
        return False
    _note_non_neighbors(group, size, vertex, links)
    if size < group.s:
        return True
    words, count = words_for(size + 1), 0
    for word in range(words):
        count = list_word(word, group.apart[size, word], group.left, count)
    for index in range(count):
        if (count > _MANY and expired(group.state)) or _are_separable(
            group, group.left[index], count, words
        ):
            return False
    return True


@inline
def _note_non_neighbors(group: Seating, size: int, vertex: int, links: int) -> None:
    apart, last, earlier = group.apart, size >> 6, bit(size) - np.uint64(1)
    group.seat_of[vertex] = size
    for word in range(last):
        apart[size, word] = ~np.uint64(0)
    apart[size, last] = earlier
    for index in range(links):
        other = group.seat_of[group.neighbors[index]]
        apart[size, other >> 6] ^= bit(other)
    for other in range(size):
        apart[other, last] &= earlier
        if apart[size, other >> 6] & bit(other):
            apart[other, last] |= bit(size)


@inline
def _are_separable(group: Seating, u: int, count: int, words: int) -> bool:
    """Whether some A and B part the newcomer from u. L is the first `count` of `left`."""
    excess = count - group.s
    for word in range(words):
        group.unmatched[word] = group.apart[u, word]
        excess += popcount(group.apart[u, word])
    for index in range(count):
        if excess <= 0:
            break
        if _match(group, u, group.left[index], words):
            excess -= 1
    return excess > 0


@inline
def _match(group: Seating, u: int, start: int, words: int) -> bool:
    """Search breadth first for an augmenting path from an unmatched vertex of L."""
    for word in range(words):
        group.unseen[word] = group.apart[u, word]
    group.partner_of_left[start] = _NONE
    group.queue[0] = start
    head, tail = 0, 1
    while head < tail:
        left = group.queue[head]
        head += 1
        for word in range(words):
            reached = group.unseen[word] & ~group.apart[left, word]
            if reached & group.unmatched[word]:
                _augment(group, left, 64 * word + lowest_bit(reached & group.unmatched[word]))
                return True
            group.unseen[word] ^= reached
            while reached:
                right = 64 * word + lowest_bit(reached)
                reached &= reached - np.uint64(1)
                group.reached_from[right] = left
                group.queue[tail] = group.partner_of_right[right]
                tail += 1
    return False


@inline
def _augment(group: Seating, left: int, right: int) -> None:
    group.unmatched[right >> 6] ^= bit(right)
    group.reached_from[right] = left
    while right != _NONE:
        left = group.reached_from[right]
        group.partner_of_right[right] = left
        group.partner_of_left[left], right = right, group.partner_of_left[left]
