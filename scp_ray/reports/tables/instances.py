"""One row for each instance, with the chosen measures of each solver: the paper's Table 2."""

from collections.abc import Sequence

from scp_ray.grids import parameter_columns
from scp_ray.reports import measures
from scp_ray.reports.layout import (
    GRAPH,
    NOTHING,
    UNVERIFIED,
    UNVERIFIED_NOTE,
    ReportColumn,
    ReportTable,
    S,
    Summary,
    Value,
    cell,
    winners,
)
from scp_ray.reports.measures import CERTIFIED, PROVED, SIZE, TIME, Measure, parse_columns
from scp_ray.reports.study import ShownRecord, Study, grouped

_FIELDS = (
    *("benchmark", "graph", "s", "solver", "status", "n", "m", "initial_size"),
    *("reduced_n", "reduced_m", "size", "upper_bound", "nodes", "solve_seconds"),
    *("problem", "seed", "verified", "cpu_seconds", "peak_rss_bytes", "seconds_to_best"),
    *("cpus", "sittings", "certified"),
)
_ONE_RUN = ("lb", "reduced-n", "reduced-m", "size", "nodes", "time")
_SEVERAL_RUNS = ("proved", "size:best", "size", "time")
_SPREADS = ("proved", "size:best", "size:mean", "size:sd", "time:best", "time:mean", "time:sd")
_GRAPH_COLUMNS = [GRAPH, ReportColumn("|V|", latex="$|V|$"), ReportColumn("|E|", latex="$|E|$"), S]
_LEGEND = {
    "lb": "LB is the size of the first solution.",
    "reduced-n": "|V'| counts the vertices that the reduction leaves.",
    "reduced-m": "|E'| counts the edges that it leaves.",
    "size": "An unproved size is shown as size..bound, or as ≥ size if there is no bound.",
    "nodes": "Tree counts search nodes.",
    "time": "Times are in seconds.",
    "time-to-best": "To best counts the seconds until the final size was reached.",
    "memory": "MiB is the peak memory.",
    "cpus": "CPUs is the most that worked on a run at once.",
    "sittings": "A run of several sittings was continued from a checkpoint.",
}
_SEEDS_LEGEND = (
    "Values are over seeds: SD and ± give the sample standard deviation, which a mean omits if "
    "all seeds agree. A timeout or memout counts as the time limit."
)
_Row = dict[str, Value]
_Choice = tuple[Measure, str]  # with a statistic, or "" for the usual cell


def instance_table(study: Study, columns: Sequence[str] = ()) -> Summary:
    """The `columns` of each solver in `study`, and a flat row for each run."""
    captured = measures.captured_measures(study)
    usual = [*(_SEVERAL_RUNS if study.seeded else _ONE_RUN), *_further_columns(study, captured)]
    chosen = parse_columns(study, columns or usual)
    rows: list[_Row] = []
    for run in study.runs:
        row = {field: getattr(run, field) for field in _FIELDS}
        for measure in captured:
            field = f"captured-{measure.name}" if measure.name in row else measure.name
            row[field] = measure.of(run)
        rows.append(row)
    return Summary(
        _tables(study, chosen), _with_parameters(rows, study.runs), _legend(study, chosen)
    )


def seed_table(study: Study, columns: Sequence[str] = ()) -> Summary:
    """Best, mean and spread over the seeds in `study`, and a flat row for each solver's seeds."""
    captured = measures.captured_measures(study)
    chosen = parse_columns(study, columns or [*_SPREADS, *_further_columns(study, captured)])
    more = parse_columns(study, ["size", "time", "time-to-best", "nodes"])
    kept = dict.fromkeys(measure for measure, _ in (*more, *chosen) if measure is not PROVED)
    seeds = [own[name] for own in study.instances.values() for name in study.solvers if name in own]
    rows = _with_parameters([_seed_row(runs, list(kept)) for runs in seeds], [r[0] for r in seeds])
    return Summary(_tables(study, chosen), rows, _legend(study, chosen))


def _with_parameters(rows: list[_Row], runs: list[ShownRecord]) -> list[_Row]:
    columns = parameter_columns([run.graph_parameters for run in runs], rows[0] if rows else ())
    return [row | {name: own[at] for name, own in columns.items()} for at, row in enumerate(rows)]


def _further_columns(study: Study, captured: list[Measure]) -> list[str]:
    return [measure.name for measure in (*measures.unusual_measures(study), *captured)]


def measure_cell(measure: Measure, runs: list[ShownRecord], statistic: str = "") -> str:
    """A `statistic` of `measure` over the seeds in `runs`; by default their mean and spread."""
    text = measure.show(measure.over(runs, statistic)) if statistic else _usual_cell(measure, runs)
    is_marked = measure is SIZE and text != NOTHING and any(run.only_asserts for run in runs)
    return text + UNVERIFIED * is_marked


def _usual_cell(measure: Measure, runs: list[ShownRecord]) -> str:
    run = runs[0]
    if measure in (PROVED, CERTIFIED):
        return f"{sum(measure.values(runs))}/{len(runs)}"
    if measure is TIME and all(each.status == run.status and not each.finished for each in runs):
        return "no answer" if run.gave_no_answer else run.status
    if measure is SIZE and len(runs) == 1 and not run.solved and run.size is not None:
        return f"≥ {run.size}" if run.upper_bound is None else f"{run.size}..{run.upper_bound}"
    return measure.show_spread(measure.values(runs))


def _seed_row(runs: list[ShownRecord], kept: list[Measure]) -> _Row:
    row = {field: getattr(runs[0], field) for field in (*_FIELDS[:4], "problem")}
    row |= {"runs": len(runs), "solved": sum(run.solved for run in runs)}
    for measure in kept:
        for statistic in ("best", "mean", "sd"):
            row[f"{measure.name.replace('-', '_')}_{statistic}"] = measure.over(runs, statistic)
    return row


def _tables(study: Study, chosen: list[_Choice]) -> list[ReportTable]:
    by_solver, unusual = (
        grouped(study.attempted, lambda run: run.solver),
        measures.unusual_measures(study),
    )

    def tells_something(solver: str, measure: Measure) -> bool:
        """An outside solver has no LB, say, and a heuristic no proofs."""
        values = measure.values(by_solver.get(solver, []))
        if measure is PROVED and solver in study.heuristics:
            return any(values)
        if measure in unusual:
            return any(value != measures.USUAL_VALUES[measure] for value in values)
        return measure is TIME or bool(values)

    shown = [
        (s, choice) for s in study.solvers for choice in chosen if tells_something(s, choice[0])
    ]
    columns = _GRAPH_COLUMNS + [_column(study.heading(solver), *choice) for solver, choice in shown]
    tables = []
    for benchmark, keys in grouped(study.instances, lambda key: key[0]).items():
        lines = [_line(study.instances[key], chosen, shown) for key in keys]
        tables.append(ReportTable(f"Results on {benchmark}", columns, [lines]))
    return tables


def _column(solver: str, measure: Measure, statistic: str) -> ReportColumn:
    if not statistic:
        return ReportColumn(measure.heading, solver, latex=measure.latex)
    return ReportColumn(f"{measure.heading} {'SD' if statistic == 'sd' else statistic}", solver)


def _line(
    by_solver: dict[str, list[ShownRecord]], chosen: list[_Choice], shown: list[tuple[str, _Choice]]
) -> list[str]:
    every_run = [run for runs in by_solver.values() for run in runs]
    known = next((run for run in every_run if run.n is not None), every_run[0])
    cells = {}
    for measure, stat in chosen:
        rivals = {
            name: runs for name, runs in by_solver.items() if (name, (measure, stat)) in shown
        }
        cells[measure.name, stat] = _cells(measure, stat, rivals)
    return [
        *(known.graph, cell(known.n), cell(known.m), str(known.s)),
        *(cells[measure.name, stat].get(solver, NOTHING) for solver, (measure, stat) in shown),
    ]


def _cells(
    measure: Measure, statistic: str, by_solver: dict[str, list[ShownRecord]]
) -> dict[str, str]:
    """One measure of each solver on an instance, with the best of each problem marked."""
    texts, scores = {}, {}
    for solver, runs in by_solver.items():
        value = measure.over(runs, statistic or "mean")
        texts[solver] = measure_cell(measure, runs, statistic)
        if value is not None and measure.better and statistic != "sd":
            achieved = measure.achievement(runs)
            as_shown = measure.better * float(measure.show(value))
            scores[solver] = None if achieved is None else (achieved, as_shown)
    return winners(texts, scores, {solver: runs[0].sought for solver, runs in by_solver.items()})


def _legend(study: Study, chosen: list[_Choice]) -> list[str]:
    names = {measure.name for measure, _ in chosen} - ({"size"} if study.seeded else set())
    legend = " ".join(text for name, text in _LEGEND.items() if name in names)
    is_marked = SIZE in dict(chosen) and any(run.only_asserts for run in study.runs)
    return list(filter(None, [legend, _SEEDS_LEGEND * study.seeded, UNVERIFIED_NOTE * is_marked]))
