"""A ball: some vertices of the core and the edges between them, as plain lists."""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Flags, Integers, Vertices
from scp_solver.model.core import Core
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.kinds import lasting

VERTICES, EDGES, TRUNCATED = range(3)
TAKEN = -(1 << 31)  # a mark that no number of links makes positive


@lasting
class Ball(NamedTuple):
    """`tails` and `heads` are places in `vertices`. A root, if there is one, has place 0."""

    counts: Integers
    ears: Vertices
    """Room for `ball.ears`."""
    vertices: Vertices
    tails: Vertices
    heads: Vertices
    marks: Vertices
    """A cell for each vertex of the core, all zero between calls. One array serves every step, so
    that what the first has brought into the cache is there for the next."""
    touched: Vertices
    degrees: Vertices
    reaching: Vertices
    signatures: Integers
    seen: Vertices
    """These two serve `ball.sketches`."""
    needless: Flags
    """Roots to skip, as an earlier one has a set if they do."""


def new_ball(core: Core, needless: Flags | None = None) -> Ball:
    """Room for the largest ball. Pages that are never touched cost no memory."""
    n, m = len(core.names) + 1, len(core.neighbors) // 2 + 1
    words = 1 << (m // n // 11).bit_length()  # six bits or more for a later neighbour, on average
    return Ball(
        counts=np.zeros(3, np.int64),
        ears=np.empty(1 << 15, np.int32),
        vertices=np.empty(n, np.int32),
        tails=np.empty(m, np.int32),
        heads=np.empty(m, np.int32),
        marks=np.zeros(n, np.int32),
        touched=np.empty(n, np.int32),
        degrees=np.empty(n, np.int32),
        reaching=np.empty(n + 1, np.int32),
        signatures=np.zeros((n, words), np.int64),
        seen=np.zeros(1 << 12, np.int32),
        needless=np.zeros(n, bool) if needless is None else needless,
    )


@inline
def take_all(core: Core, ball: Ball, first: int, required: int, degree: int, most: int) -> None:
    """Make the ball the `required` earliest vertices from `first` on, and the others that have the
    degree; if that is too large, the densest of those."""
    size = 0
    for vertex in range(first, len(core.names)):
        ball.vertices[size] = vertex
        size += size < required or core.end[vertex] - core.first[vertex] >= degree
    for place in range(required, most if size > most else 0):
        ball.vertices[place] = ball.vertices[place + size - most]
    ball.counts[VERTICES], ball.counts[TRUNCATED] = min(size, most), size > most
    list_edges(core, ball)


@inline
def mark_places(ball: Ball, present: int) -> None:
    """Mark each vertex with one more than its place, or take these marks away."""
    for place in range(ball.counts[VERTICES]):
        ball.marks[ball.vertices[place]] = present * (place + 1)


@inline
def list_later(core: Core, ball: Ball, place: int, edges: int) -> int:
    """Append the places of a vertex's later neighbours to `heads`, and return the new end.

    This is the hottest loop on an easy large graph: it has no branch, and being unsigned, its
    indices need no check for wrapping around.
    """
    vertex = ball.vertices[place]
    end = np.uint64(edges)
    for arc in range(np.uint64(core.later[vertex]), np.uint64(core.end[vertex])):
        head = ball.marks[np.uint32(core.neighbors[arc])]
        ball.heads[end] = head - 1
        end += np.uint64(head > 0)
    return int(np.int64(end))


@hot
def list_edges(core: Core, ball: Ball) -> None:
    mark_places(ball, 1)
    edges = 0
    for place in range(ball.counts[VERTICES]):
        end = list_later(core, ball, place, edges)
        ball.tails[edges:end] = place
        edges = end
    ball.counts[EDGES] = edges
    mark_places(ball, 0)


@inline
def count_degrees(ball: Ball) -> None:
    """In four runs side by side, as each count of a tail would wait for the one before."""
    ball.degrees[: ball.counts[VERTICES]] = 0
    edges = np.uint64(ball.counts[EDGES])
    quarter = edges >> np.uint64(2)
    for edge in range(quarter):
        for run in range(4):
            _count_edge(ball, edge + np.uint64(run) * quarter)
    for edge in range(quarter << np.uint64(2), edges):
        _count_edge(ball, edge)


@inline
def _count_edge(ball: Ball, edge: int | np.uint64) -> None:
    ball.degrees[np.uint32(ball.tails[edge])] += 1
    ball.degrees[np.uint32(ball.heads[edge])] += 1


@hot
def peel(ball: Ball, degree: int, needed: int) -> bool:
    """Remove vertices of lower degree while that pays. False if the root or too many go."""
    while True:
        size, moved = ball.counts[VERTICES], ball.touched
        count_degrees(ball)
        if ball.degrees[0] < degree:
            return False
        kept = 0
        for place in range(size):
            stays = ball.degrees[place] >= degree
            ball.vertices[kept] = ball.vertices[place]
            moved[place] = kept if stays else -1
            kept += stays
        if kept < needed or kept == size:
            return kept >= needed
        listed = np.uint64(0)
        for edge in range(ball.counts[EDGES]):
            tail, head = moved[np.uint32(ball.tails[edge])], moved[np.uint32(ball.heads[edge])]
            ball.tails[listed], ball.heads[listed] = tail, head
            listed += np.uint64((tail | head) >= 0)
        ball.counts[VERTICES], ball.counts[EDGES] = kept, listed
        if 32 * (size - kept) < size:
            return True
