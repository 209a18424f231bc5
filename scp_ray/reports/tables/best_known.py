"""The best verified set and the best bound of any run, beside the values that others published."""

from collections.abc import Iterable

from scp_ray.messages import counted
from scp_ray.reports.layout import GRAPH, NOTHING, Column, S, Summary, Table, Value, Winner, cell
from scp_ray.reports.notes import first_few
from scp_ray.reports.published_values import PublishedValue, PublishedValues
from scp_ray.reports.run import REFUTED, Run
from scp_ray.reports.study import Study, grouped, in_reading_order
from scp_solver.problems import PROBLEMS

_Row = dict[str, Value]
_COLUMNS = [
    *(GRAPH, S, Column("Size"), Column("Bound"), Column("Gap")),
    Column("Certified", numeric=False),
    *(Column(heading, "Reached by", numeric=False) for heading in ("Size", "Bound")),
]
_PUBLISHED_COLUMNS = [
    *(Column(heading, "Published") for heading in ("Size", "Bound")),
    Column("Verdict", numeric=False),
]
_LEGEND = (
    "Size is the largest verified set of any run, and Bound the least upper bound that no set "
    "refutes. A gap of 0 is an optimum."
)
_CERTIFIED = "A certified optimum has a stored proof that passed the checker."


def best_known_table(study: Study, published: PublishedValues | None = None) -> Summary:
    """A row for each problem, graph and s of `study`, set against `published` if given."""
    runs = in_reading_order(run for run in study.attempts if run.size or run.upper_bound)
    # A graph that has changed is another graph, and one that is in two benchmarks is not.
    groups = grouped(runs, lambda run: (run.problem, run.graph, run.s, run.graph_sha256))
    rows = [_row(own, study.solvers) for own in groups.values()]
    certified = f" {_CERTIFIED}" * any(row["certified"] for row in rows)
    notes = [_LEGEND + certified, *_unverified(rows)]
    if published is not None:
        values = published.matching([key[:3] for key in groups])
        for row, key in zip(rows, groups, strict=True):
            row |= _against(row, values.get(key[:3]))
        notes += _verdicts(rows, published)
    columns = _COLUMNS + ([] if published is None else _PUBLISHED_COLUMNS)
    tables = [
        Table(f"Best known {_plural(str(problem))}", columns, [_lines(own)]).without_empty_columns()
        for problem, own in grouped(rows, lambda row: row["problem"]).items()
    ]
    return Summary(tables, rows, notes)


def _plural(problem: str) -> str:
    noun = PROBLEMS[problem].noun if problem in PROBLEMS else problem
    return f"s-{noun}{'es' if noun.endswith('x') else 's'}"


def _row(runs: list[Run], solvers: list[str]) -> _Row:
    def names(reached: Iterable[Run]) -> str | None:
        found = {run.solver for run in reached}
        return ", ".join(name for name in solvers if name in found) or None

    sets = [run for run in runs if run.verified and run.size is not None]
    size = max((run.size or 0 for run in sets), default=None)
    bound = min((run.upper_bound for run in runs if run.upper_bound is not None), default=None)
    asserted = max((run.size or 0 for run in runs if run.status != REFUTED), default=0)
    return {
        **{field: getattr(runs[0], field) for field in ("problem", "graph", "s")},
        "size": size,
        "upper_bound": bound,
        "gap": None if size is None or bound is None else bound - size,
        "size_by": names(run for run in sets if run.size == size),
        "bound_by": names(run for run in runs if bound is not None and run.upper_bound == bound),
        "unverified_size": asserted if asserted > (size or 0) else None,
        "graph_sha256": runs[0].graph_sha256,
        "certified": any(run.certified_optimal and run.size == size == bound for run in runs),
    }


def _against(row: _Row, published: PublishedValue | None) -> _Row:
    theirs = published or PublishedValue(None, None)
    size, bound = row["size"], row["upper_bound"]

    def exceeds(a: Value, b: Value) -> bool:
        return isinstance(a, int) and isinstance(b, int) and a > b

    larger, tighter = exceeds(size, theirs.size), exceeds(theirs.upper_bound, bound)
    contradicted = exceeds(theirs.size, bound) or exceeds(size, theirs.upper_bound)
    verdicts = {
        "conflict": contradicted,
        "improved": larger,
        "bound improved": tighter,
        "below": exceeds(theirs.size, size),
        "equal": size is not None and size == theirs.size,
    }
    return {
        "published_size": theirs.size,
        "published_upper_bound": theirs.upper_bound,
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


def _verdicts(rows: list[_Row], published: PublishedValues) -> list[str]:
    verdicts = grouped((row for row in rows if row["verdict"]), lambda row: row["verdict"])
    counts = ", ".join(f"{len(own)} {verdict}" for verdict, own in verdicts.items())
    size = counted(len(published.values), "row")
    notes = [f"Against {published.path.name} ({size}): {counts or 'nothing to compare'}."]
    run = {row["graph"] for row in rows}
    if unknown := dict.fromkeys(graph for _, graph, _ in published.values if graph not in run):
        notes.append(f"It also names graphs that have no result here: {first_few(unknown)}.")
    if "conflict" in verdicts:
        names = first_few(f"{row['graph']} s={row['s']}" for row in verdicts["conflict"])
        notes.append(f"A size exceeds the other side's bound, so one of them is wrong: {names}.")
    return notes
