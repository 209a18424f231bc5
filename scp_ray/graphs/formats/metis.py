"""METIS: `n m [fmt [ncon]]`, then one line of neighbours for each vertex.

Nothing marks the format. A file is METIS if it passes all of the format's checks, which an edge
list hardly can: n rows, 2m neighbours, and every edge listed at both ends.
"""

import re
from itertools import islice

from scp_ray.graphs.build import Edges
from scp_ray.graphs.formats.counts import TwoWayArcs, wrong_count
from scp_ray.graphs.labelled import LabelledGraph
from scp_ray.graphs.limits import Refusal, check_size
from scp_ray.graphs.names import format_suffix
from scp_ray.graphs.scan import RowSyntax, scan_rows
from scp_ray.graphs.text import Line, Text, whole_numbers

_HEADER = re.compile(r"\s*(\d{1,30})\s+(\d{1,30})(?:\s+0*([01]{1,3})(?:\s+(\d{1,4}))?)?\s*$", re.A)
_EDGE_LIST_SUFFIXES = (".edges", ".edgelist", ".el", ".tsv")


def try_metis(text: Text) -> LabelledGraph | None:
    """The graph if the text is METIS; a refusal if it is damaged METIS; else None."""
    header = _HEADER.match(text.rows[0].text) if text.rows else None
    if header is None:
        return None
    widths = {len(row.text.split()) for row in text.rows[1:]}
    suffix = format_suffix(text.source.name)
    could_be_edges = widths == {2} and len(text.rows[0].text.split()) == 2
    if could_be_edges and suffix in _EDGE_LIST_SUFFIXES:
        return None
    try:
        graph = read_metis(text)
    except Refusal as error:
        if not _was_meant_as_metis(text, int(header[1]), widths, suffix):
            return None
        raise Refusal(
            f"{error} (read as METIS; for another reading pass --input-format edgelist or adjlist)"
        ) from error
    if could_be_edges:
        graph.notes += (
            "read as METIS, though every line has two numbers; "
            "pass --input-format edgelist if each line is an edge",
        )
    return graph if widths or suffix in (".graph", ".metis") else None


def _was_meant_as_metis(text: Text, n: int, widths: set[int], suffix: str) -> bool:
    if suffix in (".graph", ".metis") and widths - {2, 3}:
        return True
    rows = [whole_numbers(row.text.split()) for row in text.rows[1:]]
    if len(widths) < 2 or None in rows:
        return False
    # An edge list whose last line is cut short has rows of two lengths as well.
    if len({len(row or ()) for row in rows[:-1]}) == 1 and suffix not in (".graph", ".metis"):
        return False
    return len(text.rows[0].text.split()) > 2 or all(max(row or [0]) <= n for row in rows)


def read_metis(text: Text) -> LabelledGraph:
    first = text.rows[0] if text.rows else text.head[-1]
    header = _HEADER.match(first.text)
    if header is None:
        raise first.refusal("expected the METIS header `n m [fmt [ncon]]`")
    n, m = int(header[1]), int(header[2])
    check_size(n, m, first.number)
    sizes, vertex_weights, edge_weights = map(int, (header[3] or "").zfill(3))
    syntax = RowSyntax(n, sizes + vertex_weights * (int(header[4] or 0) or 1), 1 + edge_weights)
    edges = Edges(weights=bool(sizes or vertex_weights or edge_weights))
    arcs = TwoWayArcs(edges, n + 1)
    rows, wrong = scan_rows(text, first.number, syntax, arcs.add)
    if wrong is not None:
        if rows >= n:
            raise wrong.refusal(f"more rows than the {n} vertices that are declared")
        raise wrong.refusal(f"expected the neighbours of vertex {rows + 1}, from 1 to {n}")
    if 2 * m not in (arcs.count - arcs.loops, arcs.count, arcs.count + arcs.loops):
        raise wrong_count(m, arcs.count // 2, first.number, f" ({min(rows, n)} of {n} rows)")
    if (vertex := arcs.one_sided_vertex()) is not None:
        reason = f"an edge of vertex {vertex} is listed at only one of its ends"
        raise Refusal(reason, _line_of_vertex(text, first, vertex).number)
    if rows < n:  # editors drop blank lines at the end
        edges.details.append(f"the last {n - rows} vertices have no row, and no edges")
    return edges.numbered("metis", range(1, n + 1))


def _line_of_vertex(text: Text, header: Line, vertex: int) -> Line:
    rows = (line for line in text.lines(header.number) if not line.is_comment)
    return next(islice(rows, vertex - 1, None), header)
