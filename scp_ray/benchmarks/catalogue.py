"""The benchmarks that ship with the package."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from scp_ray.errors import InputError
from scp_ray.messages import unknown_name
from scp_ray.shipped import CONFIGS

PAPER_BENCHMARKS = ("facebook", "realworld", "dimacs10", "dimacs2")
BUILT_IN = (*PAPER_BENCHMARKS, "sample")
CUSTOM = "custom"


@dataclass(frozen=True)
class Entry:
    """One graph of a benchmark: where it may be had, and how to tell that it is the right one.

    All fields are JSON values, so `Entry(**asdict(entry))` survives a trip through a file.
    """

    benchmark: str
    name: str
    n: int | None = None
    m: int | None = None
    degrees_sha256: str | None = None
    alias: str | None = None  # the name that some collections give it
    url: str | None = None
    alt_url: str | None = None
    path: str | None = None  # absolute; a user's own file, which is looked for nowhere else
    parameters: dict[str, str] | None = None  # its point in a family's grid
    sha256: str | None = None  # of a graph that is kept with the records


def benchmark_entries(
    names: Iterable[str], defined: Mapping[str, Sequence[Entry]] | None = None
) -> list[Entry]:
    """The graphs of the named benchmarks, built in or `defined` by the user, each once."""
    known = {**_catalogue(), **(defined or {})}
    chosen: list[str] = []
    for name in names:
        key = name.strip().lower()
        if key != "all" and key not in known:
            raise InputError(unknown_name("benchmark", name, [*known, "all"]))
        chosen += PAPER_BENCHMARKS if key == "all" else [key]
    return [entry for key in dict.fromkeys(chosen) for entry in known[key]]


def is_one_mode(name: str) -> bool:
    """Whether a built-in graph is a matrix that is not square, with row i and column i as one."""
    return any(row["one_mode"] for row in _rows() if row["graph"] == name)


@cache
def _rows() -> list[dict[str, str]]:
    text = (CONFIGS / "benchmarks.tsv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines(), delimiter="\t"))


@cache
def _catalogue() -> dict[str, Sequence[Entry]]:
    entries = [
        Entry(
            row["benchmark"],
            row["graph"],
            int(row["n"]),
            int(row["m"]),
            degrees_sha256=row["degrees_sha256"] or None,
            alias=row["alias"] or None,
            url=row["url"] or None,
            alt_url=row["alt_url"] or None,
        )
        for row in _rows()
    ]
    return {name: [entry for entry in entries if entry.benchmark == name] for name in BUILT_IN}
