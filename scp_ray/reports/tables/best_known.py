"""The best verified set and the best bound of any run, beside the values that others published."""

import csv
import re
from itertools import compress
from pathlib import Path

from scp_ray.errors import InputError
from scp_ray.messages import counted, plural_of, unknown_name
from scp_ray.reports.layout import (
    GRAPH,
    NOTHING,
    ReportColumn,
    ReportTable,
    S,
    Summary,
    Value,
    Winner,
    cell,
)
from scp_ray.reports.measures import BOUND, SIZE, Measure
from scp_ray.reports.notes import first_few
from scp_ray.reports.study import ShownRecord, Study, grouped, in_reading_order
from scp_solver.problems import PROBLEMS

_Row = dict[str, Value]
_COLUMNS = [
    *(GRAPH, S, ReportColumn("Size"), ReportColumn("Bound"), ReportColumn("Gap")),
    ReportColumn("Certified", numeric=False),
    *(ReportColumn(heading, "Reached by", numeric=False) for heading in ("Size", "Bound")),
]
_PUBLISHED_COLUMNS = [
    *(ReportColumn(heading, "Published") for heading in ("Size", "Bound")),
    ReportColumn("Verdict", numeric=False),
]
_LEGEND = (
    "Size is the largest verified set of any run at this s or a smaller one, and Bound the least "
    "upper bound that no set refutes. A gap of 0 is an optimum."
)
_CERTIFIED = "A certified optimum has a stored proof that passed the checker."
_Key = tuple[str, str, int]  # problem, graph, s
_SizeAndBound = tuple[int | None, int | None]
_ANY_PROBLEM = ""
_SYNONYMS = {"k": "s", "bound": "upper_bound"}


def best_known_table(study: Study, against: Path | None = None) -> Summary:
    """A row for each problem, graph and s of `study`, set `against` a file of published values."""
    runs = in_reading_order(run for run in study.attempts if run.size or run.upper_bound)
    # A graph that has changed is another graph, and one that is in two benchmarks is not.
    groups = grouped(runs, lambda run: (run.problem, run.graph, run.s, run.graph_sha256))
    sets = grouped(
        (run for run in study.all_attempts if run.verified and run.solver in study.solvers),
        lambda run: (run.problem, run.graph, run.graph_sha256),
    )
    rows = [
        _row(own, sets.get((problem, graph, sha256), []), study.solvers)
        for (problem, graph, _, sha256), own in groups.items()
    ]
    certified = f" {_CERTIFIED}" * any(row["certified"] for row in rows)
    notes = [_LEGEND + certified, *_unverified(rows)]
    columns = _COLUMNS
    if against:
        values, columns = _read_published_values(against), _COLUMNS + _PUBLISHED_COLUMNS
        theirs = _matching(values, [key[:3] for key in groups], against)
        rows = [row | _against(row, each) for row, each in zip(rows, theirs, strict=True)]
        notes += _verdicts(rows, against, [graph for _, graph, _ in values])
    by_problem = grouped(rows, lambda row: str(row["problem"])).items()
    return Summary([_table(name, columns, _lines(own)) for name, own in by_problem], rows, notes)


def _table(problem: str, columns: list[ReportColumn], lines: list[list[str]]) -> ReportTable:
    noun = PROBLEMS[problem].noun if problem in PROBLEMS else problem
    title = f"Best known s-{plural_of(noun)}"
    full = [set(cells) != {NOTHING} for cells in zip(*lines, strict=True)]
    return ReportTable(
        title, list(compress(columns, full)), [[list(compress(e, full)) for e in lines]]
    )


def _row(runs: list[ShownRecord], at_any_s: list[ShownRecord], solvers: list[str]) -> _Row:
    """A set remains one as s grows. Of equal sizes, that of the largest s is named."""

    def best(of: Measure, among: list[ShownRecord]) -> tuple[float | None, str | None]:
        value = of.over(among, "best")
        found = {run.solver for run in among if value is not None and of.of(run) == value}
        return value, ", ".join(name for name in solvers if name in found) or None

    s = runs[0].s
    sets = [run for run in runs if run.verified] + [run for run in at_any_s if run.s < s]
    _, size_s = max(((run.size or 0, run.s) for run in sets), default=(0, None))
    size, size_by = best(SIZE, [run for run in sets if run.s == size_s])
    bound, bound_by = best(BOUND, runs)
    asserted = SIZE.over(runs, "best") or 0
    return {
        **{field: getattr(runs[0], field) for field in ("problem", "graph", "s")},
        "size": size,
        "upper_bound": bound,
        "gap": None if size is None or bound is None else bound - size,
        "size_by": size_by,
        "bound_by": bound_by,
        "unverified_size": asserted if asserted > (size or 0) else None,
        "graph_sha256": runs[0].graph_sha256,
        "certified": any(run.certified and run.size == size == bound for run in runs),
        "size_s": size_s,
    }


def _against(row: _Row, published: _SizeAndBound) -> _Row:
    size, bound, (their_size, their_bound) = row["size"], row["upper_bound"], published

    def exceeds(a: Value, b: Value) -> bool:
        return isinstance(a, int) and isinstance(b, int) and a > b

    larger, tighter = exceeds(size, their_size), exceeds(their_bound, bound)
    contradicted = exceeds(their_size, bound) or exceeds(size, their_bound)
    verdicts = {
        "conflict": contradicted,
        "improved": larger,
        "bound improved": tighter,
        "below": exceeds(their_size, size),
        "equal": size is not None and size == their_size,
    }
    return {
        "published_size": their_size,
        "published_upper_bound": their_bound,
        "improved": larger,
        "bound_improved": tighter and not contradicted,
        "verdict": next((word for word, holds in verdicts.items() if holds), None),
    }


def _lines(rows: list[_Row]) -> list[list[str]]:
    contents = grouped(rows, lambda row: (row["graph"], row["s"]))
    lines = []
    for row in rows:
        line = [cell(row[field]) for field in ("graph", "s", "size", "upper_bound", "gap")]
        line.append("yes" if row["certified"] else NOTHING)
        line += (_few(row[field]) for field in ("size_by", "bound_by"))
        if row["size_s"] not in (None, row["s"]):
            line[-2] += f" at s={row['size_s']}"
        if len(contents[row["graph"], row["s"]]) > 1:
            line[0] += f" ({str(row['graph_sha256'])[:8]})"
        if "verdict" in row:
            line += (cell(row[f]) for f in ("published_size", "published_upper_bound", "verdict"))
            for column, field in (2, "improved"), (3, "bound_improved"):
                line[column] = Winner(line[column]) if row[field] else line[column]
        lines.append(line)
    return lines


def _few(names: Value) -> str:
    return first_few(str(names).split(", "), 3) if names else NOTHING


def _unverified(rows: list[_Row]) -> list[str]:
    larger = [
        f"{r['graph']} s={r['s']} ({r['unverified_size']})" for r in rows if r["unverified_size"]
    ]
    return [f"Larger sizes came without a set to verify: {first_few(larger)}."] if larger else []


def _verdicts(rows: list[_Row], file: Path, graphs: list[str]) -> list[str]:
    verdicts = grouped((row for row in rows if row["verdict"]), lambda row: row["verdict"])
    counts = ", ".join(f"{len(own)} {verdict}" for verdict, own in verdicts.items())
    size = counted(len(graphs), "row")
    notes = [f"Against {file.name} ({size}): {counts or 'nothing to compare'}."]
    run = {row["graph"] for row in rows}
    if unknown := dict.fromkeys(graph for graph in graphs if graph not in run):
        notes.append(f"It also names graphs that have no result here: {first_few(unknown)}.")
    if "conflict" in verdicts:
        names = first_few(f"{row['graph']} s={row['s']}" for row in verdicts["conflict"])
        notes.append(f"A size exceeds the other side's bound, so one of them is wrong: {names}.")
    return notes


def _read_published_values(path: Path) -> dict[_Key, _SizeAndBound]:
    """Read the CSV or TSV file at `path`. Of rows for one instance, the best values count."""
    values: dict[_Key, _SizeAndBound] = {}
    for number, row in _published_rows(path):
        try:
            key, value = _parse(row)
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        sizes, bounds = (
            [each for each in both if each is not None]
            for both in zip(value, values.get(key, value), strict=True)
        )
        values[key] = max(sizes, default=None), min(bounds, default=None)
    return values


def _matching(
    values: dict[_Key, _SizeAndBound], keys: list[_Key], path: Path
) -> list[_SizeAndBound]:
    """The values for each of the `keys`, of which a row need not name the problem."""
    unnamed = [key for key in keys if key not in values and (_ANY_PROBLEM, *key[1:]) in values]
    if len(problems := sorted({key[0] for key in unnamed})) > 1:
        raise InputError(
            f"{path} does not say whether its values are for {' or '.join(problems)}; "
            "give it a column 'problem', or choose one with --problem"
        )
    return [values.get(key) or values.get((_ANY_PROBLEM, *key[1:]), (None, None)) for key in keys]


def _published_rows(path: Path) -> list[tuple[int, dict[str, str]]]:
    try:
        lines = enumerate(path.read_text("utf-8-sig").splitlines(), 1)
        (_, heading), *rest = [e for e in lines if e[1].strip() and e[1][0] != "#"] or [(0, "")]
        delimiter = max(",\t;", key=heading.count)
        names = [_SYNONYMS.get(name, name) for name in _fields(heading.lower(), delimiter)]
        rows = [(n, dict(zip(names, _fields(line, delimiter), strict=False))) for n, line in rest]
    except UnicodeError:
        raise InputError(f"cannot read {path}: it is no UTF-8 text") from None
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if not {"graph", "s"} <= set(names) or not {"size", "upper_bound"} & set(names):
        raise InputError(f"{path} must start with a line that names the columns graph, s and size")
    return rows


def _fields(line: str, delimiter: str) -> list[str]:
    return [field.strip() for field in next(csv.reader([line], delimiter=delimiter))]


def _parse(row: dict[str, str]) -> tuple[_Key, _SizeAndBound]:
    def number(column: str) -> int | None:
        if (text := row.get(column, "")) in ("", "-"):
            return None
        if not (whole := re.fullmatch(r"(\d{1,18})(\.0*)?", text)):
            raise InputError(f"{column} must be a whole number, not {text!r}")
        return int(whole[1])

    problem, graph, s = row.get("problem", _ANY_PROBLEM).lower(), row.get("graph"), number("s")
    if problem and problem not in PROBLEMS:
        raise InputError(unknown_name("problem", problem, PROBLEMS))
    if not graph or s is None:
        raise InputError("the graph or s is missing")
    return (problem, graph, s), (number("size"), number("upper_bound"))
