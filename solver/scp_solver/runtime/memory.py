"""Hints for passes over a graph far larger than the CPU's caches, where each access is a miss."""

import mmap
from typing import Any

import numpy as np
from llvmlite import ir

from scp_solver.arrays import Integers, Vertices
from scp_solver.runtime.jit import cgutils, inline, instruction, kernel, types
from scp_solver.runtime.machine import I32, call, item_address

LARGE_GRAPH = 1 << 17  # vertices; below this, the hints cost more than they save
_HUGE_PAGE = 1 << 21


@instruction(lambda array, _: types.void(array, types.int64))
def prefetch(builder: Any, array: Any, index: Any) -> None:
    """Start loading `array[index]`. Any index is harmless."""
    address = builder.bitcast(item_address(builder, array, index), cgutils.voidptr_t)
    call(builder, "llvm.prefetch.p0", ir.VoidType(), address, I32(0), I32(3), I32(1))  # read, keep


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
    prefetch(neighbors, offsets[coming] + 16)
    return int(order[min(index + 6, last)])
