"""The sizes that collections state above their lists of edges. They show if one is cut short."""

import re
from dataclasses import replace
from typing import NamedTuple

from scp_ray.graphs.model import Guess
from scp_ray.graphs.read.edges import Edges, Labelling, Numbers, distinct, is_mirrored
from scp_ray.graphs.read.formats.delimited import BLANKS, Dialect
from scp_ray.graphs.read.limits import Refusal, check_size, wrong_count
from scp_ray.graphs.read.tables.table import InputTable
from scp_ray.graphs.read.text import Line, Text, whole_numbers

_STATED = re.compile(r"\s*n\s*=\s*(\d{1,30})[\s,;]+m\s*=\s*(\d{1,30})", re.I)
_SNAP = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,30})", re.I)
_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+(\w+)\s*$")
_NO_HEADER = "pass --no-header if it is an edge"
_ENOUGH_LABELS = 10


class Sizes(NamedTuple):
    n: int  # 0 if unknown
    m: int
    line: int


def stated_sizes(text: Text, dialect: Dialect, edges: Edges) -> tuple[bool, Sizes | None]:
    """Whether the file is KONECT's, and the sizes in a line that cannot be an edge."""
    comments = text.preamble[:10]
    edges.directions = any(re.match(r"#\s*Directed graph|%\s*asym\b", c.text) for c in comments)
    if edges.options.skip_rows:
        return False, None
    konect = next(filter(None, (_KONECT.match(line.text) for line in comments)), None)
    sizes = _konect_sizes(konect, comments, edges) if konect else None
    sizes = _first_line(text, dialect) or sizes
    if sizes is None or edges.options.header is False:
        return konect is not None, None
    edges.pass_over(sum(line.number <= sizes.line for line in text.head), "header line")
    return konect is not None, sizes


def _konect_sizes(mark: re.Match[str], comments: list[Line], edges: Edges) -> Sizes | None:
    if mark[2] == "dynamic":
        raise Refusal(
            "this is a dynamic network of KONECT's, whose rows add and remove edges; "
            "save the edges of one moment, or pass --skip-rows 1 for all that ever were"
        )
    if mark[1] == "bip" and edges.options.two_mode is None:
        edges.options = replace(edges.options, two_mode=True)
    for line in comments:
        if numbers := whole_numbers(line.text.lstrip("%").split()):
            n = numbers[-1] if mark[1] != "bip" and len(numbers) > 1 else 0
            return Sizes(n, numbers[0], line.number)
    return None


def _counts(cells: list[str], line: int) -> Sizes | None:
    """`n m`, or MatrixMarket's `n n m`."""
    numbers = whole_numbers(cells) or []
    if len(numbers) not in (2, 3) or not numbers[0]:
        return None
    return Sizes(numbers[0], numbers[-1] if numbers[0] == numbers[1] else numbers[1], line)


def _first_line(text: Text, dialect: Dialect) -> Sizes | None:
    if text.rows and (stated := _STATED.match(text.rows[0].text)):
        return Sizes(int(stated[1]), int(stated[2]), text.rows[0].number)
    delimiter = None if dialect.delimiter in (BLANKS, "\t") else dialect.delimiter
    rows = [row.text.split(delimiter) for row in text.rows]
    widths = {len(row) for row in rows[1:]}
    stands_out = len(rows) > 2 and len(widths) == 1 and len(rows[0]) not in widths
    return _counts(rows[0], text.rows[0].number) if stands_out and not dialect.has_data else None


def sizes_among_rows(table: InputTable, dialect: Dialect, edges: Edges) -> Sizes | None:
    """A first row is sizes if m rows follow, with no more than n labels."""
    is_header, sizes = table.has_header, _first_row(table)
    if sizes is None or edges.options.header is False or edges.options.two_mode:
        return None
    tails, heads = (column.cells[1 - is_header :] for column in table.columns[:2])
    if (labels := _labels_if_counted(sizes, tails, heads, is_header)) is None:
        return None
    told = f"line {sizes.line} was taken as a header that counts vertices and edges"
    if is_header or sizes.m == sizes.n or sizes.m not in labels:
        edges.details.append(told)
    elif dialect.format == "csv":
        reason = f"this may count vertices and edges; pass --header, or {_NO_HEADER}"
        raise Refusal(reason, sizes.line)
    else:
        edges.notes.append(Guess(f"{told}; {_NO_HEADER}"))
    edges.pass_over(not is_header, "header")
    return sizes


def _first_row(table: InputTable) -> Sizes | None:
    columns, is_header = table.columns, table.has_header
    if len(table) < 2 - is_header or not all(column.is_natural for column in columns[:2]):
        return None
    cells = [each.name if is_header else each.text(0) for each in columns[:4]]
    is_weighted_edge = len(cells) == 3 and cells[0] != cells[1]
    return None if is_weighted_edge else _counts(cells, (table.line(0) or 1) - is_header)


def _labels_if_counted(
    sizes: Sizes, tails: Numbers, heads: Numbers, is_sure: bool
) -> Numbers | None:
    is_far_off = sizes.m != len(tails) and max(tails.max(), heads.max()) > sizes.n
    if is_far_off or len(labels := distinct([tails, heads])) > sizes.n:
        return None
    if sizes.m == len(tails) or (2 * sizes.m == len(tails) and is_mirrored(tails, heads)):
        return labels
    # As an edge, it would join the highest label to one far above all others.
    is_outlier = len(labels) >= _ENOUGH_LABELS and sizes.n < min(sizes.m - 1, 2 * len(labels))
    if (is_sure or is_outlier) and len(tails) < sizes.m:
        raise wrong_count(sizes.m, len(tails), sizes.line, f"; {_NO_HEADER}")
    return None


def with_sizes(nodes: Labelling, sizes: Sizes | None, text: Text, edges: Edges) -> Labelling:
    """Vertices that are declared and have no edge are kept, if their labels can be told."""
    for line in text.preamble if edges.options.header is not False else ():
        if (snap := _SNAP.match(line.text)) and edges.listed < int(snap[1]) != 2 * edges.listed:
            advice = "; pass --no-header to ignore that line"
            raise wrong_count(int(snap[1]), edges.listed, line.number, advice)
    if sizes is None or edges.format == "matrix":
        return nodes
    check_size(sizes.n, sizes.m, sizes.line)
    edges.declared, labels = (sizes.m, sizes.line), nodes.labels
    if sizes.n and not isinstance(labels, list):
        first = 0 if len(labels) and not labels[0] else 1
        if not len(labels) or labels[-1] < first + sizes.n:
            return Labelling(range(first, first + sizes.n))
    if sizes.n not in (0, len(labels)):
        edges.notes.append(f"{sizes.n} vertices are declared, but {len(labels)} have a label")
    return nodes
