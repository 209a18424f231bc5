"""Ruling a root out from hashed lists, with few reads of memory. A collision can only spare a root.

A vertex's *signature* has a bit for each later neighbour, by its number modulo a power of two. Two
vertices share at most as many as their signatures do, plus those of one that found their bit taken.
"""

import numpy as np

from scp_solver.model.core import Core
from scp_solver.model.goal import Goal, least_degree
from scp_solver.runtime.jit import inline
from scp_solver.runtime.machine import lowest_bit, popcount
from scp_solver.subproblems.ball.lists import Ball

_LONGEST_HASHED = 256  # of a list; longer ones would collide too often


@inline
def may_share_enough(core: Core, ball: Ball, root: int, k: int, common: int) -> bool:
    """Whether k later neighbours may share `common` with the root.

    For each, `reaching` gets a bound on how many it shares among those after it.
    """
    start, end = core.later[root], core.end[root]
    collisions = end - start - sign(core, ball, root)
    passed, dispensable = 0, end - start - k
    for place in range(end - start):
        shared = collisions + _shared_bits(core, ball, root, core.neighbors[start + place])
        ball.reaching[place + 1] = shared
        passed += passed + shared >= common
        if place + 1 - passed > dispensable:
            return False
    return bool(passed >= k)


@inline
def sign(core: Core, ball: Ball, vertex: int) -> int:
    """Make its signature anew, as `engine.each` changes a root's list. Returns its bits' count."""
    words, bits = np.uint64(ball.signatures.shape[1]), 0
    shift = lowest_bit(ball.signatures.shape[1])
    for word in range(words):
        ball.signatures[np.uint64(vertex), word] = 0
    for arc in range(np.uint64(core.later[vertex]), np.uint64(core.end[vertex])):
        number = core.neighbors[arc]  # close ones go to different words, and wait for no store
        place = np.uint64(np.uint32(number)) & (words - np.uint64(1))
        ball.signatures[np.uint64(vertex), place] |= 1 << (number >> shift & 63)
    for word in range(words):
        bits += popcount(ball.signatures[np.uint64(vertex), word])
    return bits


@inline
def _shared_bits(core: Core, ball: Ball, root: int, vertex: int) -> int:
    """A signature is made when it is first needed."""
    while True:
        shared = present = 0
        for word in range(np.uint64(ball.signatures.shape[1])):
            bits = ball.signatures[np.uint32(vertex), word]
            shared += popcount(bits & ball.signatures[np.uint64(root), word])
            present |= bits
        if present or not sign(core, ball, vertex):
            return shared


@inline
def may_find_links(core: Core, ball: Ball, root: int, goal: Goal) -> bool:
    """Whether the root's first few neighbours may have k - 1 further links each.

    Only s - 1 of these links can be the first to reach a non-neighbour of the root. The others go
    to a vertex that was seen before, which has left the root's number in its cell of a small table.
    """
    k, start, end = least_degree(goal), core.later[root], core.end[root]
    cells = np.uint32(len(ball.seen) - 1)
    for arc in range(start, end):
        ball.seen[np.uint32(core.neighbors[arc]) & cells] = root
    supply, members = goal.s - 1, k - (end - start)  # among those read, at least
    for arc in range(start, end):
        vertex = core.neighbors[arc]
        link = core.end[vertex] - 1
        if link - core.first[vertex] > _LONGEST_HASHED:
            break
        while link >= core.first[vertex] and core.neighbors[np.uint64(link)] > root:
            cell = np.uint32(core.neighbors[np.uint64(link)]) & cells
            supply += ball.seen[cell] == root
            ball.seen[cell] = root
            link -= 1
        members += 1
        if supply < members * (k - 1):
            return False
    return True
