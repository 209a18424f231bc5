"""Dense regions of a sparse graph, for a tabu search to start in.

The innermost core is a large, fairly dense region, while the best set may be a small community
elsewhere. From a vertex's latest neighbours, this moves again and again to the vertices with most
links to the present ones: the truncated power method of Yuan and Zhang.
"""

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.model.core import Core
from scp_solver.runtime.jit import entry, inline

_MOVES = 4


@entry
def dense_region(core: Core, seeds: Vertices, size: int, room: Vertices, taken: Vertices) -> int:
    """Find the densest `size` vertices that any seed leads to, and return how many are around them.

    `room` gets these, those with most links first. A vertex that is `taken` is no seed, and each
    region that is reached is taken.
    """
    links, touched = np.zeros(len(taken), np.int32), np.empty(len(taken) + 1, np.int32)
    chosen, places = np.empty(len(room), np.int32), np.empty(size + 2, np.int64)
    best = filled = 0
    for seed in seeds:
        if taken[seed]:
            continue
        count = min(core.end[seed] - core.first[seed], size - 1) + 1
        chosen[0], score = seed, 0
        for index in range(1, count):
            chosen[index] = core.neighbors[core.end[seed] - index]
        for _ in range(_MOVES):
            count, score = _most_linked(core, chosen, min(count, size), links, touched, places)
        for index in range(min(count, size)):
            taken[chosen[index]] = 1
        if score > best:
            best, filled = score, count
            for index in range(count):
                room[index] = chosen[index]
    return filled


@inline
def _most_linked(
    core: Core, chosen: Vertices, count: int, links: Vertices, touched: Vertices, places: Integers
) -> tuple[int, int]:
    """Fill `chosen` anew by a counting sort. Returns how far, and the links of its first `size`."""
    reached, size = 0, len(places) - 2
    for index in range(count):
        vertex = chosen[index]
        touched[reached] = vertex
        reached += links[vertex] == 0
        links[vertex] += 1
        for arc in range(np.uint64(core.first[vertex]), np.uint64(core.end[vertex])):
            other = np.uint32(core.neighbors[arc])
            touched[np.uint64(reached)] = other
            reached += links[other] == 0
            links[other] += 1
    for missed in range(size + 2):
        places[missed] = 0
    for index in range(reached):
        places[size + 1 - links[touched[index]]] += 1
    for missed in range(size):
        places[missed + 1] += places[missed]
    score = 0
    for index in range(reached):
        vertex = touched[index]
        place = places[size - links[vertex]]
        places[size - links[vertex]] += 1
        if place < len(chosen):
            chosen[place] = vertex
        score += links[vertex] if place < size else 0
        links[vertex] = 0
    return min(reached, len(chosen)), score
