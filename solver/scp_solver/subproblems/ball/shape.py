"""A ball's matrix, in an order that seldom depends on its vertices' numbers.

Two balls with the same matrix are the same graph, root on root, whatever the order was. So a poor
order only hides a repetition. Colour refinement tells most vertices apart; the ties that symmetry
leaves are broken by placing one vertex after another, each next to those before it.
"""

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.runtime.jit import entry, inline
from scp_solver.runtime.machine import lowest_bit

MOST_SHAPED = 512
_WORDS = MOST_SHAPED // 64
_LINK, _PLACED = 1 << 48, -(1 << 62)  # a link to a placed vertex outweighs all colours


@entry
def shape_of(size: int, tails: Vertices, heads: Vertices) -> Integers:
    rows, colors = np.zeros(size * _WORDS, np.int64), np.zeros(size, np.int64)
    colors[0] = 1
    for _ in range(3):
        before = colors.copy()
        for edge in range(len(tails)):
            tail, head = np.uint32(tails[edge]), np.uint32(heads[edge])
            colors[tail] += before[head] + 1
            colors[head] += before[tail] + 1
        for vertex in range(size):
            colors[vertex] = _scrambled(colors[vertex])
    for edge in range(len(tails)):
        _link(rows, _WORDS, tails[edge], heads[edge])
        _link(rows, _WORDS, heads[edge], tails[edge])
    words = (size + 63) >> 6
    places, shape, vertex = np.zeros(size, np.int64), np.zeros(size * words, np.int64), 0
    for place in range(size):
        places[vertex], colors[vertex], mark = place, _PLACED, _LINK + _scrambled(place + 2)
        for word in range(words):
            others = rows[vertex * _WORDS + word]
            while others:
                colors[64 * word + lowest_bit(others)] += mark
                others &= others - 1
        highest = _PLACED
        for other in range(size):
            highest = max(highest, colors[other] & ~511 | other)
        vertex = highest & 511
    for edge in range(len(tails)):
        one, other = places[tails[edge]], places[heads[edge]]
        _link(shape, words, max(one, other), min(one, other))
    return shape


@inline
def _link(rows: Integers, words: int, tail: int, head: int) -> None:
    rows[np.uint64(tail * words + (head >> 6))] |= 1 << (head & 63)


@inline
def _scrambled(number: int) -> int:
    return (number * 0x2545F4914F6CDD1D ^ number >> 17) * 0x369DEA0F31A53F85 >> 20 & (1 << 38) - 1
