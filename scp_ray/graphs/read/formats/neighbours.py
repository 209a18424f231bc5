"""Formats in which a line is a vertex and its neighbours: adjacency lists, and SIF."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, filterfalse, zip_longest

from scp_ray.graphs.names import format_suffix
from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.formats.delimited import BLANKS, Dialect
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.tables import words
from scp_ray.graphs.read.tables.columns import find_column
from scp_ray.graphs.read.tables.header import is_remark
from scp_ray.graphs.read.tables.labels import cell_parts, list_in_cell
from scp_ray.graphs.read.tables.rows import read_table
from scp_ray.graphs.read.tables.table import InputTable, Row, quoted
from scp_ray.graphs.read.text import Text


def networkx_mark(text: Text) -> int:
    """Only networkx marks its adjacency lists, with the time of writing. This is its line, or 0."""
    return next((line.number for line in text.preamble if line.text.startswith("# GMT ")), 0)


def read_adjacency_list(text: Text, edges: Edges) -> Labelling:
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


def _add_lists(lists: list[tuple[str, dict[str, str], list[str]]], edges: Edges) -> Labelling:
    """Each is a vertex, the attributes of its edges, and its neighbours."""
    ids: dict[str, int] = {}
    for vertex, _, others in lists:
        ids.setdefault(vertex, len(ids))
        edges.met(sum(map(bool, others)))
    edges.add_records(((u, v, data) for u, data, others in lists for v in others if v), ids)
    return Labelling(list(ids))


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


def read_neighbours(rows: list[Row], edges: Edges, by_blanks: bool = False) -> Labelling:
    """A row is a vertex, perhaps a colon or an arrow, and neighbours, which may share cells."""
    at, first = _asked_columns(rows, edges.options.columns)
    lists = [Row(line, _labels(cells[at : at + 1] + cells[first:])) for line, cells in rows]
    if lists and _has_header(lists, edges):
        edges.pass_over(1, "header")
        lists = lists[1:]
    mark = None if by_blanks else _mark_within_cells(lists)
    pairs: list[Row] = []
    for line, (label, *others) in lists:
        others = [part for cell in others for part in cell_parts(cell, mark)] if mark else others
        pairs += (Row(line, [label, other]) for other in others or [""])
    # What remains to decide is what any table's labels mean.
    edges.options = replace(edges.options, header=False, columns=("1", "2"))
    nodes = read_table(InputTable.of_rows(None, pairs), edges)
    edges.unit = "pair"
    return nodes


def _asked_columns(rows: list[Row], asked: tuple[str, ...] | None) -> tuple[int, int]:
    if not (asked and rows):
        return 0, 1
    names = rows[0].cells + [""] * max(len(row.cells) for row in rows)
    vertex, first = (find_column(names, each) for each in asked)
    if first <= vertex:
        raise Refusal("--columns names a vertex, and a later column from which its neighbours run")
    return vertex, first


def _mark_within_cells(rows: list[Row]) -> str | None:
    mark, cell = list_in_cell(list({cell: 0 for row in rows for cell in row.cells})) or (None, "")
    if mark == " " and any(" " in row.cells[0] for row in rows):
        raise Refusal(f"the cell {cell!r:.60} seems to name several vertices; put ; between them")
    return mark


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
    lines = filterfalse(is_remark, (line.text.split(delimiter) for line in text.head))
    rows = [row for row in lines if len(row) > 1]
    widths = set(map(len, rows))
    if min(widths, default=2) == 2 or words.has_usual_pair(rows[0]):
        return False
    firsts, relations, seconds, *rest = map(set, zip_longest(*rows, fillvalue=""))
    further = set().union(*rest) - {""}
    shared = len(further & (firsts | seconds))
    if format_suffix(text.source.name) == ".sif":
        has_header = words.twins(rows[0]) == (0, 2) and set(rows[0]).isdisjoint(chain(*rows[1:]))
        return not has_header and (len(widths) > 1 or not further or shared > 0)
    are_neighbours = min(widths) < max(widths) > 4 and 3 * shared > len(further)
    return (not further or are_neighbours) and _relates(relations, firsts, seconds | further)


def _relates(relations: set[str], firsts: set[str], others: set[str]) -> bool:
    relation, *more = relations
    is_label = relation in firsts | others or words.NUMBER.fullmatch(relation)
    are_lists = any(name.endswith((",", ";")) for name in others)
    return not (more or is_label or are_lists or firsts.isdisjoint(others))


def read_sif(text: Text, edges: Edges) -> Labelling:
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
