"""A bit matrix that stores only its non-zero words.

A dense graph gets the speed of a bit matrix and a sparse one the O(n + m) memory of adjacency
lists, from the same code. In degeneracy order the dense core is contiguous, so it fills its words.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers, Vertices, Words
from scp_solver.baselines.common.subgraph import arc_from, degree_of
from scp_solver.graph import Graph
from scp_solver.runtime.jit import hot, inline, kernel
from scp_solver.runtime.machine import lowest_bit, popcount


class BitRows(NamedTuple):
    """Row v is the blocks `start[v]` up to `end[v]`; block b is word `word[b]` of the row."""

    start: Integers
    end: Integers
    word: Vertices
    bits: Words


@kernel
def pack(graph: Graph, vertices: Vertices, number: Vertices) -> BitRows:
    """The subgraph on ascending `vertices`. `number` is n zeros, and is left so.

    It reads only arcs to later vertices, of which even a hub has few in degeneracy order.
    """
    size = len(vertices)
    start, end = np.empty(size, np.int64), np.empty(size, np.int64)
    blocks = 0
    for index in range(size):
        number[vertices[index]] = index + 1
        start[index] = end[index] = blocks
        blocks += min(degree_of(graph, vertices[index]), words_for(size))
    rows = BitRows(start, end, np.empty(blocks, np.int32), np.empty(blocks, np.uint64))
    for index in range(size):
        vertex = vertices[index]
        for arc in range(arc_from(graph, vertex, vertex), graph.offsets[vertex + 1]):
            other = number[graph.neighbors[arc]] - 1
            if other >= 0:
                _append(rows, index, other)
                _append(rows, other, index)
    for index in range(size):
        number[vertices[index]] = 0
    return rows


@kernel
def pack_all(graph: Graph) -> BitRows:
    n = len(graph.offsets) - 1
    vertices = np.empty(n, np.int32)
    for vertex in range(n):
        vertices[vertex] = vertex
    return pack(graph, vertices, np.zeros(n, np.int32))


@inline
def _append(rows: BitRows, vertex: int, neighbor: int) -> None:
    end = rows.end[vertex]
    if end > rows.start[vertex] and rows.word[end - 1] == neighbor >> 6:
        rows.bits[end - 1] |= bit(neighbor)
    else:
        rows.word[end] = neighbor >> 6
        rows.bits[end] = bit(neighbor)
        rows.end[vertex] = end + 1


@inline
def flip(rows: BitRows, vertex: int, neighbor: int) -> None:
    """Take a neighbour out of the vertex's row, or put it back."""
    block = rows.start[vertex]
    while rows.word[block] != neighbor >> 6:
        block += 1
    rows.bits[block] ^= bit(neighbor)


@inline
def count_neighbors(rows: BitRows, vertex: int, within: Words) -> int:
    count = 0
    for block in range(rows.start[vertex], rows.end[vertex]):
        count += popcount(rows.bits[block] & within[np.uint32(rows.word[block])])
    return count


@hot
def list_neighbors(rows: BitRows, vertex: int, within: Words, out: Vertices) -> int:
    count = 0
    for block in range(rows.start[vertex], rows.end[vertex]):
        word = rows.word[block]
        count = list_word(word, rows.bits[block] & within[word], out, count)
    return count


@hot
def copy_neighbors(rows: BitRows, vertex: int, within: Words, out: Words) -> None:
    """Make `out` the set of the vertex's neighbours in `within`."""
    for word in range(len(out)):
        out[word] = 0
    for block in range(rows.start[vertex], rows.end[vertex]):
        out[rows.word[block]] = rows.bits[block] & within[rows.word[block]]


@inline
def list_word(word: int, bits: np.uint64, out: Vertices, count: int) -> int:
    """Append the vertices in one word to the first `count` of `out`; return the new count."""
    while bits:
        out[count] = 64 * word + lowest_bit(bits)
        count += 1
        bits &= bits - np.uint64(1)
    return count


@inline
def words_for(n: int) -> int:
    return (n + 63) >> 6


@inline
def bit(vertex: int) -> np.uint64:
    return np.uint64(1) << np.uint64(vertex & 63)


@inline
def has(words: Words, vertex: int) -> bool:
    return bool(words[vertex >> 6] & bit(vertex) != 0)


@kernel
def full_set(n: int) -> Words:
    words = np.zeros(words_for(n), np.uint64)
    for vertex in range(n):
        words[vertex >> 6] |= bit(vertex)
    return words
