"""Adjacency matrices among tables. Read as edge lists, they would shrink to a few vertices."""

import re
import unicodedata
from collections import defaultdict
from typing import Any

import numpy as np

from scp_ray.graphs.read.edges import Edges, Labelling, Numbers, two_sides
from scp_ray.graphs.read.matrices import WHICH_MODE, Cells, add_cells, numbered_matrix
from scp_ray.graphs.read.tables import words
from scp_ray.graphs.read.tables.table import InputColumn, InputTable, Kind
from scp_ray.graphs.read.weights import MISSING_WORDS, plain_name

_MARKS = {
    **dict.fromkeys(("", "false", "no", "–", "—", "--", "inf"), 0.0),
    **dict.fromkeys(map(str.lower, MISSING_WORDS), 0.0),
    **dict.fromkeys(("true", "yes", "x", "✓"), 1.0),
}
_CORNER = 200  # rows and columns that tell a matrix without names
_UNSURE = (
    "this looks like a matrix, but is not a square whose rows are named like its columns. "
    "Pass --input-format matrix, with --two-mode if rows and columns are different things; "
    "or --input-format edgelist if each row is an edge"
)


def cell_value(cell: str) -> float | None:
    """None if it is no cell of a matrix."""
    if cell.lower() not in _MARKS and words.NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    return _MARKS.get(cell.lower())


def _key(label: str) -> str:
    """Equal for a name and what R or a style sheet makes of it above a column."""
    plain = re.sub(r"^X(?=\d)|(?<=\d)\.0$", "", unicodedata.normalize("NFKC", label))
    return plain_name(plain) or label


def are_alike(names: list[str], labels: list[str]) -> bool:
    """Whether most columns are named like rows, and most rows like columns."""
    if len(labels) > 2 * len(names):
        return False
    shared = len(set(map(_key, names)) & set(map(_key, labels)))
    return 2 * shared > max(len(labels), min(len(names), len(labels) + 2)) and shared > 1


def read_matrix(table: InputTable, edges: Edges) -> Labelling | None:
    """None if the table is no matrix."""
    used = [at for at, each in enumerate(table.columns) if each.name or each.kind is not Kind.EMPTY]
    columns = table.columns[used[0] : used[-1] + 1] if used else []
    if not columns or not (edges.options.input_format == "matrix" or _is_matrix(table, columns)):
        return None
    if edges.format in ("edgelist", "csv", "tsv"):
        edges.format = "matrix"
    if _has_labels(table, columns):
        return _named(table, columns[1:], _objects(columns[0]), edges)
    if table.has_header:
        return _named(table, columns, [], edges)
    return numbered_matrix(_cells(table, columns, range(len(columns))), 1, edges)


def _named(
    table: InputTable, columns: list[InputColumn], labels: list[Any], edges: Edges
) -> Labelling:
    """Names on one side stand for those on the other too."""
    names = [column.name for column in columns] if table.has_header else []
    if not (labels and names) and len(table) != len(columns):
        raise table.doubt(f"the matrix has {len(columns)} columns, but {len(table)} rows")
    rows, names = labels or names, _as_rows_have_them(names, labels) or labels
    if len(names) > 2 and _ends_in_totals(names[-1], columns, len(rows) - 1):
        edges.details.append("the totals at the margin of the matrix were skipped")
        rows = rows[:-1] if words.TOTAL.fullmatch(str(rows[-1])) else rows
        names, columns = names[:-1], columns[:-1]
    return _labelled(table, columns, rows, names, edges)


def _objects(column: InputColumn) -> list[Any]:
    spelled = column.spelled
    return [(spelled.objects or spelled.words or [])[cell] for cell in spelled.cells]


def _has_labels(table: InputTable, columns: list[InputColumn]) -> bool:
    first = columns[0]
    if np.isnan(_values(first)).any() or (table.has_header and not first.name):
        return True
    return table.has_header and first.is_key and len(columns) != len(table)


def _is_matrix(table: InputTable, columns: list[InputColumn]) -> bool:
    names, height = [column.name for column in columns], len(table)
    if table.has_header and height <= 2 * len(names):
        is_tiny = len(names) < 5 and all(map(str.isdecimal, names[1:]))  # or pandas's index
        if are_alike(names[1:], list(map(columns[0].text, range(height)))) and columns[0].is_key:
            return not is_tiny or _is_like_adjacency(_corner(columns[1:]))
    if len(columns) < 3 or height < 3 or words.has_usual_pair(names[:20]):
        return False
    return _is_block_of_cells(table, columns)


def _is_block_of_cells(table: InputTable, columns: list[InputColumn]) -> bool:
    """Without the same names on both sides, the cells must show it."""
    block = [each for each in columns if not np.isnan(_values(each, _CORNER)).any()]
    has_labels = _has_labels(table, columns) if len(columns) > 3 else columns[0] not in block
    block = block[has_labels * (columns[0] in block) :]
    if len(block) < max(len(columns) - 1, 3):
        return False
    corner, height, width = _corner(block), len(table), len(block)
    is_square = height == width == len(columns) - has_labels and _is_like_adjacency(corner)
    if is_square and not (has_labels and table.has_header):
        return True
    if is_square or (abs(height - width) < 2 and width > 4) or _is_sparse(corner):
        raise table.doubt(_UNSURE)
    return False


def _corner(columns: list[InputColumn]) -> Numbers:
    return np.column_stack([_values(column, _CORNER) for column in columns[:_CORNER]])


def _is_sparse(cells: Numbers) -> bool:
    """Whether they are flags, or have too many zeros for two ends and a weight."""
    return bool(np.isin(cells, (0, 1)).all() or ((cells[:, :3] == 0).mean(axis=0) >= 0.25).all())


def _is_like_adjacency(cells: Numbers) -> bool:
    if cells.shape[0] != cells.shape[1] or np.isnan(cells).any():
        return False
    is_hollow, is_symmetric = not cells.diagonal().any(), np.array_equal(cells, cells.T)
    if len(cells) < 4:  # three rows of three numbers are as likely a weighted edge list
        return bool(np.isin(cells, (0, 1)).all()) or (is_hollow and is_symmetric)
    return is_hollow or is_symmetric or _is_sparse(cells)


def _values(column: InputColumn, most: int | None = None) -> Numbers:
    """0 for an empty cell, and NaN for one that is no number."""
    cells = column.cells[:most]
    if column.words is None:
        return np.nan_to_num(cells, posinf=0, neginf=0)
    used, cells = np.unique(cells, return_inverse=True)
    return np.array([cell_value(column.words[at]) for at in used], float)[cells]


def _cells(
    table: InputTable, columns: list[InputColumn], diagonal: Any, height: int | None = None
) -> Cells:
    """`diagonal` has each column's own row, whose cell may be anything."""
    found = [(np.empty(0, np.int32), np.empty(0))]
    for column, own in zip(columns, diagonal, strict=True):
        values = _values(column, height)
        for row in set(np.flatnonzero(np.isnan(values)).tolist()) - {own}:
            reason = f"this looks like a matrix, but its cell {column.text(row)!r:.60} is no number"
            raise table.refusal(row, reason, "if it is none, pass --input-format edgelist")
        found.append((np.flatnonzero(values).astype(np.int32), values[values != 0]))
    rows, values = map(np.concatenate, zip(*found, strict=True))
    places = np.arange(len(columns), dtype=np.int32).repeat([len(row) for row, _ in found[1:]])
    return Cells(rows, places, values, (len(table), len(columns)))


def _labelled(
    table: InputTable, columns: list[InputColumn], rows: list[Any], names: list[Any], edges: Edges
) -> Labelling:
    if len(set(rows)) < len(rows) or len(set(names)) < len(names) or "" in (*rows, *names):
        raise table.doubt("each row and column of a matrix needs a name of its own")
    ids = {label: number for number, label in enumerate(rows)}
    cells = _cells(table, columns, map(ids.get, names), len(rows))
    if edges.options.two_mode:
        labels, places = two_sides(rows, names, edges), np.arange(len(names)) + len(rows)
    else:
        places = np.array([ids.setdefault(name, len(ids)) for name in names], np.int32)
        labels = list(ids)
    odd = sorted(set(rows) ^ set(names), key=str)
    may_differ = edges.options.input_format == "matrix" and not (
        len(odd) == 2 * len(rows) == 2 * len(names)
        or any(words.TOTAL.fullmatch(str(o)) for o in odd)
    )
    if odd and edges.options.two_mode is None and not may_differ:
        raise table.doubt(
            f"the matrix has {len(rows)} rows and {len(names)} columns, and {odd[0]!r:.60} names "
            f"only one of the two. If it is whole and has no totals, {WHICH_MODE}",
            rows.index(odd[0]) if odd[0] in rows else -1,
        )
    shape = (len(rows), len(names))
    add_cells(cells._replace(columns=places[cells.columns], shape=shape), len(labels), edges)
    return Labelling(labels)


def _ends_in_totals(name: Any, columns: list[InputColumn], height: int) -> bool:
    """A vertex may be called Total, but then its column is no sum."""
    if not words.TOTAL.fullmatch(str(name)):
        return False
    sums = sum(np.nan_to_num(_values(column, height)) for column in columns[:-1])
    return bool(np.any(sums) and np.allclose(sums, _values(columns[-1], height), rtol=0.02))


def _as_rows_have_them(names: list[str], rows: list[Any]) -> list[Any]:
    exact = {str(label): label for label in rows}
    alike = defaultdict(list)
    for text in exact.keys() - set(names):
        alike[_key(text)].append(exact[text])
    matches = (alike[_key(name)] for name in names)
    return [
        exact.get(name, each[0] if len(each) == 1 else name)
        for name, each in zip(names, matches, strict=True)
    ]
