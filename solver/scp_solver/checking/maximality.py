"""Checks many sets at once: that each meets its definition, is connected, and is maximal.

A connected set that lies in a larger connected one can be extended by one of its neighbours, as
every subset of a set is a set. So it is enough to try those.
"""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.checking.connectivity import connectivity_in_order
from scp_solver.graph import Graph
from scp_solver.runtime.jit import entry, hot, kernel

_DEFINITIONS = ("is_plex", "is_bundle", "is_defective_clique")
_PLEX, _BUNDLE, _DEFECTIVE = range(3)
_SOUND, _INVALID, _DISCONNECTED, _EXTENSIBLE = range(4)
_FAULTS = ("", "does not meet the definition", "is not connected", "is not maximal")


class _Marks(NamedTuple):
    """A cell for each vertex of the graph. The first two are zero between sets."""

    place: Vertices  # in the set, from 1
    links: Vertices  # to the set
    listed: Vertices


class MaximalityChecker:
    """`definition` names a function of `verifier`. One thread can use it at a time."""

    def __init__(self, graph: Graph, definition: str, s: int) -> None:
        self._graph, self._rule = graph, (_DEFINITIONS.index(definition), s)
        self._marks = _Marks(*np.zeros((3, graph.n + 1), np.int32))

    def check(
        self, offsets: Vertices, members: Vertices, stride: int = 1, most_steps: int = 1 << 62
    ) -> tuple[int, str]:
        """Of every `stride`-th set, within the steps: how many pass, and the next one's fault."""
        chosen = np.arange(0, len(offsets) - 1, stride)
        passed, fault = _check_sets(
            self._graph, self._marks, offsets, members, chosen, self._rule, most_steps
        )
        return passed, _FAULTS[fault]


@entry
def _check_sets(
    graph: Graph,
    marks: _Marks,
    offsets: Vertices,
    members: Vertices,
    chosen: Integers,
    rule: tuple[int, int],
    most_steps: int,
) -> tuple[int, int]:
    for passed in range(len(chosen)):
        own = members[offsets[chosen[passed]] : offsets[chosen[passed] + 1]]
        if most_steps < 0 or not _place(marks, own):
            return passed, _SOUND if most_steps < 0 else _INVALID
        near = 0
        for member in own:
            most_steps -= graph.offsets[member + 1] - graph.offsets[member]
            for neighbor in graph.neighbors[graph.offsets[member] : graph.offsets[member + 1]]:
                marks.listed[near] = neighbor
                near += marks.links[np.uint32(neighbor)] == 0
                marks.links[np.uint32(neighbor)] += 1
        fault = _fault(graph, marks, own, near, rule)
        for index in range(near):
            marks.links[marks.listed[index]] = 0
        for member in own:
            marks.place[member] = 0
        if fault:
            return passed, fault
    return len(chosen), _SOUND


@hot
def _place(marks: _Marks, own: Vertices) -> bool:
    """False, and nothing is marked, unless they are distinct vertices."""
    for index in range(len(own)):
        if not 0 <= own[index] < len(marks.place) - 1 or marks.place[own[index]]:
            for earlier in range(index):
                marks.place[own[earlier]] = 0
            return False
        marks.place[own[index]] = index + 1
    return True


@kernel
def _fault(graph: Graph, marks: _Marks, own: Vertices, near: int, rule: tuple[int, int]) -> int:
    (definition, s), size = rule, len(own)
    missing, least = size * (size - 1), size
    for member in own:
        missing, least = missing - marks.links[member], min(least, marks.links[member])
    missing //= 2
    if missing > s if definition == _DEFECTIVE else least < size - s:
        return _INVALID
    if definition == _BUNDLE and not _is_linked(graph, marks, own, -1, size - s, least):
        return _INVALID
    if not _is_linked(graph, marks, own, -1, min(size - 1, 1), least):
        return _DISCONNECTED
    for index in range(near):
        other = marks.listed[index]
        if marks.place[other] or size - marks.links[other] > s:
            continue
        if definition == _DEFECTIVE:
            if missing + size - marks.links[other] <= s:
                return _EXTENSIBLE
        elif _extends_plex(graph, marks, own, other, size + 1 - s) and (
            definition == _PLEX or _is_linked(graph, marks, own, other, size + 1 - s, size + 1 - s)
        ):
            return _EXTENSIBLE
    return _SOUND


@hot
def _extends_plex(graph: Graph, marks: _Marks, own: Vertices, other: int, degree: int) -> bool:
    for member in own:
        if marks.links[member] < degree and not _is_edge(graph, member, other):
            return False
    return bool(marks.links[other] >= degree)


@hot
def _is_edge(graph: Graph, tail: int, head: int) -> bool:
    low, high = graph.offsets[tail], graph.offsets[tail + 1]
    while low < high:
        middle = (low + high) // 2
        if graph.neighbors[middle] == head:
            return True
        low, high = (middle + 1, high) if graph.neighbors[middle] < head else (low, middle)
    return False


@kernel
def _is_linked(graph: Graph, marks: _Marks, own: Vertices, other: int, k: int, least: int) -> bool:
    """Whether the set, with the `other` vertex if there is one, is k-connected. No degree in it is
    below `least`."""
    size = len(own) + (other >= 0)
    if k <= max(2 * least - (size - 2), 0):  # any two non-neighbours share so many neighbours
        return True
    if other >= 0:
        marks.place[other] = size
    arcs = 2 * size
    for member in own:
        arcs += marks.links[member]
    group = Graph(np.zeros(size + 1, np.int64), np.zeros(arcs + 1, np.int32))
    arcs = 0
    for place in range(size):
        vertex = own[place] if place < len(own) else other
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            group.neighbors[arcs] = marks.place[graph.neighbors[arc]] - 1
            arcs += group.neighbors[arcs] >= 0
        group.offsets[place + 1] = arcs
    if other >= 0:
        marks.place[other] = 0
    return connectivity_in_order(group, k) == k
