"""A count for each vertex, as one vertex set for each binary digit.

Adding one for a whole set is then a few instructions for 512 vertices.
"""

from typing import NamedTuple

from scp_solver.runtime.jit import inline
from scp_solver.runtime.simd.bits import Bits
from scp_solver.runtime.simd.lanes import load, store
from scp_solver.runtime.simd.pointers import Pointer, advance, as_int8

BLOCK_WORDS = 8


class VertexTally(NamedTuple):
    """It reads and writes sets in whole blocks. Counts wrap around."""

    digits: Pointer
    """Block after block, and in each the lowest digit first."""
    length: int
    blocks: int


@inline
def count_in(tally: VertexTally, vertices: Bits, digit: int, change: int) -> None:
    """Add `change`, which is 1 or -1, at this digit of their counts."""
    for block in range(tally.blocks):
        carry, digits = load(as_int8(vertices), block), _digits(tally, block)
        for place in range(digit, tally.length):
            before = load(digits, place)
            store(digits, place, before ^ carry)
            carry = carry & (before ^ (change >> 1))


@inline
def keep_least(tally: VertexTally, vertices: Bits) -> None:
    chosen = as_int8(vertices)
    for place in range(tally.length - 1, -1, -1):
        all_have = -1
        for block in range(tally.blocks):
            lacking = load(chosen, block) & (load(_digits(tally, block), place) ^ -1)
            all_have &= lacking == 0
        some_lack = -int(all_have != -1)
        for block in range(tally.blocks):
            leaving = load(_digits(tally, block), place) & some_lack
            store(chosen, block, load(chosen, block) & (leaving ^ -1))


@inline
def _digits(tally: VertexTally, block: int) -> Pointer:
    return as_int8(advance(tally.digits, BLOCK_WORDS * tally.length * block))
