"""Hints for passes over a graph far larger than the CPU's caches, where each access is a miss."""

import mmap
from typing import Any

import numpy as np
from llvmlite import ir

from scp_solver.arrays import Integers, Vertices
from scp_solver.runtime.jit import cgutils, inline, instruction, kernel, types
from scp_solver.runtime.machine import I32, I64, call, item_address

LARGE_GRAPH = 1 << 17  # vertices; below this, the hints cost more than they save
LINE = 16  # vertices in one of the cache
_HUGE_PAGE = 1 << 21


@instruction(lambda array, _: types.void(array, types.int64))
def prefetch(builder: Any, array: Any, index: Any) -> None:
    """Start loading `array[index]`. Any index is harmless."""
    address = builder.bitcast(item_address(builder, array, index), cgutils.voidptr_t)
    call(builder, "llvm.prefetch.p0", ir.VoidType(), address, I32(0), I32(3), I32(1))  # read, keep


@instruction(lambda source, _, target, __: types.void(source, types.int64, target, types.int64))
def copy_line(builder: Any, source: Any, start: Any, target: Any, place: Any) -> None:
    """`target[place : place + LINE] = source[start : start + LINE]`, where both have so many."""
    addresses = item_address(builder, target, place), item_address(builder, source, start)
    cgutils.raw_memcpy(builder, *addresses, I64(LINE), 4)


@kernel
def large_empty(size: int, dtype: Any) -> Any:
    """`np.empty` on huge pages where the system has them, as numpy's is and numba's is not."""
    array = np.empty(size, dtype)
    skipped = -np.int64(array.ctypes.data) % _HUGE_PAGE
    if array.nbytes > 2 * _HUGE_PAGE:
        _prefer_huge_pages(np.int64(array.ctypes.data) + skipped, array.nbytes - skipped)
    return array


@instruction(lambda *given: types.void(*given))
def _prefer_huge_pages(builder: Any, address: Any, length: Any) -> None:
    if advice := getattr(mmap, "MADV_HUGEPAGE", None):
        call(builder, "madvise", I32, address, length, I32(advice))


@inline
def prefetch_lists(offsets: Integers, neighbors: Vertices, order: Vertices, index: int) -> int:
    """Keep a pass along `order` ahead of memory; return a vertex whose list has now arrived."""
    last = len(order) - 1
    prefetch(offsets, order[min(index + 24, last)])
    coming = order[min(index + 12, last)]
    prefetch(neighbors, offsets[coming])
    prefetch(neighbors, offsets[coming] + LINE)
    return int(order[min(index + 6, last)])
