"""Formats in which a line is a vertex and its neighbours: adjacency lists, and SIF."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from scp_ray.graphs.names import format_suffix
from scp_ray.graphs.read.edges import Edges, Nodes
from scp_ray.graphs.read.formats.delimited import BLANKS, Dialect
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.tables import words
from scp_ray.graphs.read.tables.columns import find_column
from scp_ray.graphs.read.tables.header import is_remark
from scp_ray.graphs.read.tables.labels import cell_parts, list_in_cell
from scp_ray.graphs.read.tables.rows import read_table
from scp_ray.graphs.read.tables.table import Row, Table, quoted
from scp_ray.graphs.read.text import Text


def networkx_mark(text: Text) -> int:
    """Only networkx marks its adjacency lists, with the time of writing. This is its line, or 0."""
    return next((line.number for line in text.preamble if line.text.startswith("# GMT ")), 0)


def read_adjacency_list(text: Text, edges: Edges) -> Nodes:
    dialect, options, mark = Dialect.of(text, edges), edges.options, networkx_mark(text)
    by_blanks = dialect.delimiter == BLANKS
    rows = _without_comments(dialect.rows(text, options.skip_rows or mark), by_blanks, edges)
    if not mark:
        return read_neighbours(rows, edges, by_blanks)
    nodes = _add_lists([(row.cells[0], {}, row.cells[1:]) for row in rows], edges)
    is_whole = len(rows) == len({row.cells[0] for row in rows}) == len(nodes.labels)
    if not (is_whole or options.input_format):
        raise Refusal(
            "networkx gives each vertex one line, and this file does not: it is cut short, or its "
            "labels hold blanks. Write it with delimiter='\\t', or pass --input-format adjlist"
        )
    return nodes


def _add_lists(lists: list[tuple[str, dict[str, str], list[str]]], edges: Edges) -> Nodes:
    """Each is a vertex, the attributes of its edges, and its neighbours."""
    ids: dict[str, int] = {}
    for vertex, _, others in lists:
        ids.setdefault(vertex, len(ids))
        edges.met(sum(map(bool, others)))
    edges.add_records(((u, v, data) for u, data, others in lists for v in others if v), ids)
    return Nodes(list(ids))


def _without_comments(rows: Iterable[Row], by_blanks: bool, edges: Edges) -> list[Row]:
    """Where labels may hold blanks, `% body fat` is one if it turns up again."""
    every = list(rows)
    uses = Counter(cell for row in every for cell in row.cells)
    kept = []
    for row in every:
        is_label = not by_blanks and row.cells[0].strip("#%/") and uses[row.cells[0]] > 1
        if is_label or not is_remark(row.cells):
            kept.append(row)
        elif by_blanks or not any(row.cells[1:]):
            edges.pass_over(1, "comment")
        elif any(uses[cell] > 1 for cell in row.cells[1:] if cell):
            kept.append(row)
        else:
            raise Refusal(f"{quoted(row.cells)} may be a comment; if it is, delete it", row.line)
    return kept


def read_neighbours(rows: list[Row], edges: Edges, by_blanks: bool = False) -> Nodes:
    """A row is a vertex, perhaps a colon or an arrow, and neighbours, which may share cells."""
    options = edges.options
    vertex, first = 0, 1
    if options.columns and rows:
        names = rows[0].cells + [""] * max(len(row.cells) for row in rows)
        vertex, first = (find_column(names, asked) for asked in options.columns)
        if first <= vertex:
            raise Refusal(
                "--columns names a vertex, and a later column from which its neighbours run"
            )
    lists = [
        Row(row.line, _labels(row.cells[vertex : vertex + 1] + row.cells[first:])) for row in rows
    ]
    if lists and _has_header(lists, edges):
        edges.pass_over(1, "header")
        lists = lists[1:]
    within = not by_blanks and list_in_cell(list({cell: 0 for row in lists for cell in row.cells}))
    if within and within[0] == " " and any(" " in row.cells[0] for row in lists):
        raise Refusal(
            f"the cell {within[1]!r:.60} seems to name several vertices; put ; between them"
        )
    pairs: list[Row] = []
    for line, (label, *others) in lists:
        others = (
            [part for cell in others for part in cell_parts(cell, within[0])] if within else others
        )
        pairs += (Row(line, [label, other]) for other in others or [""])
    # What remains to decide is what any table's labels mean.
    edges.options = replace(options, header=False, columns=("1", "2"))
    nodes = read_table(Table.of_rows(None, pairs), edges)
    edges.unit = "pair"
    return nodes


def _labels(cells: list[str]) -> list[str]:
    first, *others = re.split(": | -> ", cells[0] if cells else "", maxsplit=1) + cells[1:]
    return [first.removesuffix(":"), *(each for each in others if each not in ("", ":", "->"))]


def _has_header(rows: list[Row], edges: Edges) -> bool:
    options, (line, first) = edges.options, rows[0]
    if options.header is not None or not all(map(str.isdecimal, options.columns or ())):
        return options.header is not False
    below = {label for row in rows[1:] for label in row.cells}
    if words.has_usual_pair(first):
        return True
    if not below or not below.isdisjoint(first) or any(map(words.NUMBER.fullmatch, first)):
        return False
    if (
        sum(map(words.is_usual, first)) > 1
        or words.twins(first[1:])
        or all(map(words.NUMBER.fullmatch, below))
    ):
        return True
    raise Refusal(f"{quoted(first)} may be a header; pass --header or --no-header", line)


def _sif_dialect(text: Text) -> Dialect:
    return Dialect("\t" if any("\t" in line.text for line in text.head) else BLANKS)


def is_sif(text: Text) -> bool:
    """By its name, or by one relation in the second field, between the same labels."""
    delimiter = _sif_dialect(text).delimiter.strip(" ") or None
    rows = [cells for line in text.head if not is_remark(cells := line.text.split(delimiter))]
    full = [row for row in rows if len(row) > 1]
    widths = {len(row) for row in full}
    if min(widths, default=2) == 2 or words.has_usual_pair(full[0]):
        return False
    relations, firsts = {row[1] for row in full}, {row[0] for row in rows}
    ends, further = ({name for row in full for name in row[at:]} for at in (2, 3))
    shared = len(further & (firsts | {row[2] for row in full}))
    if format_suffix(text.source.name) == ".sif":
        is_apart = set(full[0]).isdisjoint(name for row in full[1:] for name in row)
        has_header = is_apart and len(full) > 1 and words.twins(full[0]) == (0, 2)
        return not has_header and (len(widths) > 1 or not further or shared > 0)
    if len(relations) > 1 or words.NUMBER.fullmatch(full[0][1]) or relations & (firsts | ends):
        return False
    may_be_weights = max(widths) == 4 and all(map(words.NUMBER.fullmatch, further))
    are_ends = not further or (len(widths) > 1 and not may_be_weights and 3 * shared > len(further))
    return are_ends and bool(firsts & ends) and not any(name.endswith((",", ";")) for name in ends)


def read_sif(text: Text, edges: Edges) -> Nodes:
    """Cytoscape's simple interaction format: a vertex, a relation, and any number of neighbours."""
    dialect = _sif_dialect(text)
    edges.heeded.add("skip_rows")
    rows = dialect.rows(text, edges.options.skip_rows or 0)
    lists = []
    for line, cells in _without_comments(rows, dialect.delimiter == BLANKS, edges)[
        bool(edges.options.header) :
    ]:
        if not cells[0] or any(cells[1:2]) != any(cells[2:]):
            reason = "expected a vertex, and perhaps a relation and its neighbours"
            raise Refusal(f"{reason}: {quoted(cells)}", line)
        lists.append((cells[0], {"interaction": cells[1]} if cells[1:] else {}, cells[2:]))
    return _add_lists(lists, edges)
