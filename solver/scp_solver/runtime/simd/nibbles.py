"""Counting shared ones by table look-up, for CPUs that have AVX2 but no vector population count.

A block of 64 words is kept a second time as 16 *planes*. Plane j has one byte for each word, which
holds that word's nibble j. One byte shuffle then counts four bits of 32 words at once.
"""

from typing import Any

from llvmlite import ir

from scp_solver.runtime.jit import cgutils, instruction, types
from scp_solver.runtime.machine import I64, call, cpu_features
from scp_solver.runtime.simd.lanes import vector_of

USES_PLANES = "+avx2" in cpu_features() and "+avx512vpopcntdq" not in cpu_features()

_HALF = vector_of(8, 32)


@instruction(lambda counts, planes, _: counts(counts, planes, types.int64))
def add_overlaps_by_planes(builder: Any, counts: Any, planes: Any, bits: Any) -> Any:
    """`lanes.add_overlaps` for the block whose planes are given."""
    ones = [_HALF([(nibble & x % 16).bit_count() for x in range(32)]) for nibble in range(16)]
    tables = builder.module.globals.get("shared_ones") or cgutils.global_constant(
        builder, "shared_ones", ir.ArrayType(_HALF, 16)(ones)
    )
    halves = builder.bitcast(planes, _HALF.as_pointer())
    sums = [_HALF(None), _HALF(None)]
    for plane in range(16):
        nibble = builder.and_(builder.lshr(bits, I64(4 * plane)), I64(15))
        table = builder.load(builder.gep(tables, [I64(0), nibble]))
        for half in range(2):
            nibbles = builder.load(builder.gep(halves, [I64(2 * plane + half)]), align=8)
            shared = call(builder, "llvm.x86.avx2.pshuf.b", _HALF, table, nibbles)
            sums[half] = builder.add(sums[half], shared)
    joined = builder.shuffle_vector(*sums, vector_of(32)(list(range(64))))
    return builder.add(counts, builder.zext(joined, counts.type))
