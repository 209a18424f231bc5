"""METIS: `n m [fmt [ncon]]`, then one line of neighbours for each vertex.

Nothing marks the format. A file is METIS if it passes all of the format's checks, which an edge
list hardly can: n rows, 2m neighbours, and every edge listed at both ends.
"""

import re
from contextlib import suppress
from copy import deepcopy
from itertools import islice

import numpy as np

from scp_ray.graphs.model import Guess
from scp_ray.graphs.names import format_suffix
from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.limits import Refusal, check_size, wrong_count
from scp_ray.graphs.read.number_lines import NumberLines, as_indices, number_lines
from scp_ray.graphs.read.text import Line, Text, whole_numbers
from scp_ray.graphs.read.two_way import TwoWayArcs

_HEADER = re.compile(r"\s*(\d{1,30})\s+(\d{1,30})(?:\s+0*([01]{1,3})(?:\s+(\d{1,4}))?)?\s*$", re.A)
_SUFFIXES = (".graph", ".metis")
_EDGE_LIST_SUFFIXES = (".edges", ".edgelist", ".el", ".tsv")


def try_metis(text: Text, edges: Edges) -> Labelling | None:
    """The vertices if the text is METIS; a refusal if it is damaged METIS; else None."""
    header = _HEADER.match(text.rows[0].text) if text.rows else None
    if header is None:
        return None
    widths = {len(row.text.split()) for row in text.rows[1:]}
    suffix = format_suffix(text.source.name)
    could_be_edges = widths == {2} and len(text.rows[0].text.split()) == 2
    if (could_be_edges and suffix in _EDGE_LIST_SUFFIXES) or not (widths or suffix in _SUFFIXES):
        return None
    trial = deepcopy(edges)
    try:
        nodes = read_metis(text, trial)
    except Refusal as error:
        if not _was_meant_as_metis(text, header, suffix):
            return None
        raise Refusal(
            f"{error} (read as METIS; for another reading pass --input-format edgelist or adjlist)"
        ) from error
    if could_be_edges and _has_loops(trial):
        return None  # METIS forbids loops, and with them a small edge list can pass by chance
    if could_be_edges and suffix not in _SUFFIXES:
        doubt = "read as METIS, though every line has two numbers"
        trial.notes.append(Guess(f"{doubt}; pass --input-format edgelist if each is an edge"))
    vars(edges).update(vars(trial))
    return nodes


def _has_loops(edges: Edges) -> bool:
    return any((block.tails == block.heads).any() for block in edges.blocks)


def _was_meant_as_metis(text: Text, header: re.Match[str], suffix: str) -> bool:
    rows = [whole_numbers(row.text.split()) or [] for row in text.rows[1:]]
    widths = {len(row) for row in rows}
    if suffix in _SUFFIXES and widths - {0, 2, 3}:
        return True
    if 0 in widths or widths == {1}:
        return 0 not in widths
    # An edge list whose last line is cut short has rows of two lengths as well.
    if len({len(row) for row in (rows if suffix in _SUFFIXES else rows[:-1])}) < 2:
        return False
    if int(header[3] or 0) and widths - {2, 3}:
        return True
    return max(map(max, rows)) <= int(header[1]) and sum(map(len, rows)) <= 3 * int(header[2])


def read_metis(text: Text, edges: Edges) -> Labelling:
    first = text.rows[0] if text.rows else text.head[-1]
    header = _HEADER.match(first.text)
    if header is None:
        raise first.refusal("expected the METIS header `n m [fmt [ncon]]`")
    if header[3] == "100":
        # To METIS this says that rows start with a size; in DIMACS10 it marks a multigraph.
        with suppress(Refusal):
            nodes = _read_rows(text, first, header, trial := deepcopy(edges), is_multigraph=True)
            vars(edges).update(vars(trial))
            return nodes
    return _read_rows(text, first, header, edges, is_multigraph=False)


def _read_rows(
    text: Text, first: Line, header: re.Match[str], edges: Edges, is_multigraph: bool
) -> Labelling:
    n, m = int(header[1]), int(header[2])
    check_size(n, m, first.number)
    sizes, vertex_weights, edge_weights = map(
        int, "000" if is_multigraph else (header[3] or "").zfill(3)
    )
    leading = sizes + vertex_weights * (int(header[4] or 0) or 1)
    edges.format, edges.has_extras = "metis", bool(leading or edge_weights)
    arcs, rows = TwoWayArcs(edges, n + 1), 0
    for lines in number_lines(text, first.number, edges):
        rows = _add_rows(lines, rows, n, leading, bool(edge_weights), arcs)
    counts = (arcs.count - arcs.loops, arcs.count, arcs.count + arcs.loops)
    if 2 * m not in counts and not (is_multigraph and m == arcs.count):
        raise wrong_count(m, arcs.count // 2, first.number, f" ({min(rows, n)} of {n} rows)")
    if (vertex := arcs.one_sided_vertex()) is not None:
        reason = f"an edge of vertex {vertex} is listed at only one of its ends"
        raise Refusal(reason, _line_of_vertex(text, first, vertex).number)
    if rows < n:  # editors drop blank lines at the end
        edges.details.append(f"the last {n - rows} vertices have no row, and no edges")
    edges.is_whole = True
    return Labelling(range(1, n + 1))


def _add_rows(
    lines: NumberLines, done: int, n: int, leading: int, has_weights: bool, arcs: TwoWayArcs
) -> int:
    """A row has `leading` numbers, and then its neighbours. Returns the rows so far."""
    positions = np.flatnonzero(lines.widths >= 0)
    widths, values, step = lines.widths[positions], lines.values, 1 + has_weights
    degrees = np.maximum(widths - leading, 0) // step
    is_wrong = (widths > 0) & (leading + degrees * step != widths)
    is_wrong[max(n - done, 0) :] = widths[max(n - done, 0) :] > 0
    if not is_wrong.any():
        if leading:
            values = values[
                np.arange(len(values)) - (np.cumsum(widths) - widths).repeat(widths) >= leading
            ]
        rows = np.arange(len(widths), dtype=np.int32).repeat(degrees)
        heads, wrong = as_indices(values[::step], 1, n)
        is_wrong[[] if wrong is None else rows[wrong]] = True
    if is_wrong.any():
        vertex, line = done + 1 + is_wrong.argmax(), lines.line(positions[is_wrong.argmax()])
        if vertex > n:
            raise line.refusal(f"more rows than the {n} vertices that are declared")
        raise line.refusal(f"expected the neighbours of vertex {vertex}, from 1 to {n}")
    arcs.add(rows + done + 1, heads, values[1::2] if has_weights else None)
    return done + len(widths)


def _line_of_vertex(text: Text, header: Line, vertex: int) -> Line:
    rows = (line for line in text.lines(header.number) if not line.is_comment)
    return next(islice(rows, vertex - 1, None), header)
