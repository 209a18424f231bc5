"""Machine instructions that numba does not offer. They can be called from jitted code only."""

import time
from typing import Any

from llvmlite import ir

from scp_solver.runtime.jit import cgutils, instruction, types
from scp_solver.runtime.target import own_target

I32, I64 = ir.IntType(32), ir.IntType(64)


def call(builder: Any, name: str, returned: Any, *arguments: Any) -> Any:
    """Emit a call of a function of LLVM or of the C library."""
    prototype = ir.FunctionType(returned, [each.type for each in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, prototype, name), arguments)


def cpu_features() -> list[str]:
    """Those that kernels are compiled for, such as "+avx2"."""
    return own_target().features.split(",")


def item_address(builder: Any, array: Any, index: Any) -> Any:
    return builder.gep(builder.extract_value(array, 4), [index])  # field 4 points at the data


@instruction(lambda _: types.int64(types.uint64))
def popcount(builder: Any, word: Any) -> Any:
    """The number of ones in a 64-bit word."""
    return builder.ctpop(word)


@instruction(lambda _: types.int64(types.uint64))
def lowest_bit(builder: Any, word: Any) -> Any:
    """The position of the lowest one in a 64-bit word; 64 if there is none."""
    return builder.cttz(word, cgutils.false_bit)


@instruction(lambda _: types.int64(types.uint64))
def highest_bit(builder: Any, word: Any) -> Any:
    """The position of the highest one in a 64-bit word, which must have one."""
    return builder.sub(I64(63), builder.ctlz(word, cgutils.true_bit))


@instruction(lambda cells, _: types.int64(cells, types.int64))
def atomic_load(builder: Any, cells: Any, index: Any) -> Any:
    """`cells[index]` of an int64 array. LLVM would hoist a plain read out of its loop."""
    return builder.load_atomic(item_address(builder, cells, index), "acquire", 8)


@instruction(lambda cells, *_: types.void(cells, types.int64, types.int64))
def atomic_store(builder: Any, cells: Any, index: Any, value: Any) -> None:
    """`cells[index] = value`, visible to others no sooner than every earlier write."""
    builder.store_atomic(value, item_address(builder, cells, index), "release", 8)


@instruction(lambda *given: types.int64(*given))
def now_ns(builder: Any) -> Any:
    """The clock of `time.clock_gettime_ns(time.CLOCK_MONOTONIC)`."""
    timespec = cgutils.alloca_once(builder, I64, size=2)
    call(builder, "clock_gettime", I32, I32(time.CLOCK_MONOTONIC), timespec)
    seconds, nanoseconds = builder.load(timespec), builder.load(builder.gep(timespec, [I64(1)]))
    return builder.add(builder.mul(seconds, I64(10**9)), nanoseconds)
