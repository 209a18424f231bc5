"""A core without the edges that no set needs. Its vertices keep their numbers.

A set of the thinner graph is one of the input, as a further edge never harms. So searches that have
thinned a core differently, or not at all, still agree on what each unit holds.
"""

import numpy as np

from scp_solver.arrays import Flags, Vertices
from scp_solver.model.core import Core
from scp_solver.model.goal import Goal, least_common
from scp_solver.runtime.jit import entry, inline
from scp_solver.runtime.reporting import expired
from scp_solver.runtime.state import RunState


def triangle_work(core: Core) -> int:
    """The arcs that the first pass of `thinned` reads."""
    return int((core.end - core.later) @ (core.later - core.first))


def seems_thin(core: Core, goal: Goal) -> bool:
    """Not if by chance alone even the sparsest vertex has twice the common neighbours it needs."""
    degrees = core.end - core.first
    return bool(
        degrees.min(initial=len(degrees)) * degrees.sum()
        < 2 * (least_common(goal) + 4) * len(degrees) ** 2
    )


def thinned(core: Core, goal: Goal, state: RunState) -> Core:
    """Cut weak edges, in passes, until one cuts few."""
    while True:
        stays = np.ones(len(core.neighbors), bool)
        cut = _flag_weak_edges(core, goal.target - goal.s, least_common(goal), stays, state)
        core = keep_edges(core, stays)
        if 128 * cut <= len(core.neighbors):
            return core


@entry
def keep_edges(core: Core, stays: Flags) -> Core:
    """`stays` has a flag for each arc, of which those to later neighbours count.

    The new lists lie end to end.
    """
    first = np.zeros(len(core.names) + 1, np.int64)
    for vertex in range(len(core.names)):
        for arc in range(core.later[vertex], core.end[vertex]):
            first[vertex + 1] += stays[arc]
            first[core.neighbors[arc] + 1] += stays[arc]
        first[vertex + 1] += first[vertex]
    later, end, neighbors = first[:-1].copy(), first[:-1].copy(), np.empty(first[-1], np.int32)
    for vertex in range(len(core.names)):
        later[vertex] = end[vertex]
        for arc in range(core.later[vertex], core.end[vertex]):
            if stays[arc]:
                other = core.neighbors[arc]
                neighbors[end[vertex]], neighbors[end[other]] = other, vertex
                end[vertex] += 1
                end[other] += 1
    return Core(first[:-1], later, end, neighbors, core.names)


@entry
def _flag_weak_edges(core: Core, degree: int, common: int, stays: Flags, state: RunState) -> int:
    """One pass of the paper's Rules 1 and 2. It clears some flags, and returns how many.

    A member has `degree` neighbours in the set, and two adjacent ones have `common`. A triangle is
    found from its earliest vertex, and counts for the opposite edge only if the other two stay.
    """
    size, arcs = len(core.names), len(core.neighbors)
    triangles, opposite = np.zeros(arcs, np.int32), np.empty((arcs // 2 + 1, 3), np.int32)
    place, left = np.zeros(size, np.int32), np.empty(size, np.int32)
    for vertex in range(size):
        left[vertex] = core.end[vertex] - core.first[vertex]
    cut = 0
    for vertex in range(size):
        start, end, found = core.later[vertex], core.end[vertex], 0
        if left[vertex] >= degree:
            if expired(state):
                break
            found = _list_triangles(core, vertex, place, opposite)
        for index in range(found):
            triangles[start + opposite[index, 0]] += 1
            triangles[start + opposite[index, 1]] += 1
        for arc in range(start, end):
            stays[arc] = triangles[arc] >= common and left[core.neighbors[arc]] >= degree
            left[vertex] -= not stays[arc]
        for arc in range(start, end):
            stays[arc] &= left[vertex] >= degree
            left[core.neighbors[arc]] -= not stays[arc]
            cut += not stays[arc]
        for index in range(found):
            one, other = start + opposite[index, 0], start + opposite[index, 1]
            triangles[core.later[core.neighbors[one]] + opposite[index, 2]] += (
                stays[one] & stays[other]
            )
    return cut


@inline
def _list_triangles(core: Core, vertex: int, place: Vertices, opposite: Vertices) -> int:
    """List each by the places of its three edges among their earlier ends' later ones."""
    start, end, found = core.later[vertex], core.end[vertex], np.uint64(0)
    for arc in range(start, end):
        place[core.neighbors[arc]] = arc - start + 1
    for arc in range(start, end):
        first = np.uint64(core.later[core.neighbors[arc]])
        for index in range(np.uint64(core.end[core.neighbors[arc]]) - first):
            other = place[np.uint32(core.neighbors[first + index])]
            opposite[found, 0], opposite[found, 1], opposite[found, 2] = (
                arc - start,
                other - 1,
                index,
            )
            found += np.uint64(other > 0)
    for arc in range(start, end):
        place[core.neighbors[arc]] = 0
    return int(np.int64(found))
