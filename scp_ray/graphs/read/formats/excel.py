"""Workbooks, through calamine. A sheet is read as the same table in a CSV file would be."""

import io
import re
import warnings
from contextlib import suppress
from typing import Any

from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.formats.neighbours import read_neighbours
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.source import Source
from scp_ray.graphs.read.tables.header import Sample, first_rows
from scp_ray.graphs.read.tables.odd_rows import check_counting_row
from scp_ray.graphs.read.tables.rows import read_table
from scp_ray.graphs.read.tables.table import InputTable, Row, spelling
from scp_ray.graphs.read.tables.words import has_usual_pair
from scp_ray.messages import unknown_name

_EDGE_SHEET = re.compile(r"edge|link|\bties\b|connection|relation|interaction|adjacency", re.I)


def is_workbook(source: Source) -> bool:
    is_old = source.head.startswith(b"\xd0\xcf\x11\xe0")
    return is_old or not source.parts.isdisjoint(("[Content_Types].xml", "mimetype"))


def read_workbook(source: Source, edges: Edges) -> Labelling:
    sheets = _sheets(source.whole(), edges.options.sheet)
    name = _choose_sheet(sheets, edges.options.sheet)
    edges.heeded |= {"sheet", "skip_rows"}
    edges.details.append(f"the sheet {name!r}")
    rows = [row for row in sheets[name] if row.line > (edges.options.skip_rows or 0)]
    try:
        if edges.options.input_format == "adjlist":
            return read_neighbours(rows, edges)
        names, start = Sample(first_rows(rows)).layout(edges)
        table = InputTable.of_rows(names, rows[start:])
        check_counting_row(table, edges.options)
        return read_table(table, edges)
    except Refusal as error:
        raise Refusal(f"sheet {name!r}: {error}") from error


def _sheets(content: bytes, asked: str | None) -> dict[str, list[Row]]:
    from python_calamine import CalamineWorkbook

    try:
        with warnings.catch_warnings(action="ignore"):
            book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            names = [name for name in book.sheet_names if name == asked] or book.sheet_names
            return {name: _rows(book.get_sheet_by_name(name)) for name in names}
    except (MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise Refusal(
            f"this office document is no workbook, or is damaged or locked: {error}"
        ) from error


def _rows(sheet: Any) -> list[Row]:
    if sheet.start is None:
        return []
    rows = [list(map(spelling, row)) for row in sheet.to_python(skip_empty_area=False)]
    merged = None
    with suppress(Exception):  # calamine cannot tell them in OpenDocument
        merged = sheet.merged_cell_ranges
    for (top, column), (bottom, _) in merged or ():
        for row in rows[top + 1 : bottom + 1]:  # a cell merged downwards stands in each row
            row[column : column + 1] = rows[top][column : column + 1]
    return [Row(line, cells) for line, cells in enumerate(rows, 1) if any(cells)]


def _choose_sheet(sheets: dict[str, list[Row]], asked: str | None) -> str:
    if asked is not None:
        if found := [name for name in sheets if name.lower() == asked.lower()]:
            return found[0]
        raise Refusal(unknown_name("sheet", asked, sheets))
    filled = [name for name, rows in sheets.items() if rows]
    if not filled:
        raise Refusal("the workbook is empty")
    tables = [name for name in filled if _is_table(sheets[name])]
    likely = [name for name in tables if _EDGE_SHEET.search(name) or _has_ends(sheets[name])]
    for names in (filled, tables, likely):
        if len(names) == 1:
            return names[0]
    listed = ", ".join(map(repr, filled))
    raise Refusal(f"the workbook has the sheets {listed}; --sheet names the one with the edges")


def _is_table(rows: list[Row]) -> bool:
    return any(sum(map(bool, row.cells)) > 1 for row in rows)


def _has_ends(rows: list[Row]) -> bool:
    return any(has_usual_pair(row.cells) for row in rows[:10])
