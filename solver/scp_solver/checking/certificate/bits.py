"""Vertex sets as arrays of 64-bit words, and the choice between compiled and plain Python.

Kernels here have no comprehensions: beside one, numba can drop a write to an array as dead code.
"""

import os
from typing import TYPE_CHECKING

import numpy as np

from scp_solver.arrays import Integers
from scp_solver.checking.certificate.claim import Rejected

if TYPE_CHECKING or not os.environ.get("SCP_RAY_NO_JIT"):
    from numba.extending import register_jitable

    from scp_solver.runtime.jit import entry, inline, instruction, kernel

    _ones = instruction(lambda word: word(word))(lambda code, word: code.ctpop(word))
else:
    entry = inline = kernel = register_jitable = lambda function: function
    _ones = lambda word: (int(word) % 2**64).bit_count()  # noqa: E731

__all__ = ["common", "count", "entry", "has", "inline", "kernel", "listed", "put", "require"]


@register_jitable  # type: ignore[untyped-decorator]
def require(holds: bool | np.bool) -> None:
    """Compiled code checks no index, so this also tests each number before it is used as one."""
    if not holds:
        raise Rejected("a step of its proof does not hold")


@inline
def has(bits: Integers, vertex: int) -> int:
    return int(bits[vertex >> 6] >> (vertex & 63) & 1)


@inline
def put(bits: Integers, vertex: int, value: int) -> None:
    bits[vertex >> 6] ^= np.int64(has(bits, vertex) ^ value) << (vertex & 63)


@inline
def common(bits: Integers, others: Integers) -> int:
    total = 0
    for word in range(len(bits)):
        total += _ones(bits[word] & others[word])
    return total


@inline
def count(bits: Integers) -> int:
    return common(bits, bits)


@kernel
def listed(bits: Integers) -> Integers:
    vertices, word, left = np.empty(count(bits), np.int64), -1, 0
    for index in range(len(vertices)):
        while not left:
            word, left = word + 1, int(bits[word + 1])
        vertices[index], left = 64 * word + _ones(~left & (left - 1)), left & (left - 1)
    return vertices
