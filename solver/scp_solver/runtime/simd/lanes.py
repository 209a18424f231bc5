"""64 integers, one for each vertex of a bitset's word, computed on all at once.

Lanes have the width of the pointer that they were loaded from: 8, 16 or 32 bits. `+`, `-`, `*`, `&`
and `^` work lane by lane and wrap around, a plain integer standing for 64 copies of itself. A
comparison gives a word of bits. LLVM turns these into whatever vector instructions the CPU has.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir

from scp_solver.runtime.jit import Lazy, instruction, types
from scp_solver.runtime.machine import I64, call, cpu_features

Lanes = Any
_extensions = Lazy("scp_solver.runtime.simd.extensions")


def vector_of(bits: int, length: int = 64) -> Any:
    return ir.VectorType(ir.IntType(bits), length)


def _lanes_at(pointer: Any) -> Any:
    return _extensions.LanesType(pointer.dtype.bitwidth)


def _lanewise(*operands: Any) -> Any:
    return _extensions.lanewise(*operands)


def _block(builder: Any, pointer: Any, word: Any) -> Any:
    start = builder.gep(pointer, [builder.shl(word, I64(6))], inbounds=True)
    return builder.bitcast(start, ir.VectorType(pointer.type.pointee, 64).as_pointer())


def _mask(builder: Any, bits: Any, width: int) -> Any:
    if "+avx512bw" in cpu_features():
        return builder.bitcast(bits, vector_of(1))
    # Without mask registers, LLVM does better if it is told how: each lane tests its own bit.
    pieces = builder.bitcast(bits, vector_of(width, 64 // width))
    spread = builder.shuffle_vector(pieces, pieces, vector_of(32)([i // width for i in range(64)]))
    own = vector_of(width)([1 << i % width for i in range(64)])
    return builder.icmp_unsigned("==", builder.and_(spread, own), own)


def _binary(name: str) -> Callable[..., Lanes]:
    def emit(builder: Any, *operands: Any) -> Any:
        left, right = _extensions.as_lanes(builder, *operands)
        return call(builder, f"llvm.{name}.v64{left.type.element}", left.type, left, right)

    return instruction(_lanewise)(emit)


def _reduce(builder: Any, name: str, lanes: Any) -> Any:
    item = lanes.type.element
    return builder.sext(call(builder, f"llvm.vector.reduce.{name}.v64{item}", item, lanes), I64)


larger, smaller, saturating_sum = map(_binary, ("smax", "smin", "sadd.sat"))


@instruction(lambda _, lanes: types.int64(types.int64, lanes))
def highest(builder: Any, bits: Any, lanes: Any) -> Any:
    """The highest value in the lanes whose bit is set."""
    width = lanes.type.element.width
    lowest = lanes.type([-(1 << width - 1)] * 64)
    return _reduce(builder, "smax", builder.select(_mask(builder, bits, width), lanes, lowest))


@instruction(lambda *given: types.int64(*given))
def total(builder: Any, lanes: Any) -> Any:
    return _reduce(builder, "add", lanes)


@instruction(lambda values: _lanes_at(values)(values))
def zeros_like(_builder: Any, values: Any) -> Any:
    return ir.VectorType(values.type.pointee, 64)(None)


@instruction(lambda lanes: _extensions.LanesType(32)(lanes))
def widened(builder: Any, lanes: Any) -> Any:
    return builder.sext(lanes, vector_of(32))


@instruction(_lanewise)
def rough_quotient(builder: Any, *operands: Any) -> Any:
    """Division in single precision: CPUs have no vector instruction for the exact one."""
    floats = (builder.sitofp(each, ir.VectorType(ir.FloatType(), 64)) for each in operands)
    return builder.fptosi(builder.fdiv(*floats), operands[0].type)


@instruction(_lanewise)
def where(builder: Any, bits: Any, *operands: Any) -> Any:
    """The first operand in the lanes whose bit is set, the second in the rest."""
    chosen, otherwise = _extensions.as_lanes(builder, *operands)
    return builder.select(_mask(builder, bits, chosen.type.element.width), chosen, otherwise)


@instruction(lambda values, _: _lanes_at(values)(values, types.int64))
def load(builder: Any, values: Any, word: Any) -> Any:
    """The values of the vertices in one word."""
    return builder.load(_block(builder, values, word), align=1)


def _storing(values: Any, _word: Any, lanes: Any) -> Any:
    stored = _lanes_at(values) if isinstance(lanes, _extensions.LanesType) else types.int64
    return types.void(values, types.int64, stored)


@instruction(_storing)
def store(builder: Any, values: Any, word: Any, lanes: Any) -> None:
    block = _block(builder, values, word)
    builder.store(_extensions.copies(builder, lanes, block.type.pointee), block, align=1)


@instruction(lambda counts, words, *_: counts(counts, words, types.int64, types.int64))
def add_overlaps(builder: Any, counts: Any, words: Any, block: Any, bits: Any) -> Any:
    """Add, for each of the 64 words of a block, how many ones it shares with `bits`."""
    rows = builder.load(_block(builder, words, block), align=8)
    shared = builder.and_(rows, _extensions.copies(builder, bits, rows.type))
    ones = call(builder, "llvm.ctpop.v64i64", rows.type, shared)
    return builder.add(counts, builder.trunc(ones, counts.type))
