"""Two solvers side by side: times and other measures, with confidence intervals and tests."""

import math
from collections.abc import Container, Iterator, Sequence

from scp_ray.errors import InputError
from scp_ray.messages import counted
from scp_ray.reports.choices import DEFAULT_MARGIN
from scp_ray.reports.layout import (
    BENCHMARK,
    GRAPH,
    NOTHING,
    UNVERIFIED_NOTE,
    ReportColumn,
    ReportTable,
    S,
    Summary,
    Value,
    cell,
)
from scp_ray.reports.measures import (
    LARGER,
    PROVED,
    SHORTEST_SECONDS,
    SIZE,
    TIME,
    TO_BEST,
    Measure,
    mean,
    parse_columns,
    standard_deviation,
)
from scp_ray.reports.pairs import Pair, paired
from scp_ray.reports.study import ShownRecord, Study, by_benchmark
from scp_ray.reports.tables.instances import measure_cell

_Row = dict[str, Value]
_CONFIDENCE = 0.95
_METHOD = (
    f"CI is Student's {_CONFIDENCE:.0%} confidence interval, taken on logarithms for a ratio, "
    "and p is from Wilcoxon's two-sided signed-rank test."
)
# A mean, the ends of its confidence interval, and the p-value of "neither is better".
_Inference = tuple[float | None, float | None, float | None, float | None]


def comparison_table(
    study: Study,
    solvers: tuple[str, str],
    margin: float = DEFAULT_MARGIN,
    columns: Sequence[str] = (),
) -> Summary:
    """The first of `solvers` against the second, on `study`.

    A loss of up to `margin` seconds is not listed. `columns` names the measures besides time.
    """
    first, second = solvers
    effects: dict[Measure, list[list[str]]] = {each: [] for each in _measures(study, columns)}
    instances = paired(study, solvers)
    # Seeds of one instance are no independent sample of instances, unless it is the only one.
    pairs = instances[0].by_seed() if len(instances) == 1 else instances
    rows, times, tables = [], [], []
    for benchmark, own in by_benchmark(pairs, lambda pair: pair.instance[0]):
        row, line = _times(own, margin)
        times.append([benchmark, *line])
        for measure, lines in effects.items():
            fields, line = _effect(measure, own)
            row |= fields
            lines += [[_effect_name(measure), benchmark, *line]] if line else []
        rows.append({"solver": first, "baseline": second, "benchmark": benchmark, **row})
    if not instances or any(pair.timed for pair in instances):
        tables.append(ReportTable(f"{first} against {second}", _time_columns(solvers), [times]))
    if sections := list(filter(None, effects.values())):
        title = f"Other measures of A = {first} and B = {second}"
        tables.append(ReportTable(title, _effect_columns(solvers), sections))
    notes = [*_legend(study, solvers, instances), *_gaps(study, solvers, instances, effects)]
    return Summary([*tables, *_listings(solvers, instances, margin)], rows, notes)


def _measures(study: Study, columns: Sequence[str]) -> list[Measure]:
    chosen = parse_columns(study, columns or (SIZE.name, TO_BEST.name))
    if with_statistic := [f"{m.name}:{statistic}" for m, statistic in chosen if statistic]:
        raise InputError(f"--table compare takes means over seeds, so not {with_statistic[0]}")
    return [measure for measure, _ in chosen]


def _slower(pair: Pair, margin: float) -> bool:
    first, second = pair.seconds()
    return pair.timed and first > second + margin


def _sizes_differ(pair: Pair) -> bool:
    sizes = pair.values(SIZE)
    return sizes is not None and sizes[0] != sizes[1]


def _times(pairs: list[Pair], margin: float) -> tuple[_Row, list[str]]:
    timed, floor = [pair for pair in pairs if pair.timed], SHORTEST_SECONDS
    ours, theirs = (sum(pair.seconds()[side] for pair in timed) for side in (0, 1))
    ratio = _mean_ratio([b / a for a, b in (pair.seconds(floor) for pair in timed)])
    comparable = any(pair.same_problem for pair in pairs)
    row: _Row = {
        "compared": len(timed),
        "solved": sum(PROVED.over(pair.first) == 1 for pair in timed),
        "baseline_solved": sum(PROVED.over(pair.second) == 1 for pair in timed),
        "seconds": ours,
        "baseline_seconds": theirs,
        "geometric_mean_ratio": ratio[0],
        "total_ratio": max(theirs, floor) / max(ours, floor) if timed else None,
        "slower": sum(_slower(pair, margin) for pair in timed),
        "sizes_differ": sum(map(_sizes_differ, pairs)) if comparable else None,
    }
    line = list(map(cell, row.values()))
    line[5:6] = _inferred_cells(ratio)
    return row | dict(zip(("ratio_low", "ratio_high", "p_value"), ratio[1:], strict=True)), line


def _effect(measure: Measure, pairs: list[Pair]) -> tuple[_Row, list[str]]:
    """The first solver's value less the second's, or the second's over the first's."""
    values = [both for pair in pairs if (both := pair.values(measure))]
    if (floor := measure.floor) is None:
        kind, inferred = "difference", _mean_difference([a - b for a, b in values])
    else:
        values = [(max(a, floor), max(b, floor)) for a, b in values]
        kind, inferred = "ratio", _mean_ratio([b / a for a, b in values])
    leads = [(a - b) * (measure.better or LARGER) for a, b in values]
    counts = len(leads), sum(x > 0 for x in leads), leads.count(0), sum(x < 0 for x in leads)
    names = ("pairs", "wins", "ties", "losses", kind, "low", "high", "p_value")
    fields = (f"{measure.name.replace('-', '_')}_{name}" for name in names)
    row: _Row = dict(zip(fields, (*counts, *inferred), strict=True))
    return row, [*map(str, counts), *_inferred_cells(inferred)] if values else []


def _effect_name(measure: Measure) -> str:
    name = f"{measure.name}, {'A - B' if measure.floor is None else 'B / A'}"
    return name if measure.better else f"{name} (better: larger)"


def _inferred_cells(inferred: _Inference) -> list[str]:
    value, low, high, p = inferred
    if p is None:
        return [cell(value), NOTHING, NOTHING]
    return [cell(value), f"[{cell(low)}, {cell(high)}]", "<0.001" if p < 0.001 else f"{p:.3f}"]


def _time_columns(solvers: tuple[str, str]) -> list[ReportColumn]:
    return [
        *(BENCHMARK, ReportColumn("Both ran")),
        *(
            ReportColumn(solver, group)
            for group in ("Solved", "Total time (s)")
            for solver in solvers
        ),
        *(ReportColumn(heading, "Speed-up") for heading in ("Geo. mean", "CI", "p", "Total")),
        *(ReportColumn("Slower on"), ReportColumn("Sizes differ")),
    ]


def _effect_columns(solvers: tuple[str, str]) -> list[ReportColumn]:
    return [
        *(ReportColumn("Measure", numeric=False), BENCHMARK, ReportColumn("Pairs")),
        *(ReportColumn(heading, "Better") for heading in (solvers[0], "Tie", solvers[1])),
        *map(ReportColumn, ("Mean", "CI", "p")),
    ]


def _time_cell(runs: list[ShownRecord]) -> str:
    statuses = dict.fromkeys(run.status for run in runs if run.hit_limit)
    return cell(TIME.over(runs)) + (f" ({', '.join(statuses)})" if statuses else "")


def _listings(solvers: tuple[str, str], pairs: list[Pair], margin: float) -> Iterator[ReportTable]:
    slower = f"Where {solvers[0]} is slower by more than {margin:g} s"
    sizes = "Where the sizes differ (size..bound when unproved)"
    for title, listed, show in [
        (slower, [pair for pair in pairs if _slower(pair, margin)], _time_cell),
        (sizes, list(filter(_sizes_differ, pairs)), lambda runs: measure_cell(SIZE, runs)),
    ]:
        if lines := [[*map(str, p.instance), show(p.first), show(p.second)] for p in listed]:
            yield ReportTable(
                title, [BENCHMARK, GRAPH, S, *map(ReportColumn, solvers)], [lines], True
            )


def _legend(study: Study, solvers: tuple[str, str], pairs: list[Pair]) -> list[str]:
    first, second = solvers
    speed_up = (
        f"Speed-up is the time of {second} over that of {first}. A timeout or memout counts as the "
        f"time limit, and in the geometric mean no time counts as below {SHORTEST_SECONDS:g} s."
    )
    notes = [speed_up, _METHOD] if any(pair.timed for pair in pairs) else [_METHOD]
    if len(pairs) == 1 and len(pairs[0].by_seed()) > 1:
        notes.append("There is one instance, so each of its seeds counts as a pair.")
    elif study.seeded:
        notes.append("An instance counts once, by its mean over seeds, and as solved if all are.")
    if any(run.only_asserts for p in filter(_sizes_differ, pairs) for run in p.first + p.second):
        notes.append(UNVERIFIED_NOTE)
    return notes


def _gaps(
    study: Study, solvers: tuple[str, str], pairs: list[Pair], measures: Container[Measure]
) -> list[str]:
    """What was not compared, and why."""
    (first, second), notes = solvers, []
    tried = sum(first in own or second in own for own in study.instances.values())
    if left_out := tried - len(pairs):
        notes.append(
            f"Left out: {counted(left_out, 'instance')} that one of the two did not run, "
            "failed on, was refuted on, or ran on other content."
        )
    if untimed := sum(not pair.timed for pair in pairs):
        notes.append(
            f"Times are not compared on {counted(untimed, 'instance')}: "
            "a heuristic is timed only against another."
        )
    if unlike := [pair for pair in pairs if not pair.same_problem]:
        ours, theirs = unlike[0].first[0].problem, unlike[0].second[0].problem
        notes.append(
            f"Sizes are not compared on {counted(len(unlike), 'instance')}: "
            f"{first} solves the {ours} problem and {second} the {theirs} problem."
        )
    tied = [pair for pair in pairs if pair.values(SIZE) and not _sizes_differ(pair)]
    if TO_BEST in measures and (unknown := sum(not pair.values(TO_BEST) for pair in tied)):
        notes.append(
            f"Time to best is not compared on {counted(unknown, 'instance')} of equal sizes: "
            "one of the two did not report when it found its set."
        )
    return notes


def _mean_difference(differences: Sequence[float]) -> _Inference:
    """One pair has no interval and no test."""
    if len(differences) < 2:
        return float(differences[0]) if differences else None, None, None, None
    from scipy import stats  # late: it takes half a second

    centre, count = mean(differences), len(differences)
    error = (standard_deviation(differences) or 0) / math.sqrt(count)
    reach = float(stats.t.ppf((1 + _CONFIDENCE) / 2, count - 1)) * error
    # Rounding lets equal differences tie, whichever means they were computed from.
    ranked = [round(difference, 12) for difference in differences]
    p_value = float(stats.wilcoxon(ranked).pvalue) if any(ranked) else 1.0
    return centre, centre - reach, centre + reach, p_value


def _mean_ratio(ratios: Sequence[float]) -> _Inference:
    """The same for the geometric mean of positive `ratios`."""
    *logarithms, p_value = _mean_difference(list(map(math.log, ratios)))
    value, low, high = (None if each is None else math.exp(each) for each in logarithms)
    return value, low, high, p_value
