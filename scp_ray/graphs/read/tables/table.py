"""A table, as columns that hold each different cell once."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from itertools import chain, count, islice
from typing import Any, NamedTuple

import numpy as np

from scp_ray.graphs.labels import MAX_DIGITS, are_plain_numbers
from scp_ray.graphs.read.edges import STEP, Numbers, distinct, steps
from scp_ray.graphs.read.limits import Refusal, check_size
from scp_ray.graphs.read.tables.words import NUMBER, TIME
from scp_ray.graphs.read.weights import MISSING_WORDS, as_weights, typed

Kind = Enum("Kind", "EMPTY WHOLE REAL TIME WORD")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(eq=False)
class InputColumn:
    """`cells` are positions in `words`. Without words they are numbers: natural ones, or floats."""

    name: str
    cells: Numbers
    words: list[str] | None = None
    objects: list[Any] | None = None  # the caller's own, which the words spell

    @classmethod
    def of_words(cls, name: str, cells: Numbers, words: list[str]) -> "InputColumn":
        words = list(map(str.strip, words))
        if words and are_plain_numbers(words):
            numbers = np.array(words, np.int64)
            return cls(name, narrowed(numbers)[cells])
        return cls(name, cells, words)

    def part(self, rows: slice | Numbers) -> "InputColumn":
        if self.words is None:
            return InputColumn(self.name, self.cells[rows])
        used, cells = np.unique(self.cells[rows], return_inverse=True)
        if self.objects is None:
            return InputColumn.of_words(self.name, cells, [self.words[at] for at in used])
        return InputColumn(
            self.name, cells, *([each[at] for at in used] for each in (self.words, self.objects))
        )

    @property
    def spelled(self) -> "InputColumn":
        """The same column with words."""
        if self.words is not None:
            return self
        values, cells = np.unique(self.cells, return_inverse=True)
        objects = [int(each) if each % 1 == 0 else each for each in values.tolist()]
        return InputColumn(self.name, cells, list(map(spelling, objects)), objects)

    @cached_property
    def kind(self) -> Kind:
        if self.words is None:
            parts = (self.cells[step] for step in steps(len(self.cells)))
            if self.cells.dtype.kind == "f" and any((np.modf(each)[0] > 0).any() for each in parts):
                return Kind.REAL
            return Kind.WHOLE if self.is_filled.any() else Kind.EMPTY
        for kind, pattern in ((Kind.WHOLE, NUMBER), (Kind.TIME, TIME)):
            if all(pattern.fullmatch(w) or not w or w in MISSING_WORDS for w in self.words):
                is_real = kind is Kind.WHOLE and np.modf(np.abs(as_weights(self.words)))[0] > 0
                return Kind.REAL if np.any(is_real) else kind if any(self.words) else Kind.EMPTY
        return Kind.WORD

    @property
    def is_numeric(self) -> bool:
        return self.kind in (Kind.WHOLE, Kind.REAL)

    @property
    def is_natural(self) -> bool:
        return self.words is None and self.cells.dtype.kind != "f"

    @property
    def is_filled(self) -> Numbers:
        if self.words is None:
            return np.asarray(self.cells == self.cells)
        return np.fromiter(map(bool, self.words), np.bool_, len(self.words))[self.cells]

    @cached_property
    def values(self) -> Any:
        """The different cells that are filled: an array of whole numbers, or a set of words."""
        if self.is_natural:
            return distinct([self.cells])
        if self.kind is Kind.WHOLE:
            numbers = np.unique(self.cells if self.words is None else as_weights(self.words))
            return numbers[np.isfinite(numbers)]
        return set(self.spelled.words or ()) - MISSING_WORDS - {""}

    @property
    def is_key(self) -> bool:
        return len(self.values) == len(self.cells)

    def shared(self, other: "InputColumn") -> int:
        """How many values the two have in common."""
        mine, theirs = self.values, other.values
        if isinstance(mine, set) or isinstance(theirs, set):
            sets = (
                v if isinstance(v, set) else set(map(spelling, v.tolist())) for v in (mine, theirs)
            )
            return len(set.intersection(*sets))
        return int(np.count_nonzero(np.isin(mine, theirs, assume_unique=True)))

    def numbers(self, strict: bool = False) -> Numbers:
        return self.cells if self.words is None else as_weights(self.words, strict)[self.cells]

    def text(self, row: Any) -> str:
        cell = self.cells[row].item()
        return spelling(cell) if self.words is None else str(self.words[cell])

    def value(self, row: int) -> Any:
        if self.objects is not None:
            return self.objects[self.cells[row]]
        return typed(self.text(row).replace(",", "." if self.kind is Kind.REAL else ","))


@dataclass(eq=False)
class InputTable:
    columns: list[InputColumn]
    has_header: bool
    lines: Numbers | None = None  # on which the rows start

    @classmethod
    def of_rows(cls, names: list[str] | None, rows: Iterable[Row]) -> "InputTable":
        """Rows that are short get empty cells."""
        codes: list[defaultdict[str, int]] = []
        cells: list[bytearray] = []
        lines, remaining = bytearray(), iter(rows)
        batch = [*islice(remaining, 1)]
        while batch or len(codes) < len(names or ()):
            width = max(len(codes), len(names or ()), *(len(row.cells) for row in batch))
            check_size(edges=width * (len(lines) // 8 + len(batch)) // 3)
            for _ in range(width - len(codes)):
                codes.append(defaultdict(count(bool(lines)).__next__, {"": 0} if lines else {}))
                cells.append(bytearray(len(lines) // 2))
            flat = [*chain(*(row.cells + [""] * (width - len(row.cells)) for row in batch))]
            for at in range(width):
                cells[at] += np.fromiter(map(codes[at].__getitem__, flat[at::width]), np.int32).data
            lines += np.array([row.line for row in batch], np.int64).data
            batch = [*islice(remaining, STEP // width + 64)]
        titled = zip(chain(names or (), iter(str, None)), cells, codes, strict=False)
        columns = [
            InputColumn.of_words(a, np.frombuffer(b, np.int32), list(c)) for a, b, c in titled
        ]
        return cls(columns, names is not None, np.frombuffer(lines, np.int64))

    def __len__(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def part(self, rows: slice | Numbers) -> "InputTable":
        lines = None if self.lines is None else self.lines[rows]
        return InputTable([column.part(rows) for column in self.columns], self.has_header, lines)

    def title(self, at: int) -> str:
        return repr(name) if (name := self.columns[at].name) else str(at + 1)

    def line(self, row: Any) -> int | None:
        return None if self.lines is None else int(self.lines[row])

    def refusal(self, row: Any, reason: str, advice: str) -> Refusal:
        cells = quoted([column.text(row) for column in self.columns[:20]])
        return Refusal(f"{reason}: {cells}; {advice}", self.line(row))

    def doubt(self, reason: str, row: int | None = None) -> Refusal:
        """A refusal that shows the first rows."""
        columns = self.columns[:20]
        rows = [[column.name for column in columns]] * self.has_header
        rows += ([column.text(row) for column in columns] for row in range(min(len(self), 2)))
        return Refusal(
            f"{reason}. The table starts {', '.join(map(quoted, rows))}",
            None if row is None else self.line(row),
        )


def quoted(cells: list[str]) -> str:
    text = ",".join(cells).rstrip(",")
    return repr(text if len(text) <= 60 else text[:60] + "...")


def narrowed(naturals: Numbers) -> Numbers:
    return naturals.astype(np.int32 if naturals.max(initial=0) < 1 << 31 else np.int64, copy=False)


def spelling(value: object) -> str:
    if isinstance(value, float):  # workbooks and pandas keep whole numbers as floats
        is_whole = value.is_integer() and abs(value) < 10**MAX_DIGITS
        return str(int(value)) if is_whole else "" if value != value else str(value)
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace").strip()
    is_missing = value is None or type(value).__name__ in ("NAType", "NaTType")
    return "" if is_missing else str(value).strip()
