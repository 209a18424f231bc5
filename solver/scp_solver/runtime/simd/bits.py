"""Vertex sets as runs of 64-bit words behind a pointer."""

from typing import Any

from scp_solver.runtime.jit import Lazy, cgutils, inline, instruction, types
from scp_solver.runtime.machine import I64, call, cpu_features, highest_bit, lowest_bit, popcount
from scp_solver.runtime.simd.pointers import Pointer

Bits = Pointer
_extensions = Lazy("scp_solver.runtime.simd.extensions")


@inline
def words_for(vertices: int) -> int:
    return (vertices + 63) >> 6


@inline
def has(bits: Bits, vertex: int) -> int:
    return int((bits[vertex >> 6] >> (vertex & 63)) & 1)


@inline
def add(bits: Bits, vertex: int) -> None:
    bits[vertex >> 6] |= 1 << (vertex & 63)


@inline
def discard(bits: Bits, vertex: int) -> None:
    bits[vertex >> 6] &= ~(1 << (vertex & 63))


@inline
def count(bits: Bits, words: int) -> int:
    total = 0
    for word in range(words):
        total += popcount(bits[word])
    return total


@inline
def first(bits: Bits, words: int) -> int:
    """The lowest vertex, or -1."""
    for word in range(words):
        if bits[word]:
            return int(64 * word + lowest_bit(bits[word]))
    return -1


@inline
def last(bits: Bits, words: int) -> int:
    """The highest vertex, or -1."""
    for word in range(words - 1, -1, -1):
        if bits[word]:
            return int(64 * word + highest_bit(bits[word]))
    return -1


@inline
def first_vertices(total: int, word: int) -> int:
    """One word of the set {0, ..., total - 1}."""
    inside = total - 64 * word
    return -1 if inside >= 64 else ~(-1 << max(inside, 0))


@instruction(lambda bits, _: _extensions.EachType()(bits, types.int64))
def each(builder: Any, bits: Any, words: Any) -> Any:
    """Iterate over a set's vertices in ascending order. Each word is read once, when reached."""
    word, left = (cgutils.alloca_once_value(builder, x) for x in (I64(0), builder.load(bits)))
    return cgutils.make_anonymous_struct(builder, [bits, words, word, left])


@instruction(lambda *_: types.int64(types.int64, types.int64))
def squeeze(builder: Any, word: Any, mask: Any) -> Any:
    """The bits of `word` at the ones of `mask`, moved together at the low end."""
    if "+bmi2" in cpu_features():
        return call(builder, "llvm.x86.bmi.pext.64", I64, word, mask)
    packed = filled = I64(0)
    for place in map(I64, range(64)):
        kept = builder.and_(builder.lshr(mask, place), I64(1))
        bit = builder.and_(builder.lshr(word, place), kept)
        packed, filled = builder.or_(packed, builder.shl(bit, filled)), builder.add(filled, kept)
    return packed
