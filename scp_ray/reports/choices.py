"""The choices of `summarize`. The command line imports only this before it runs a command."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

DEFAULT_MARGIN = 0.05  # seconds: in a comparison, a smaller loss is not listed


class TableKind(StrEnum):
    SOLVED = "solved"
    INSTANCES = "instances"
    SEEDS = "seeds"
    BEST_KNOWN = "best-known"
    LOWER_BOUNDS = "lower-bounds"
    COMPARE = "compare"
    PAR2 = "par2"
    PROVENANCE = "provenance"


class Provers(StrEnum):
    ANY = "any"
    ALL = "all"


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    MARKDOWN = "markdown"
    LATEX = "latex"


@dataclass(frozen=True)
class Selection:
    """A part of a study. An empty field selects everything."""

    benchmarks: Sequence[str] = ()
    only: Sequence[str] = ()  # patterns of graph names
    s: Sequence[int] = ()
    solvers: Sequence[str] = ()
    problem: str | None = None
    proved_by: Provers | None = None  # of the solvers that the rest selects


@dataclass(frozen=True)
class TableRequest:
    table: TableKind = TableKind.SOLVED
    selection: Selection = Selection()
    published: bool = False
    margin: float = DEFAULT_MARGIN
    columns: Sequence[str] = ()
    against: Path | None = None
    caption: str | None = None
