"""What the two tabu searches choose their moves by."""

from scp_solver.model import scratch
from scp_solver.model.node import (
    NO_VERTEX,
    Node,
    best_of,
    non_neighbors,
    scratch_counts,
    scratch_list,
    scratch_set,
)
from scp_solver.runtime.jit import inline
from scp_solver.runtime.machine import lowest_bit
from scp_solver.runtime.simd.bits import Bits, count, each
from scp_solver.runtime.simd.lanes import load, store, where
from scp_solver.runtime.simd.pointers import Pointer


@inline
def next_random(random: int) -> int:
    """The Lehmer generator of Park, Miller and Stockmeyer."""
    return (random % 2147483646 + 1) * 48271 % 2147483647


@inline
def offer_newcomers(node: Node, now: int, withheld: int) -> Bits:
    """The vertices that may join at this move, in a scratch set. It also counts their BLOCKERS."""
    choices = scratch_set(node, scratch.CHOICES)
    _count_blockers(node, withheld)
    for word in range(node.words):
        allowed = load(scratch_list(node, scratch.TABU_UNTIL), word) <= now
        choices[word] = node.candidates[word] & ~node.members[word] & allowed
    return choices


@inline
def _count_blockers(node: Node, withheld: int) -> None:
    """Bring up to date how many members without slack each vertex misses. Few change in a move."""
    counted, blockers = scratch_set(node, scratch.BLOCKING), scratch_counts(node, scratch.BLOCKERS)
    for word in range(node.words):
        blocking = node.members[word] & (load(node.slack, word) <= withheld)
        changed, counted[word] = blocking ^ counted[word], blocking
        while changed:
            place = lowest_bit(changed)
            changed ^= 1 << place
            change = 1 if (blocking >> place) & 1 else -1
            for block in range(node.words):
                missing, before = (
                    non_neighbors(node, 64 * word + place, block),
                    load(blockers, block),
                )
                store(blockers, block, where(missing, before + change, before))


@inline
def keep_highest(node: Node, choices: Bits, scores: Pointer) -> None:
    best = best_of(node, choices, scores)
    if best != NO_VERTEX:
        for word in range(node.words):
            choices[word] &= load(scores, word) == scores[best]


@inline
def any_of(bits: Bits, words: int, random: int) -> int:
    skipped = ((random & 0xFFFFFF) * count(bits, words)) >> 24
    for vertex in each(bits, words):
        if skipped == 0:
            return int(vertex)
        skipped -= 1
    return NO_VERTEX
