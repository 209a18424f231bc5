"""Rows that may be no edges: headers, totals and remarks. None is dropped on a guess."""

import re
from collections.abc import Callable
from itertools import compress, filterfalse, islice

import numpy as np

from scp_ray.graphs.read.edges import Edges, Numbers, steps
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.graphs.read.tables import words
from scp_ray.graphs.read.tables.columns import IF_NEIGHBOURS, Ends
from scp_ray.graphs.read.tables.labels import NO_VERTEX, Named, list_in_cell
from scp_ray.graphs.read.tables.table import InputColumn, InputTable
from scp_ray.graphs.read.text import COMMENT_MARKS
from scp_ray.graphs.read.weights import MISSING_WORDS

_LOOKED_AT = 10_000  # rows that touch no other
_FEW = 20
_WHICH = "pass --header if it names the columns, or --no-header if it is an edge"
_IF_VERTEX = "delete the row if it is one, or pass --missing '' if it names a vertex"


def without_repeated_headers(table: InputTable, edges: Edges) -> InputTable:
    """Files that were joined have a header each. If its names are labels too, it is an edge."""
    named = [column for column in table.columns if column.name]
    if not named or not all(column.name in (column.words or ()) for column in named):
        return table
    is_header = np.all([_holds(column, column.name) for column in named], axis=0)
    names = [column.name for column in named]
    if len(named) == 2 and any(
        (_holds(c, name) & ~is_header).any() for c in named for name in names
    ):
        return table
    edges.skip(np.count_nonzero(is_header), "repeated header")
    return table.part(~is_header)


def _holds(column: InputColumn, word: str) -> Numbers:
    return np.array([each == word for each in column.words or ()])[column.cells]


def check_counting_row(table: InputTable, options: ReadOptions) -> None:
    """pandas writes 0,1 above unnamed columns. A real first edge 0,1 starts a sorted list."""
    if options.header is not None or table.has_header or len(table) < _FEW // 2:
        return
    if all(column.text(0) == str(at) for at, column in enumerate(table.columns)):
        tails, heads = (column.numbers()[1:_LOOKED_AT] for column in table.columns[:2])
        is_sorted = any((np.diff(ends) >= 0).all() for ends in (tails, heads))
        if not is_sorted or not (tails * heads == 0).any() or (tails + heads == 1).any():
            raise table.refusal(0, "the first row may number the columns", _WHICH)


def check_rows(table: InputTable, ends: Ends, named: Named, edges: Edges) -> None:
    options = edges.options
    first, last = table.columns[0].text(0), table.columns[-1].text(0)
    if not options.columns and re.fullmatch(r"[(\[][^)\]]*,[^(\[]*[)\]]", f"{first},{last}"):
        raise table.refusal(0, "this row is in brackets", "delete them, or pass --columns")
    uses = np.zeros(len(named.labels) + 1, np.int64)  # the last is NO_VERTEX's
    for step in steps(len(table)):
        tails, heads = named.tails[step], named.heads[step]
        np.add.at(uses, np.concatenate((tails, heads[heads != tails])), 1)
    is_single = uses == 1
    is_single[NO_VERTEX] = True
    apart = np.flatnonzero(is_single[named.tails] & is_single[named.heads])[:_LOOKED_AT].tolist()
    linked = list(compress(named.labels, (~is_single).tolist())) if apart else []
    if options.header is None and not table.has_header and len(table) > 1:
        _check_first_row(table, ends, named, apart[:1] == [0])
    if options.missing is None and apart:
        _check_totals(table, ends, named, linked, apart)
    if options.missing is None:
        _check_words_among_numbers(table, named, edges)
    if options.columns is None:
        is_told = options.header is False and apart[:1] == [0]
        _check_remarks(table, ends, named, linked, apart[is_told:])
        if found := list_in_cell(named.labels):
            raise table.doubt(
                f"the cell {found[1]!r:.60} seems to name several vertices; {IF_NEIGHBOURS}, "
                "or name the two columns with --columns if it is one label"
            )


def _is_word(cell: str) -> bool:
    return bool(cell) and cell not in MISSING_WORDS and not words.NUMBER.fullmatch(cell)


def _stands_out(column: InputColumn, row: int, is_odd: Callable[[str], object] = _is_word) -> bool:
    """Whether it is the only word among numbers, or the only one that is odd in another way."""
    if [*islice(filter(is_odd, column.words or ()), 2)] != [column.text(row)]:
        return False
    is_once = int(np.count_nonzero(column.cells == column.cells[row])) == 1
    return is_once and any(word and not is_odd(word) for word in column.words or ())


def _has_odd_cell(table: InputTable, ends: Ends, row: int) -> bool:
    first, second = (table.columns[at] for at in ends)
    is_count = _is_word(first.text(row)) and _stands_out(second, row, words.is_number_or_time)
    return is_count or any(_stands_out(column, row) for column in table.columns[2:_FEW])


def _check_first_row(table: InputTable, ends: Ends, named: Named, is_apart: bool) -> None:
    others = [
        column for at, column in enumerate(table.columns) if at not in ends and column.text(0)
    ]
    recurs = not is_apart or any((each.cells[1:] == each.cells[0]).any() for each in others)
    is_alone = not recurs and any(map(_is_word, named.labels))
    if is_alone or any(_stands_out(column, 0) for column in table.columns[:_FEW]):
        also = "; a matrix needs --input-format matrix" * (len(table) <= len(table.columns))
        raise table.refusal(0, "the first row may be a header", _WHICH + also)


def _check_words_among_numbers(table: InputTable, named: Named, edges: Edges) -> None:
    found = list(islice(filterfalse(words.NUMBER.fullmatch, named.labels), _FEW))
    if 0 < len(found) < min(_FEW, len(named.labels) - 2):
        places = [named.labels.index(word) for word in found]
        rows = np.flatnonzero(np.isin(named.tails, places) | np.isin(named.heads, places))
        is_odd = len(rows) == 1 or all(word.startswith(COMMENT_MARKS) for word in found)
        if is_odd and edges.options.header is False and rows[0] == 0:
            edges.notes.append(f"most labels are numbers, but {found[0]!r:.60} is a vertex too")
        elif is_odd:
            reason = "a word among numbers may be a total or a remark"
            raise table.refusal(rows[0], reason, _IF_VERTEX)


def _check_totals(
    table: InputTable, ends: Ends, named: Named, linked: list[str], apart: list[int]
) -> None:
    """Only a row that brings a new vertex can do harm."""
    later = islice(enumerate(table.columns), min(ends), _FEW)
    amounts = [column.numbers() for at, column in later if at not in ends and column.is_numeric]
    sums, longest = list(map(np.nansum, amounts)), max(map(len, linked), default=_FEW)
    for row in apart:
        own, values = named.ends_of(row), np.nan_to_num([each[row] for each in amounts])
        is_total, advice = any(map(words.TOTAL.fullmatch, own)), _IF_VERTEX
        if len(own) == 1:
            is_prose = len(own[0]) > 2 * longest + _FEW or re.search(": |^# |^```", own[0])
            is_total = bool(is_total or is_prose or values.any())
            advice += f"; {ReadOptions(missing=tuple(own)).as_flags()} passes it over"
        elif is_total:
            is_total = bool(np.isclose(2 * values, sums, rtol=0.01).any())
        if is_total:
            raise table.refusal(row, "this may be a total row or a remark", advice)


def _check_remarks(
    table: InputTable, ends: Ends, named: Named, linked: list[str], apart: list[int]
) -> None:
    """A row that touches no other, and looks like a comment or like another table's header."""
    marks = {label[0] for label in linked}
    for row in (row for row in apart if len(named.ends_of(row)) == 2):
        tail, head = named.ends_of(row)
        is_comment = tail.startswith(COMMENT_MARKS) and tail[0] not in marks
        is_header = words.is_usual(tail) and words.is_usual(head)
        is_odd = len(apart) < _FEW and _has_odd_cell(table, ends, row)
        if is_comment or is_header or is_odd:
            raise table.refusal(
                row,
                "this may be a remark, or the header of a second table",
                "delete it if it is, or name the two columns with --columns if it is an edge",
            )
