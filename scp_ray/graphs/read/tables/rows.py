"""From a table to edges."""

from functools import partial
from typing import Any

import numpy as np

from scp_ray.graphs.read.edges import Data, Edges, Labelling, Numbers, distinct, two_sides
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.tables import words
from scp_ray.graphs.read.tables.columns import Ends, choose_ends, choose_weight
from scp_ray.graphs.read.tables.labels import NO_VERTEX, name_ends
from scp_ray.graphs.read.tables.matrix import read_matrix
from scp_ray.graphs.read.tables.odd_rows import check_rows, without_repeated_headers
from scp_ray.graphs.read.tables.table import InputColumn, InputTable, Kind

_NEARLY_ALL = 0.9


def read_table(table: InputTable, edges: Edges, ends: Ends | None = None) -> Labelling:
    """`ends` are the two columns, if the format defines them."""
    options = edges.options
    may_be_matrix = not (ends or options.columns or options.input_format == "edgelist")
    if may_be_matrix and len(table) and (nodes := read_matrix(table, edges)):
        return nodes
    edges.unit, edges.zero_is_edge = "row", edges.format == "json"
    edges.heeded |= {"columns", "two_mode"}
    edges.met(len(table))
    table = without_repeated_headers(table, edges)
    if not len(table):
        edges.notes += ["no edge follows the header"] * table.has_header
        return Labelling(range(0))
    return _read_rows(
        table, ends if ends and not options.columns else choose_ends(table, options), edges
    )


def _read_rows(table: InputTable, ends: Ends, edges: Edges) -> Labelling:
    options = edges.options
    weight, decides = choose_weight(table, ends, options)
    if table.has_header or len(table.columns) > 2:
        edges.ends = "the columns {} and {}".format(*map(table.title, ends))
    first, second = (table.columns[at] for at in ends)
    if first.is_natural and second.is_natural and not options.missing:
        tails, heads, nodes = first.cells, second.cells, None
    else:
        named = name_ends(first, second, edges)
        check_rows(table, ends, named, edges)
        tails, heads, nodes = named.tails, named.heads, Labelling(named.labels, named.objects)
    if options.two_mode is not False:
        tails, heads, nodes = _sides(tails, heads, nodes, (first.name, second.name), edges)
    _add(table, ends, (weight, decides), tails, heads, edges)
    return nodes or Labelling(edges.numbers())


def _sides(
    tails: Numbers, heads: Numbers, nodes: Labelling | None, names: tuple[str, str], edges: Edges
) -> tuple[Numbers, Numbers, Labelling | None]:
    """In a two-mode table, equal labels at the two ends are different vertices."""
    if not (edges.options.two_mode or words.are_two_kinds(*names)):
        return tails, heads, nodes
    left, right = (distinct([ends[ends != NO_VERTEX]]) for ends in (tails, heads))
    shared = np.intersect1d(left, right, assume_unique=True)
    spell: Any = str if nodes is None else nodes.labels.__getitem__
    if len(shared) and edges.options.two_mode:
        tails = np.where(tails == NO_VERTEX, NO_VERTEX, left.searchsorted(tails))
        heads = np.where(heads == NO_VERTEX, NO_VERTEX, right.searchsorted(heads) + len(left))
        return tails, heads, Labelling(two_sides(map(spell, left), map(spell, right), edges))
    if len(shared) and words.NUMBER.fullmatch(spell(shared[0])):
        raise Refusal(
            f"{names[0]!r} and {names[1]!r} seem to number different things, and both hold "
            f"{spell(shared[0])}; pass --two-mode if those are two vertices, or else --one-mode"
        )
    return tails, heads, nodes


def _add(
    table: InputTable,
    ends: Ends,
    weighing: tuple[int | None, bool],
    tails: Numbers,
    heads: Numbers,
    edges: Edges,
) -> None:
    weight, decides = weighing
    rows: Any = slice(None)
    if min(tails.min(), heads.min()) == NO_VERTEX:
        lacking = (tails == NO_VERTEX).view(np.int8) + (heads == NO_VERTEX)
        rows = np.flatnonzero(lacking == 0)
        if not len(rows) and edges.options.missing is None:
            raise table.doubt("no row has two ends; --columns names them")
        edges.skip(np.count_nonzero(lacking == 1), "lone vertex")
        edges.skip(np.count_nonzero(lacking == 2), "empty row")
        tails, heads = tails[rows], heads[rows]
    others, weights = _attributes(table, ends, weight), None
    if weight is not None:
        edges.weight = table.columns[weight].name or "weight"
        weights = table.columns[weight].numbers(edges.options.filters)[rows] if decides else None
    if not (edges.options.filters or edges.options.keep_zeros or edges.options.weight_column):
        _check_all_pairs(table, tails, heads, list(others.values()), weights)
    edges.has_extras |= bool(others)
    edges.add(tails, heads, weights, partial(_describe, others, rows))


def _attributes(table: InputTable, ends: Ends, weight: int | None) -> dict[str, InputColumn]:
    return {
        column.name or ("weight" if at == weight else f"column {at + 1}"): column
        for at, column in enumerate(table.columns)
        if at not in ends and (column.name or at > min(ends)) and column.is_filled.any()
    }


def _describe(columns: dict[str, InputColumn], rows: Any, row: int) -> Data:
    row = row if isinstance(rows, slice) else rows[row]
    return {name: column.value(row) for name, column in columns.items() if column.text(row)}


def _check_all_pairs(
    table: InputTable,
    tails: Numbers,
    heads: Numbers,
    others: list[InputColumn],
    weights: Numbers | None,
) -> None:
    """If every pair is listed, then being listed says nothing."""
    if not others or (weights is not None and (weights == 0).any()):
        return
    left, right = distinct([tails]), distinct([heads])
    shared = int(np.count_nonzero(np.isin(left, right, assume_unique=True)))
    pairs = len(left) * len(right) - shared * (shared + 1) // 2
    if min(len(left), len(right)) < 2 or len(tails) < max(_NEARLY_ALL * pairs, 4):
        return
    is_pair = tails != heads
    listed = np.unique(np.sort(np.column_stack((tails, heads))[is_pair]), axis=0)
    for column in others if len(listed) >= _NEARLY_ALL * pairs else ():
        values = column.numbers()
        is_none = (values == 0) | ~column.is_filled | (np.isnan(values) & column.is_numeric)
        is_answer = column.kind is Kind.WORD and len(column.values) == 2  # as Y and N are
        if is_answer or is_none.sum() > np.count_nonzero(~is_pair):
            name = column.name or str(table.columns.index(column) + 1)
            raise table.doubt(
                f"every pair is listed, and the column {name} may say which are no edges. Pass "
                "--weight-column to name the column that tells the edges (with --min-weight if "
                "it has empty cells), or --keep-zeros if every row is an edge"
            )
