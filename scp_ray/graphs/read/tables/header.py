"""Where a table's rows start: below which titles, and which header.

The labels of a real edge usually turn up again, and the names in a header do not. A first row that
shows neither is left among the rows, for `rows.py` to judge by the whole table.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import filterfalse
from typing import NamedTuple

from scp_ray.graphs.read.edges import Edges
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.graphs.read.tables import words
from scp_ray.graphs.read.tables.matrix import are_alike, cell_value
from scp_ray.graphs.read.tables.table import Row, quoted
from scp_ray.graphs.read.text import COMMENT_MARKS, SAMPLE_ROWS
from scp_ray.graphs.read.weights import MISSING_WORDS, plain_name

_ABOVE_NUMBERS, _USUAL_WORDS, _SURE = 1, 2, 3  # the evidence for a header
_MOST_TITLES = 30
_LOOKED_AT = 60  # columns


class _Rank(NamedTuple):
    is_unmarked: bool
    evidence: int
    filled: int


def first_rows(rows: Iterable[Row]) -> list[Row]:
    """Enough to show a table's shape, however many comments come first."""
    first, count, cells = [], 0, 0
    for row in rows:
        first.append(row)
        if not is_remark(row.cells):
            count, cells = count + 1, cells + len(row.cells)
        if count >= SAMPLE_ROWS or (count > _LOOKED_AT and cells > 100 * SAMPLE_ROWS):
            break
    return first


def is_remark(cells: list[str]) -> bool:
    """Whether it starts with a comment's mark as hardly any label does."""
    return bool(re.match(r"(#+|%+|//)(\s|$)|```|sep=", cells[0]))


class Sample:
    """A table's first rows, and the shape that they have."""

    def __init__(self, rows: list[Row], by_blanks: bool = False) -> None:
        self.rows, self.by_blanks = rows, by_blanks
        plain = [row.cells for row in rows if not _is_marked(row.cells)]
        plain = plain or [row.cells for row in rows if not is_remark(row.cells)] or [[""]]
        self.width = Counter(map(len, reversed(plain))).most_common(1)[0][0]
        self._used = sorted({at for row in plain for at, c in enumerate(row[:_LOOKED_AT]) if c})
        body = plain[len(plain) > 1 :]
        self._numeric = [at for at in self._used if _are_numbers(_column(body, at))]
        self.has_numeric_ends = len(self._used) > 1 and self._numeric[:2] == self._used[:2]

    def is_comment(self, cells: list[str]) -> bool:
        """A row with the table's shape is a row, however it starts."""
        if not _is_marked(cells):
            return False
        if not self.by_blanks:
            return len(cells) == 1 or (len(cells) > self.width and is_remark(cells))
        is_prose = self.has_numeric_ends and not any(map(words.NUMBER.fullmatch, cells))
        return is_remark(cells) or len(cells) != self.width or is_prose

    def layout(self, edges: Edges) -> tuple[list[str] | None, int]:
        """The columns' names, and the first row of data. Tells `edges` of what lies above it."""
        at = self._header(edges.options) if edges.options.header is not False else None
        start = self._first_row(edges.options.header is False) if at is None else at + 1
        names = None if at is None else self._names(at)
        if start < len(self.rows) and names and _is_rule(self.rows[start].cells):
            start += 1
        for position, row in enumerate(self.rows[:start]):
            is_comment = _is_marked(row.cells)
            what = "header" if position == at else "comment" if is_comment else "title"
            edges.pass_over(1, what)
            if what != "comment":
                edges.details.append(f"line {row.line}, {quoted(row.cells)}, was taken as a {what}")
        return names, start

    def _header(self, options: ReadOptions) -> int | None:
        ranks = dict(self._ranks(options))
        if not ranks:
            shaped = (at for at, row in enumerate(self.rows) if not _is_aside(row.cells))
            return next(shaped, None) if options.header else None
        best = max(ranks, key=ranks.__getitem__)
        if options.header or ranks[best].evidence == _SURE or self.has_numeric_ends:
            return best
        above = (_filled(row.cells) for row in self.rows[:best] if not _is_marked(row.cells))
        return best if max(above, default=0) < ranks[best].filled else None  # or edges are above

    def _ranks(self, options: ReadOptions) -> Iterator[tuple[int, _Rank]]:
        """The rows above the first sure edge that may be the header."""
        named = (*(options.columns or ()), options.weight_column or "0")
        asked = set(map(plain_name, filterfalse(str.isdecimal, named)))
        first = next((at for at, row in enumerate(self.rows) if not self.is_comment(row.cells)), 0)
        for at in range(max(first - 3, 0), min(first + _MOST_TITLES, len(self.rows))):
            cells = self.rows[at].cells
            evidence = self._evidence(at, asked) if _filled(cells) > 1 else 0
            if not evidence and self._is_data(at):
                return
            if evidence or (options.header and not _is_aside(cells)):
                yield at, (rank := _Rank(not _is_marked(cells), evidence, _filled(cells)))
                if rank >= (True, _SURE, self.width):
                    return

    def _evidence(self, at: int, asked: set[str]) -> int:
        """For a header; 0 if there is none."""
        names, below = self._names(at), self._below(at)
        is_marked = _is_marked(self.rows[at].cells)
        is_any_width = not (self.by_blanks or is_marked)  # prose has words of any number
        is_pair = (is_any_width or len(names) <= self.width) and words.has_usual_pair(
            names[:_LOOKED_AT]
        )
        is_asked = asked and asked <= set(map(plain_name, names))
        if is_asked or is_pair or (not is_marked and _heads_matrix_or_index(names, below)):
            return _SURE
        above_numbers = self._words_above_numbers(names) if below else 0
        if above_numbers < 3 and self._recurs(at):
            return 0
        if (is_any_width or len(names) == self.width) and _are_usual(names[:_LOOKED_AT], below):
            return _USUAL_WORDS
        return _ABOVE_NUMBERS * (above_numbers > 0) * (not is_marked)

    def _words_above_numbers(self, names: list[str]) -> int:
        above = [names[at] for at in self._numeric if at < len(names)]
        are_words = [each[:1].isalpha() and not _are_numbers([each]) for each in above]
        return 0 if self.has_numeric_ends and not all(are_words[:2]) else sum(are_words)

    def _names(self, at: int) -> list[str]:
        names = [*self.rows[at].cells]
        if _is_marked(names):
            names[0] = names[0].lstrip("#%/ ")
            return names[1:] if self.by_blanks and not names[0] else names
        lacks_corner = len(names) == self.width - 1 and (
            _counts(names, 0) or _heads_matrix(names, self._below(at))
        )
        return ["", *names] if lacks_corner else names

    def _below(self, at: int) -> list[list[str]]:
        cells = self.rows[at].cells
        return [
            r.cells
            for r in self.rows[at + 1 :]
            if r.cells != cells and not self.is_comment(r.cells)
        ]

    def _recurs(self, at: int) -> bool:
        """Whether a cell turns up again in its column, or for the first two in the other's."""
        cells, below = self.rows[at].cells, self._below(at)
        for column in (each for each in self._used if each < len(cells) and cells[each]):
            places = self._used[:2] if column in self._used[:2] else [column]
            if any(cells[column] in _column(below, place) for place in places):
                return True
        return False

    def _is_data(self, at: int) -> bool:
        cells = self.rows[at].cells
        if _filled(cells) < 2 or self.is_comment(cells):
            return False
        ends = [cells[column] for column in self._used[:2] if column < len(cells)]
        return all(map(words.NUMBER.fullmatch, ends)) or self._recurs(at)

    def _first_row(self, takes_all: bool) -> int:
        """Without a header, only comments and words above a list of numbers are no rows."""
        for at, (line, cells) in enumerate(self.rows):
            is_lone = _filled(cells) < 2
            is_prose = self.has_numeric_ends and not any(map(words.NUMBER.fullmatch, cells))
            if (
                self.is_comment(cells)
                or (is_lone and is_remark(cells))
                or (is_prose and _is_aside(cells))
            ):
                continue
            if is_lone and not takes_all and (len(cells) < 2 or not self._recurs(at)):
                raise Refusal(
                    f"{quoted(cells)} is neither an edge nor a title above a header; "
                    f"if the edges start below it, pass --skip-rows {line}, or else --delimiter",
                    line,
                )
            return at
        return len(self.rows)


def _is_marked(cells: list[str]) -> bool:
    return cells[0].startswith((*COMMENT_MARKS, "sep="))


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _is_aside(cells: list[str]) -> bool:
    return _filled(cells) < 2 or _is_marked(cells)


def _is_rule(cells: list[str]) -> bool:
    return all(re.fullmatch(r"[-=_:+ ]+", cell) for cell in [*filter(None, cells)][:2])


def _column(rows: list[list[str]], at: int) -> list[str]:
    return [row[at] for row in rows if at < len(row) and row[at]]


def _are_numbers(cells: list[str]) -> bool:
    """Whether most are numbers or times, if not all are missing."""
    known = [cell for cell in cells if cell not in MISSING_WORDS]
    numbers = sum(map(words.is_number_or_time, known))
    return 2 * numbers > len(known) or (len(cells) == 1 and not known)


def _are_usual(names: list[str], below: list[list[str]]) -> bool:
    """node1 and node2 are names, unless there is a node3 below."""
    if (pair := words.twins(names)) and not words.NUMBER.fullmatch(names[pair[0]]):
        family = words.family(names[pair[0]])
        labels = (label for at in pair for label in _column(below, at))
        return bool(below) and not any(
            words.family(label) == family and not label.isdecimal() for label in labels
        )
    return sum(map(words.is_usual, names)) > 1


def _heads_matrix(names: list[str], below: list[list[str]]) -> bool:
    cells = [cell for row in below[:_LOOKED_AT] for cell in row[1:_LOOKED_AT]]
    are_values = 2 * sum(cell_value(cell) is not None for cell in cells) >= len(cells)
    is_wide = len(set(names)) == len(names) > 1
    return is_wide and are_values and are_alike(names, [row[0] for row in below])


def _heads_matrix_or_index(names: list[str], below: list[list[str]]) -> bool:
    """An empty corner, the names of the rows, or numbers for the columns."""
    margin = min(next(at for at, cell in enumerate([*row, "."]) if cell) for row in [names, *below])
    names, below = names[margin:], [row[margin:] for row in below]
    if len(names) < 2 or not below:
        return False
    if not names[0]:
        return all(names[1:3]) and all(row[0] for row in below)
    if words.NUMBER.fullmatch(names[0]):
        return _numbers_columns(names, below)
    return _heads_matrix(names[1:], below)


def _numbers_columns(names: list[str], below: list[list[str]]) -> bool:
    """As pandas does above words, and anyone above a matrix."""
    if _counts(names, 0) and not any(cell.isdecimal() for row in below for cell in row[:2]):
        return True
    is_square = len(names) > 3 and (0 <= len(names) - len(below) <= 1 or len(names) > _LOOKED_AT)
    diagonal = (cell_value("".join(row[at : at + 1])) for at, row in enumerate(below))
    is_hollow = len(set(names)) == len(below) and set(diagonal) == {0}
    return is_square and (is_hollow or _counts(names, 0) or _counts(names, 1))


def _counts(cells: list[str], first: int) -> bool:
    return cells == list(map(str, range(first, first + len(cells))))
