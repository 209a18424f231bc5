"""The figures of a study."""

import math
import re
from collections.abc import Iterable, Iterator
from statistics import median
from typing import NamedTuple

from matplotlib.figure import Figure

from scp_ray.messages import counted
from scp_ray.reports.figures.plots import (
    Mark,
    anytime,
    cactus,
    performance_profile,
    progress,
    scatter,
)
from scp_ray.reports.figures.style import add_note, label, series_styles
from scp_ray.reports.measures import SHORTEST_SECONDS
from scp_ray.reports.notes import figure_note
from scp_ray.reports.pairs import paired
from scp_ray.reports.study import ShownRecord, Study, by_benchmark, grouped, instance_of
from scp_ray.verification.records import is_built_in

_Instances = list[dict[str, list[ShownRecord]]]  # each with its runs by solver


class Chart(NamedTuple):
    name: str  # of its files
    title: str
    figure: Figure


def chart_of(name: str, title: str, figure: Figure, runs: Iterable[ShownRecord]) -> Chart:
    """Every figure shows times, so it says itself if some of `runs` were timed in another way."""
    add_note(figure, figure_note(runs))
    return Chart(name, title, figure)


def cactus_charts(study: Study) -> Iterator[Chart]:
    """One for each benchmark of `study`, and one for all if there are several."""
    parts = by_benchmark(study.attempted, lambda run: run.benchmark) or [("All", [])]
    taken: set[str] = set()
    for benchmark, runs in parts:
        by_solver = grouped(runs, lambda run: run.solver)
        times = {
            study.heading(solver): [r.solve_seconds or 0.0 for r in by_solver[solver] if r.solved]
            for solver in study.solvers
            if solver in by_solver
        }
        span = _time_span(run.charged_seconds for run in runs)
        styles = series_styles(list(map(study.heading, study.solvers)))
        figure = cactus(times, styles, span, f"{_runs_noun(study)} solved")
        title = f"{label(benchmark)} ({counted(len(set(map(instance_of, runs))), 'instance')} run)"
        yield chart_of(f"cactus-{file_name(benchmark, taken)}", title, figure, runs)


def scatter_chart(study: Study, solvers: tuple[str, str]) -> Iterator[Chart]:
    """None if the two `solvers` share no timed instance of `study`."""
    if pairs := [pair for pair in paired(study, solvers) if pair.timed]:
        points: dict[str, list[Mark]] = {}
        runs: list[ShownRecord] = []
        for pair in pairs:
            runs += (own := pair.first + pair.second)
            mark = (*pair.seconds(SHORTEST_SECONDS), any(run.hit_limit for run in own))
            points.setdefault(pair.instance[0], []).append(mark)
        limits = sorted({run.timeout_seconds or 0 for run in runs if run.hit_limit})
        span = _time_span(run.charged_seconds for run in runs)
        alike = all(pair.same_problem for pair in pairs)
        names = solvers if alike else (study.heading(solvers[0]), study.heading(solvers[1]))
        figure = scatter(names, points, series_styles(study.benchmarks), span, limits)
        yield chart_of(
            "scatter", f"Above the line, {label(solvers[0], 24)} is faster", figure, runs
        )


def profile_charts(study: Study) -> Iterator[Chart]:
    """One for each problem of `study` that several solvers ran, unless none proved anything."""
    for suffix, instances in _common_instances(study, study.answered()):
        ratios: dict[str, list[float]] = {solver: [] for solver in instances[0]}
        for by_solver in instances:
            times = {name: median(map(_time_to_proof, runs)) for name, runs in by_solver.items()}
            for solver, seconds in times.items():
                if seconds < math.inf:
                    ratios[solver].append(seconds / min(times.values()))
        if len(ratios) > 1 and any(ratios.values()):
            figure = performance_profile(ratios, series_styles(study.solvers), len(instances))
            title = f"Performance profile ({_described(suffix, instances)})"
            yield chart_of(f"profile{suffix}", title, figure, _runs_of(instances))


def anytime_charts(study: Study) -> Iterator[Chart]:
    """For each problem of `study` with traces: size and bound, and the time to the best size."""
    for suffix, instances in _common_instances(study, _traced(study)):
        runs, styles = _runs_of(instances), series_styles(study.solvers)
        span = _time_span(point[0] for run in runs for point in progress(run))
        title = f"Mean size and bound ({_described(suffix, instances)})"
        if len(instances) == 1:
            title = f"{label(runs[0].graph)}, s = {runs[0].s}"
        yield chart_of(f"anytime{suffix}", title, anytime(instances, styles, span), runs)
        counted_as = f"{_runs_noun(study)} at the best size"
        figure = cactus(_times_to_best(instances), styles, span, counted_as)
        title = f"Time to best ({_described(suffix, instances)})"
        yield chart_of(f"to-best{suffix}", title, figure, runs)


def _traced(study: Study) -> list[ShownRecord]:
    """The runs that tell when they had their best set, or are known never to have had one."""
    tracing = {run.solver for run in study.runs if run.trace}
    return [
        run
        for run in study.runs
        if run.solver in tracing and run.charged_seconds is not None
        if run.seconds_to_best is not None or (run.size is None and is_built_in(run))
    ]


def _common_instances(study: Study, runs: list[ShownRecord]) -> Iterator[tuple[str, _Instances]]:
    """For each problem, a suffix for names and the instances that all of its solvers ran."""
    several = len({run.problem for run in runs}) > 1
    problems = grouped(runs, lambda run: run.sought if several else "")
    for problem, own in problems.items():
        names = {run.solver for run in own}
        solvers = [solver for solver in study.solvers if solver in names]
        # A 0-defective clique and a 1-plex are one instance.
        instances = grouped(own, lambda r: (r.benchmark, r.graph, r.sought != "clique" and (r.s,)))
        each = (grouped(its, lambda run: run.solver) for its in instances.values())
        common = [{name: ran[name] for name in solvers} for ran in each if len(ran) == len(names)]
        if common:
            yield f"-{problem}" if len(problems) > 1 else "", common


def _runs_of(instances: _Instances) -> list[ShownRecord]:
    return [run for by_solver in instances for own in by_solver.values() for run in own]


def _times_to_best(instances: _Instances) -> dict[str, list[float]]:
    """When each solver's runs first had the largest size of any run on their instance, if ever."""
    times: dict[str, list[float]] = {solver: [] for solver in instances[0]}
    for by_solver in instances:
        runs = _runs_of([by_solver])
        best = max(run.size or 1 for run in runs)
        for run in runs:
            if run.size == best:
                times[run.solver].append(run.seconds_to_best or 0.0)
    return times


def _runs_noun(study: Study) -> str:
    return "Runs" if study.seeded else "Instances"


def _described(suffix: str, instances: _Instances) -> str:
    return counted(len(instances), f"{suffix[1:]} instance".strip())


def _time_to_proof(run: ShownRecord) -> float:
    return max(run.solve_seconds or 0.0, SHORTEST_SECONDS) if run.solved else math.inf


def _time_span(seconds: Iterable[float | None]) -> tuple[float, float]:
    """From the power of ten below the quickest run to the slowest, and at least a factor of ten."""
    times = [max(each, SHORTEST_SECONDS) for each in seconds if each is not None]
    low = 10.0 ** math.floor(math.log10(min(times, default=1.0)))
    high = 1.05 * max(times, default=1.0)
    return min(low, high / 10), high


def file_name(name: str, taken: set[str]) -> str:
    safe = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60] or "benchmark"
    while safe in taken:
        safe += "_"
    taken.add(safe)
    return safe
