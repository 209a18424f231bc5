"""Brute force and random graphs. Nothing here uses a solver or the verifier."""

import random
from functools import lru_cache
from itertools import combinations

import numpy as np

from scp_solver.graph import Graph, from_edges, read_only


def masks_of(graph):
    """Each vertex's neighbours as the bits of an integer."""
    bounds = graph.offsets.tolist()
    neighbors = graph.neighbors.tolist()
    return tuple(sum(1 << u for u in neighbors[bounds[v] : bounds[v + 1]]) for v in range(graph.n))


def is_connected(masks, vertices):
    return _is_connected(masks, sum(1 << v for v in vertices))


@lru_cache(1 << 14)
def _is_connected(masks, within):
    reached, frontier = 0, within & -within
    while frontier:
        bit = frontier & -frontier
        reached |= bit
        frontier = (frontier | masks[bit.bit_length() - 1] & within) & ~reached
    return reached == within


def is_bundle(graph, members, s):
    """By definition: removing fewer than |S| - s vertices leaves the rest connected."""
    masks = masks_of(graph)
    return all(is_connected(masks, rest) for rest in combinations(map(int, members), s + 1))


def _can_join_bundle(masks, members, v, s):
    rests = map(sum, combinations([1 << member for member in members], s))
    return all(_is_connected(masks, rest | 1 << v) for rest in rests)


def _missed(masks, members):
    within = sum(1 << v for v in members)
    return [(within & ~masks[v]).bit_count() - 1 for v in members]


CAN_JOIN = {
    "bundle": _can_join_bundle,
    "plex": lambda masks, members, v, s: max(_missed(masks, (*members, v))) < s,
    "defective": lambda masks, members, v, s: sum(_missed(masks, (*members, v))) <= 2 * s,
}


def largest_sets(problem, graph, s, required=(), ties=True):
    """Every largest set that holds `required`, or with `ties` off one of them.

    It tries every set in turn, so it suits up to about 16 vertices.
    """
    masks, can_join, best = masks_of(graph), CAN_JOIN[problem], []
    if not all(can_join(masks, required[:i], v, s) for i, v in enumerate(required)):
        return []

    def grow(members, candidates):
        if best and len(members) > len(best[0]):
            best.clear()
        if not best or (ties and len(members) == len(best[0])):
            best.append(tuple(sorted(members)))
        candidates = [v for v in candidates if can_join(masks, members, v, s)]
        for index, v in enumerate(candidates):
            if len(members) + len(candidates) - index + ties <= len(best[0]):
                break
            grow((*members, v), candidates[index + 1 :])

    grow(tuple(required), [v for v in range(graph.n) if v not in required])
    return sorted(best)


def optimum_of(problem, graph, s, required=()):
    """The size of the largest set that holds `required`, or 0 if none does."""
    return max(map(len, largest_sets(problem, graph, s, required, ties=False)), default=0)


def largest_bundle(graph, s, required=()):
    return optimum_of("bundle", graph, s, required)


def random_graph(seed, smallest=1, largest=12):
    """A seeded graph of one of several shapes, with shuffled vertices.

    Loosely joined dense groups are the graphs whose largest s-plex is no s-bundle.
    """
    rng = random.Random(seed)
    n = rng.randint(smallest, largest)
    shape = rng.choice(["uniform", "uniform", "sparse", "groups", "ring", "plane"])
    density = rng.uniform(0.1, 0.95)
    groups = rng.randint(2, max(2, n // 4))
    between = rng.choice([0, 0.05, 0.15, 0.3])
    reach = rng.randint(1, max(1, min(5, n // 4)))
    points = [complex(rng.random(), rng.random()) for _ in range(n)]

    def chance(u, v):
        if shape == "sparse":
            return (1.5 + 4 * density) / n
        if shape == "groups":
            return 0.9 if u % groups == v % groups else between
        if shape == "ring":
            return 0.9 if min(v - u, n - v + u) <= reach else between / n
        if shape == "plane":
            return abs(points[u] - points[v]) ** 2 < (1 + 3 * density) / n
        return density

    name = rng.sample(range(n), n)
    pairs = combinations(range(n), 2)
    return from_edges(n, [(name[u], name[v]) for u, v in pairs if rng.random() < chance(u, v)])


def clique(n):
    return join([from_edges(1, [])] * n)


def join(parts):
    """The parts side by side, with every edge between two of them."""
    adjacent = np.ones((sum(part.n for part in parts),) * 2, bool)
    start = 0
    for part in parts:
        block = adjacent[start : start + part.n, start : start + part.n]
        block[:] = False
        block[np.repeat(range(part.n), np.diff(part.offsets)), part.neighbors] = True
        start += part.n
    offsets = np.concatenate([[0], np.cumsum(adjacent.sum(1))])
    return read_only(Graph(offsets, np.nonzero(adjacent)[1]))


def edges_of(graph):
    tails = np.repeat(range(graph.n), np.diff(graph.offsets))
    return zip(tails.tolist(), graph.neighbors.tolist(), strict=True)


def union(parts):
    """The parts side by side, with no edge between two of them."""
    edges, n = [], 0
    for part in parts:
        edges += [(u + n, v + n) for u, v in edges_of(part)]
        n += part.n
    return from_edges(n, edges)


def blown_up(graph, sizes):
    """Each vertex becomes a class of twins."""
    owners = [vertex for vertex, size in enumerate(sizes) for _ in range(size)]
    linked = {*edges_of(graph), *((vertex, vertex) for vertex in range(graph.n))}
    pairs = combinations(enumerate(owners), 2)
    return from_edges(len(owners), [(u, v) for (u, a), (v, b) in pairs if (a, b) in linked])


def renumbered(graph, seed):
    name = np.array(random.Random(seed).sample(range(graph.n), graph.n), int)
    tails, heads = np.repeat(name, np.diff(graph.offsets)), name[graph.neighbors]
    order = np.argsort(tails * graph.n + heads)
    return read_only(Graph(np.searchsorted(tails[order], range(graph.n + 1)), heads[order]))


def maximal_sets_of(problem, graph, s, required=()):
    """Every connected set that holds `required` and lies in no larger connected one."""
    masks, can_join, connected = masks_of(graph), CAN_JOIN[problem], []

    def grow(members, candidates):
        if members and is_connected(masks, members):
            connected.append(sum(1 << v for v in members))
        candidates = [v for v in candidates if can_join(masks, members, v, s)]
        for index, v in enumerate(candidates):
            grow((*members, v), candidates[index + 1 :])

    grow((), range(graph.n))
    maximal = []
    for bits in sorted(connected, key=int.bit_count, reverse=True):
        if not any(bits & larger == bits for larger in maximal):
            maximal.append(bits)
    sets = (tuple(v for v in range(graph.n) if bits >> v & 1) for bits in maximal)
    return sorted(each for each in sets if set(required) <= set(each))
