"""From what a reader met to a labelled graph, once all of it is accounted for.

Both directions of every edge become one 64-bit key each, and numpy sorts the keys. Its vectorized
sort walks memory in order, so the cost per edge hardly grows with the graph.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from scp_ray.graphs.labels import Labels, NumberLabels, sort_labels
from scp_ray.graphs.model import Attributes, Dropped, LabelledGraph
from scp_ray.graphs.read.edges import STEP, Block, Edges, Labelling, Numbers, steps
from scp_ray.graphs.read.limits import Refusal, check_complement, check_size, wrong_count
from scp_ray.messages import counted
from scp_solver.graph import Graph

Rank = Callable[[Numbers], Numbers]  # from a reader's numbers to vertices

_TINY = 64  # vertices and edges


def build(edges: Edges, nodes: Labelling, keep_objects: bool = False) -> LabelledGraph:
    """The graph, which takes the edges' memory over. With `keep_objects`, results name those."""
    n = len(nodes.labels)
    check_size(vertices=n)
    if edges.options.complement:
        check_complement(n * (n - 1) // 2 - edges.listed)
    labels, rank, order = _numbering(nodes.labels, edges.listed)
    found = None if edges.wanted is None else _attributes(edges, nodes, rank, order)
    make = _tiny_graph if n + edges.listed < _TINY else _simple_graph
    simple, loops, repeats = make(edges.blocks, rank, n)
    _check_declared(edges, simple.m)
    graph = LabelledGraph(
        _complement(simple) if edges.options.complement else simple,
        labels,
        edges.format,
        Dropped(loops, repeats, edges.directions, edges.has_extras),
        tuple(edges.notes),
        tuple(edges.details),
        is_whole=edges.is_whole or edges.declared is not None,
        names=nodes.shown and _in_order(nodes.shown, order),
        ends=edges.ends,
        left_out=tuple(f"{counted(count, 'edge')} {why}" for why, count in edges.filtered.items()),
        tally=_checked_sum(edges, simple.m, loops, repeats),
        find_attributes=found and (lambda _: found),
    )
    if keep_objects:
        graph.objects = _in_order(nodes.objects or nodes.labels, order)
    return graph


def _in_order(own: Any, order: list[int] | None) -> Any:
    if order is not None:
        return [own[at] for at in order]
    return own if isinstance(own, range) else own.tolist()


def _checked_sum(edges: Edges, m: int, loops: int, repeats: int) -> str:
    """All that was read is an edge, or is known not to be. This is the sum, in words."""
    named = {"self-loop": loops, "repeated or reversed edge": repeats, **edges.skipped}
    parts = [counted(m, "edge"), *(counted(count, what) for what, count in named.items() if count)]
    parts += [f"{count} {why}" for why, count in edges.filtered.items()]
    left, right = counted(edges.read, edges.unit), " + ".join(parts)
    if edges.read != m + sum(named.values()) + sum(edges.filtered.values()):
        raise Refusal(f"the reading does not account for the whole input: {left}, but {right}")
    return f"{left} = {right}" + ", then the complement" * bool(edges.options.complement)


def _check_declared(edges: Edges, m: int) -> None:
    """A count may be of the lines, or of the edges that remain when each is listed both ways."""
    if edges.declared is not None:
        declared, line = edges.declared
        if declared not in (edges.listed, edges.listed / 2 if edges.filtered else m):
            raise wrong_count(declared, edges.listed, line)


def _numbering(given: Any, listed: int) -> tuple[Labels, Rank, list[int] | None]:
    """The labels in their order, the way to their numbers, and for a list each one's position."""
    if isinstance(given, range):
        return NumberLabels(given), lambda ends: ends - given.start, None
    if isinstance(given, list):
        labels, order = sort_labels(list(map(str, given)))
        rank = np.empty(len(given), np.int32)
        rank[order] = np.arange(len(given))
        return labels, rank.take, order
    if not len(given) or given[-1] > 8 * listed:
        return NumberLabels(given), given.searchsorted, None
    rank = np.empty(given[-1] + 1, np.int32)
    rank[given] = np.arange(len(given))
    return NumberLabels(given), rank.take, None


def _attributes(
    edges: Edges, nodes: Labelling, rank: Rank, order: Sequence[int] | None
) -> Attributes:
    wanted = [vertex for vertex in edges.wanted or () if vertex < len(nodes.labels)]
    vertices = {v: dict(nodes.data[order[v]]) for v in wanted} if order and nodes.data else {}
    found: dict[tuple[int, int], dict[str, Any]] = {}
    for tails, heads, kept, describe in () if edges.options.complement else edges.blocks:
        if describe is not None:
            tails, heads = rank(tails), rank(heads)
            among = np.isin(tails, wanted) & np.isin(heads, wanted) & (tails != heads)
            for row in np.flatnonzero(among if kept is None else among & kept).tolist():
                u, v = sorted((int(tails[row]), int(heads[row])))
                found.setdefault((u, v), dict(describe(row)))
    return Attributes(vertices, found, edges.weight)


def _simple_graph(blocks: list[Block], rank: Rank, n: int) -> tuple[Graph, int, int]:
    """The graph, and how many edges were loops and repeats. Empties `blocks`, to free them."""
    keys = np.empty(2 * sum(len(block.tails) for block in blocks), np.int64)
    used = loops = 0
    for tails, heads in _kept_edges(blocks):
        if own := int(np.count_nonzero(is_loop := tails == heads)):
            tails, heads, loops = tails[~is_loop], heads[~is_loop], loops + own
        tails, heads, part = rank(tails), rank(heads), keys[used : used + len(tails)]
        np.left_shift(tails, 32, out=part, dtype=np.int64)
        part |= heads
        used += len(tails)
    for step in steps(used):  # the other direction, now that the blocks have made room
        part = keys[:used][step]
        np.bitwise_or(part << 32, part >> 32, out=keys[used : 2 * used][step])
    used *= 2
    keys[:used].sort()
    offsets, neighbors = np.empty(n + 1, np.int64), keys.view(np.int32)
    arcs, row, previous = 0, 0, -1
    for step in steps(used):
        part = keys[:used][step]
        is_new = np.empty(len(part), np.bool_)
        is_new[0], is_new[1:], previous = part[0] != previous, part[1:] != part[:-1], int(part[-1])
        part, last = part if is_new.all() else part[is_new], (previous >> 32) + 1
        offsets[row:last] = arcs + part.searchsorted(np.arange(row, last) << 32)
        neighbors[arcs : arcs + len(part)] = part  # the low halves, over keys that have been read
        arcs, row = arcs + len(part), last
    offsets[row:] = arcs
    keys.resize(arcs // 2, refcheck=False)
    return Graph(offsets, keys.view(np.int32)), loops, (used - arcs) // 2


def _tiny_graph(blocks: list[Block], rank: Rank, n: int) -> tuple[Graph, int, int]:
    """The same in Python, as numpy's calls would cost more than the work."""
    rows: list[set[int]] = [set() for _ in range(n)]
    count = loops = 0
    for tails, heads in _kept_edges(blocks):
        for u, v in zip(rank(tails).tolist(), rank(heads).tolist(), strict=True):
            count, loops = count + 1, loops + (u == v)
            if u != v:
                rows[u].add(v)
                rows[v].add(u)
    offsets = np.array([0, *accumulate(map(len, rows))], np.int64)
    neighbors = np.array([v for row in rows for v in sorted(row)], np.int32)
    return Graph(offsets, neighbors), loops, count - loops - len(neighbors) // 2


def _kept_edges(blocks: list[Block]) -> Iterator[tuple[Numbers, Numbers]]:
    while blocks:
        tails, heads, kept, _ = blocks.pop()
        for step in steps(len(tails)):
            rows = slice(None) if kept is None else kept[step]
            yield tails[step][rows], heads[step][rows]


def _complement(graph: Graph) -> Graph:
    n = graph.n
    check_complement(n * (n - 1) // 2 - graph.m)
    offsets = np.arange(n + 1) * (n - 1) - graph.offsets
    neighbors = np.empty(offsets[-1], np.int32)
    height = STEP // max(n, 1) + 1
    for first in range(0, n, height):
        last = min(first + height, n)
        rows = np.arange(last - first).repeat(np.diff(graph.offsets[first : last + 1]))
        is_edge = ~np.eye(last - first, n, first, np.bool_)
        is_edge[rows, graph.neighbors[graph.offsets[first] : graph.offsets[last]]] = False
        neighbors[offsets[first] : offsets[last]] = np.nonzero(is_edge)[1]
    return Graph(offsets, neighbors)
