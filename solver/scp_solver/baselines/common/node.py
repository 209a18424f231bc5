"""The sets S and C of a search node, with a trail to go back to an ancestor.

There is one node for the whole search, so its memory is O(n) at any depth.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers, Vertices, Words
from scp_solver.baselines.common.rows import bit, full_set, has, list_word, words_for
from scp_solver.runtime.jit import hot, inline, kernel
from scp_solver.runtime.machine import popcount
from scp_solver.runtime.reporting import best_size, publish
from scp_solver.runtime.state import RunState

_SIZE, _LIVE, _TRAIL = range(3)


class TrailedNode(NamedTuple):
    live: Words
    """S ∪ C."""
    chosen: Words
    """S."""
    members: Vertices
    """S, in the order of joining."""
    trail_word: Vertices
    trail_bits: Words
    counts: Integers
    listed: Vertices
    """S ∪ C in ascending order, as of the last `list_live`."""
    degree: Vertices
    """Neighbours in S ∪ C, as last counted."""
    queue: Vertices
    """Scratch, like `spare`."""
    spare: Words


@kernel
def root_node(n: int) -> TrailedNode:
    """S is empty and C is everything."""
    counts = np.zeros(3, np.int64)
    counts[_LIVE] = n
    return TrailedNode(
        full_set(n),
        np.zeros(words_for(n), np.uint64),
        np.empty(n, np.int32),
        np.empty(n, np.int32),
        np.empty(n, np.uint64),
        counts,
        np.empty(n, np.int32),
        np.empty(n, np.int32),
        np.empty(n, np.int32),
        np.zeros(words_for(n), np.uint64),
    )


@inline
def size_of(node: TrailedNode) -> int:
    """|S|."""
    return int(node.counts[_SIZE])


@inline
def live_count(node: TrailedNode) -> int:
    """|S ∪ C|."""
    return int(node.counts[_LIVE])


@inline
def trail_length(node: TrailedNode) -> int:
    return int(node.counts[_TRAIL])


@inline
def is_candidate(node: TrailedNode, vertex: int) -> bool:
    return has(node.live, vertex) and not has(node.chosen, vertex)


@inline
def choose(node: TrailedNode, vertex: int) -> None:
    """Move a vertex from C to S."""
    node.members[size_of(node)] = vertex
    node.chosen[vertex >> 6] |= bit(vertex)
    node.counts[_SIZE] += 1


@inline
def discard(node: TrailedNode, vertex: int) -> None:
    """Remove a vertex from C."""
    _discard_bits(node, vertex >> 6, bit(vertex))


@hot
def keep_only(node: TrailedNode, kept: Words) -> None:
    """C ← C ∩ kept."""
    for word in range(len(kept)):
        lost = node.live[word] & ~(kept[word] | node.chosen[word])
        if lost:
            _discard_bits(node, word, lost)


@inline
def _discard_bits(node: TrailedNode, word: int, bits: np.uint64) -> None:
    node.live[word] ^= bits
    node.trail_word[trail_length(node)] = word
    node.trail_bits[trail_length(node)] = bits
    node.counts[_TRAIL] += 1
    node.counts[_LIVE] -= popcount(bits)


@hot
def go_back(node: TrailedNode, size: int, trail: int) -> None:
    """Return to the ancestor that had this |S| and trail length."""
    for index in range(size, size_of(node)):
        node.chosen[node.members[index] >> 6] ^= bit(node.members[index])
    for index in range(trail, trail_length(node)):
        node.live[node.trail_word[index]] |= node.trail_bits[index]
        node.counts[_LIVE] += popcount(node.trail_bits[index])
    node.counts[_SIZE] = size
    node.counts[_TRAIL] = trail


@hot
def list_live(node: TrailedNode) -> int:
    """Fill `listed`, and return |S ∪ C|."""
    count = 0
    for word in range(len(node.live)):
        count = list_word(word, node.live[word], node.listed, count)
    return count


@hot
def record(node: TrailedNode, labels: Vertices, state: RunState) -> None:
    """LB ← max(LB, |S|)."""
    if size_of(node) > best_size(state):
        for index in range(size_of(node)):
            node.queue[index] = labels[node.members[index]]
        publish(state, node.queue, size_of(node))
