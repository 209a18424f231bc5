"""Twins: adjacent vertices with the same other neighbours, like the unknowns of a mesh's node.

Exchanging two twins changes no edge. So if a set's earliest member has an earlier twin, an equal
set begins with that twin.

A bundle needs no edge within a class of at most s twins. For a set is a bundle if any two *sides*,
with no edge between them, have at most s vertices in all. Without those edges, sides that part a
class hold no other neighbour of it. So they lie within the class, or else become sides in the input
once the class is on one and the rest on the other. And with fewer edges every rule is tighter.
"""

import numpy as np

from scp_solver.arrays import Flags, Vertices
from scp_solver.model.core import Core
from scp_solver.runtime.jit import entry, inline

_SLOTS = 1 << 12


@entry
def earlier_twins(core: Core) -> Vertices:
    """For each vertex such a twin, or -1. Few are missed, as twins come close in the order."""
    size = len(core.names)
    twins = np.empty(size, np.int32)
    keys, latest = np.zeros(_SLOTS, np.int32), np.zeros(_SLOTS, np.int32)
    for vertex in range(size):
        first, end, twins[vertex] = core.first[vertex], core.end[vertex], -1
        if first < end:
            ends = min(core.neighbors[first], vertex) * 40503 + max(core.neighbors[end - 1], vertex)
            key = np.int32((ends * 40503 + end - first) * 0x2545F4914F6CDD1D >> 32)
            slot = key & (_SLOTS - 1)
            if keys[slot] == key and _are_twins(core, latest[slot], vertex):
                twins[vertex] = latest[slot]
            keys[slot], latest[slot] = key, vertex
    return twins


@inline
def _are_twins(core: Core, one: int, other: int) -> bool:
    degree = core.end[one] - core.first[one]
    if one == other or degree != core.end[other] - core.first[other]:
        return False
    for index in range(degree + 1):
        if _closed_neighbor(core, one, index) != _closed_neighbor(core, other, index):
            return False
    return True


@inline
def _closed_neighbor(core: Core, vertex: int, index: int) -> int:
    """From the sorted list that holds the vertex too."""
    arc = core.first[vertex] + index
    return vertex if arc == core.later[vertex] else core.neighbors[arc - (arc > core.later[vertex])]


@entry
def part_twins(core: Core, twins: Vertices, s: int, stays: Flags) -> None:
    """Clear the flags of the edges within classes, after cutting those into runs of s."""
    head, before = np.empty(len(twins), np.int32), np.empty(len(twins), np.int32)
    for vertex in range(len(twins)):
        twin = twins[vertex]
        before[vertex] = before[twin] + 1 if twin >= 0 and before[twin] + 1 < s else 0
        head[vertex] = head[twin] if before[vertex] else vertex
    for vertex in range(len(twins)):
        for arc in range(core.later[vertex], core.end[vertex]):
            stays[arc] = head[core.neighbors[arc]] != head[vertex]
