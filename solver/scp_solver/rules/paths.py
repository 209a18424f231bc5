"""Disjoint paths between two non-neighbours, without building a flow network.

Each common neighbour is a path. Every other path runs from a neighbour of the one, through
non-neighbours of both, to a neighbour of the other. Those are the augmenting paths of a bipartite
matching in which each non-neighbour of both starts out matched to itself, and in a near-clique
there are only a few vertices to match. When they run out, König's theorem gives the cut.
"""

from scp_solver.model import scratch
from scp_solver.model.node import Node, non_neighbors, scratch_list, scratch_set
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.machine import lowest_bit, popcount
from scp_solver.runtime.simd.bits import Bits, add, discard, each, has


@inline
def are_separable(node: Node, within: Bits, source: int, sink: int, paths: int) -> bool:
    """Whether fewer than `paths` vertices separate two non-neighbours in the subgraph on `within`.

    If so, the scratch sets NEAR (with the source) and FAR (with the sink) are the two sides.
    """
    for word in range(node.words):
        paths -= popcount(
            within[word] & ~(non_neighbors(node, source, word) | non_neighbors(node, sink, word))
        )
    return paths > 0 and _lack_longer_paths(node, within, source, sink, paths)


@hot
def _lack_longer_paths(node: Node, within: Bits, source: int, sink: int, paths: int) -> bool:
    starts, ends = scratch_set(node, scratch.STARTS), scratch_set(node, scratch.ENDS)
    near, far = scratch_set(node, scratch.NEAR), scratch_set(node, scratch.FAR)
    mate = scratch_list(node, scratch.MATE)
    for word in range(node.words):
        of_source = non_neighbors(node, source, word) & within[word]
        of_sink = non_neighbors(node, sink, word) & within[word]
        starts[word], ends[word] = of_sink & ~of_source, of_source & ~of_sink
        near[word] = of_source & of_sink
    discard(starts, source)
    discard(ends, sink)
    for vertex in each(near, node.words):
        mate[vertex] = vertex
    for _ in range(paths):
        for word in range(node.words):
            far[word] = non_neighbors(node, source, word) & within[word]
        discard(far, sink)
        if not _augment(node):
            add(near, source)
            add(far, sink)
            return True
    return False


@inline
def _augment(node: Node) -> bool:
    """Match one more start. On failure NEAR is what was reached on the left, FAR what was not
    reached on the right."""
    starts, ends = scratch_set(node, scratch.STARTS), scratch_set(node, scratch.ENDS)
    near, far = scratch_set(node, scratch.NEAR), scratch_set(node, scratch.FAR)
    mate, queue = scratch_list(node, scratch.MATE), scratch_list(node, scratch.QUEUE)
    came_from = scratch_list(
        node, scratch.CAME_FROM
    )  # for a left vertex, the right one matched to it
    head = tail = 0
    for word in range(node.words):
        near[word] = starts[word]
    for vertex in each(starts, node.words):
        queue[tail] = vertex
        tail += 1
    while head < tail:
        left = queue[head]
        for word in range(node.words):
            free = ends[word] & ~non_neighbors(node, left, word)
            if free:
                right = 64 * word + lowest_bit(free)
                discard(ends, right)
                _rematch(node, head, right)
                return True
        for word in range(node.words):
            reached = far[word] & ~non_neighbors(node, left, word)
            far[word] ^= reached
            while reached:
                place = lowest_bit(reached)
                reached ^= 1 << place
                queue[tail] = mate[64 * word + place]
                came_from[queue[tail]] = 64 * word + place
                add(near, queue[tail])
                tail += 1
        head += 1
    return False


@inline
def _rematch(node: Node, head: int, right: int) -> None:
    """Flip the alternating path that ends in `queue[head]` and the free vertex `right`."""
    starts, mate = scratch_set(node, scratch.STARTS), scratch_list(node, scratch.MATE)
    queue, came_from = scratch_list(node, scratch.QUEUE), scratch_list(node, scratch.CAME_FROM)
    left = queue[head]
    while not has(starts, left):
        mate[right] = left
        right = came_from[left]
        # The first neighbour of `right` in the queue is the one that reached it.
        head = 0
        while (non_neighbors(node, queue[head], right >> 6) >> (right & 63)) & 1:
            head += 1
        left = queue[head]
    mate[right] = left
    discard(starts, left)
