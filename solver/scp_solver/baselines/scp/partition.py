"""Algorithm 1, Partition-Bound, and the two weaker bounds of the ablation study.

In an s-component no connected part has more than s vertices. More than s of its vertices are
therefore disconnected and no s-bundle, so it gives at most s vertices to any s-bundle (Lemma 3).
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Vertices, Words
from scp_solver.baselines.common.rows import BitRows, bit, words_for
from scp_solver.runtime.jit import hot, inline, kernel
from scp_solver.runtime.machine import lowest_bit, popcount
from scp_solver.runtime.reporting import expired
from scp_solver.runtime.state import RunState

PUB, COLOR, NO_EXPAND = range(3)
"""Each part is an independent set grown into an s-component; only the set; only the growing."""

_LONG_PART_WORDS = 64  # from this many words on, a part takes long enough to look at the clock


class Partition(NamedTuple):
    kind: int
    s: int
    left: Words
    """The paper's V: vertices in no part yet."""
    free: Words
    """Those that the current step may still take (the paper's V')."""
    part: Words
    """I."""
    parent: Vertices
    """A disjoint-set union of the connected pieces of I. A root holds minus its piece's size."""
    roots: Vertices


@kernel
def new_partition(kind: int, s: int, n: int) -> Partition:
    """Room for graphs of up to n vertices."""
    words = words_for(n)
    return Partition(
        kind,
        s,
        np.empty(words, np.uint64),
        np.empty(words, np.uint64),
        np.empty(words, np.uint64),
        np.empty(n, np.int32),
        np.empty(n, np.int32),
    )


@hot
def partition_bound(
    rows: BitRows, vertices: Words, work: Partition, limit: int, state: RunState
) -> int:
    """The bound on the subgraph; `limit + 1` as soon as it exceeds `limit`, or time runs out."""
    words = len(vertices)
    left = 0
    for word in range(words):
        work.left[word] = vertices[word]
        left += popcount(vertices[word])
    bound = 0
    while left:
        # However the rest is partitioned, it adds at least this much.
        if bound + min(left, work.s) > limit or (words >= _LONG_PART_WORDS and expired(state)):
            return limit + 1
        for word in range(words):
            work.part[word] = 0
        size = 0
        if work.kind != NO_EXPAND:
            size += _take_independent_set(rows, work, words)
        if work.kind != COLOR:
            size += _expand(rows, work, words)
        left -= size
        bound += min(size, work.s)
    return min(bound, limit + 1)


@inline
def _take_independent_set(rows: BitRows, work: Partition, words: int) -> int:
    """Lines 3-7."""
    for word in range(words):
        work.free[word] = work.left[word]
    size = 0
    for word in range(words):
        while work.free[word]:
            vertex = 64 * word + lowest_bit(work.free[word])
            work.free[word] ^= bit(vertex)
            for block in range(rows.start[vertex], rows.end[vertex]):
                work.free[rows.word[block]] &= ~rows.bits[block]
            _take(work, vertex, 1)
            size += 1
    return size


@inline
def _expand(rows: BitRows, work: Partition, words: int) -> int:
    """Lines 8-10. Vertices that would merge pieces go last, since they use up the room of each."""
    for word in range(words):
        work.free[word] = work.left[word]
    size = 0
    for may_merge in range(1 if work.kind == NO_EXPAND else 0, 2):
        for word in range(words):
            untried, work.free[word] = work.free[word], 0
            while untried:
                vertex = 64 * word + lowest_bit(untried)
                untried &= untried - np.uint64(1)
                pieces, joined = _adjacent_pieces(rows, work, vertex)
                if joined > work.s:
                    continue
                if pieces > 1 and not may_merge:
                    work.free[word] |= bit(vertex)
                    continue
                _take(work, vertex, joined)
                for index in range(pieces):
                    work.parent[work.roots[index]] = vertex
                size += 1
    return size


@inline
def _adjacent_pieces(rows: BitRows, work: Partition, vertex: int) -> tuple[int, int]:
    """List them in `roots`. Return their number and, up to s + 1, their size with the vertex."""
    pieces, joined = 0, 1
    for block in range(rows.start[vertex], rows.end[vertex]):
        neighbors = rows.bits[block] & work.part[rows.word[block]]
        while neighbors:
            root = _find(work.parent, 64 * rows.word[block] + lowest_bit(neighbors))
            neighbors &= neighbors - np.uint64(1)
            if not _is_among(work.roots, pieces, root):
                joined -= work.parent[root]
                if joined > work.s:
                    return pieces, joined
                work.roots[pieces] = root
                pieces += 1
    return pieces, joined


@inline
def _take(work: Partition, vertex: int, piece_size: int) -> None:
    work.left[vertex >> 6] ^= bit(vertex)
    work.part[vertex >> 6] |= bit(vertex)
    work.parent[vertex] = -piece_size


@inline
def _find(parent: Vertices, vertex: int) -> int:
    root = vertex
    while parent[root] >= 0:
        root = parent[root]
    if root != vertex:
        parent[vertex] = root
    return root


@inline
def _is_among(roots: Vertices, count: int, root: int) -> bool:
    for index in range(count):
        if roots[index] == root:
            return True
    return False
