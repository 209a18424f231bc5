"""What a summary holds, apart from the format that it is printed in."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

Value = str | int | float | bool | None
NOTHING = "-"
UNVERIFIED = "†"
UNVERIFIED_NOTE = f"{UNVERIFIED} The program gave this size without a set, so it is not verified."


class Winner(str):
    """A cell that is set in bold, where the format can."""


class ForOperator(str):
    """A note on the state of the work, or on what to run next. It has no place in a paper."""


@dataclass(frozen=True)
class ReportColumn:
    heading: str
    group: str = ""  # an upper heading, shared by adjacent columns
    numeric: bool = True
    latex: str | None = None  # the heading as mathematics


BENCHMARK = ReportColumn("Benchmark", numeric=False)
GRAPH = ReportColumn("Graph", numeric=False)
S = ReportColumn("s", latex="$s$")


@dataclass(frozen=True)
class ReportTable:
    """A table for people. Its rows come in sections, with a rule between them."""

    title: str
    columns: list[ReportColumn]
    sections: list[list[list[str]]]
    is_listing: bool = False  # the instances behind a number of another table

    @property
    def rows(self) -> list[list[str]]:
        return [row for section in self.sections for row in section]

    @property
    def groups(self) -> list[tuple[str, int, int]]:
        """Each upper heading with its first column and its width; empty if there is none."""
        if not any(column.group for column in self.columns):
            return []
        spans, first = [], 0
        for group, columns in groupby(self.columns, key=lambda column: column.group):
            width = len(list(columns))
            spans.append((group, first, width))
            first += width
        return spans


@dataclass(frozen=True)
class Summary:
    """The same facts twice: as tables for people, and as flat rows for programs."""

    tables: list[ReportTable]
    rows: list[dict[str, Value]]
    notes: list[str] = field(default_factory=list)


def cell(value: Value) -> str:
    """`value` as text. A fraction gets three significant digits, and never an exponent."""
    if not isinstance(value, float):
        return NOTHING if value is None else str(value)
    exponent = int(f"{value:.2e}".partition("e")[2] or 0)
    return f"{value:.{min(max(2 - exponent, 0), 6) if value else 0}f}"


def winners(
    cells: Mapping[str, str], scores: Mapping[str, Any], problems: Mapping[str, Hashable]
) -> dict[str, str]:
    """The solvers' `cells`, with those of the highest `scores` in each of `problems` marked.

    A score of None loses, a solver without a score does not compete, and a tie of all is no win.
    """
    marked = dict(cells)
    for problem in {problems.get(solver) for solver in scores}:
        rivals = {name: score for name, score in scores.items() if problems.get(name) == problem}
        best = max((score for score in rivals.values() if score is not None), default=None)
        if any(score != best for score in rivals.values()):
            marked |= {name: Winner(cells[name]) for name in rivals if rivals[name] == best}
    return marked
