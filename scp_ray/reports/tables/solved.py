"""Each solver's totals: the instances solved, which is the paper's Table 1, and PAR2."""

from collections import Counter
from collections.abc import Iterable
from itertools import product
from operator import attrgetter, itemgetter
from statistics import fmean
from typing import Any

from scp_ray.reports.layout import (
    BENCHMARK,
    NOTHING,
    ReportColumn,
    ReportTable,
    S,
    Summary,
    cell,
    winners,
)
from scp_ray.reports.measures import mean, standard_deviation
from scp_ray.reports.notes import first_few
from scp_ray.reports.published import published, published_at, unlike_the_paper
from scp_ray.reports.study import (
    ONE_CPU,
    REFUTED,
    ShownRecord,
    Study,
    by_benchmark,
    grouped,
    instance_of,
)

_Row = dict[str, Any]
_PAPER_SOLVERS = ("scp", "msb", "rds")
_UNSOLVED = ("feasible", "timeout", "memout", "error", "missing")
_DIFFERS = "*"
_PAR2_LEGEND = (
    "PAR2 is the mean time in seconds over the instances run, with each one that was not proved "
    "charged twice its time limit. Lower is better; compare only over equal instances."
)


def solved_counts(study: Study, beside_published: bool = False) -> Summary:
    """The counts of `study`, with the paper's if `beside_published`."""
    rows, notes = _counts(study, beside_published), []
    differences = _differences(study) if beside_published else None
    tables = [_solved_table(study, rows, differences)]
    if differences is not None:
        limits = sorted({run.timeout_seconds for run in study.attempted if run.timeout_seconds})
        here = f" Here: {first_few(f'{limit:g} s' for limit in limits)}." if limits else ""
        notes.append(f"Published: {published()['setting']}.{here}")
        notes += [f"{_DIFFERS} {name}: {reason}." for name, reason in differences.items()]
    if study.seeded:
        tables.append(_per_seed(study))
        notes.append("An instance is counted once for each of its seeds, except under Planned.")
    return Summary(tables, rows, notes)


def _counts(study: Study, beside_published: bool) -> list[_Row]:
    """A flat row for each benchmark, s and solver."""
    cell_of = attrgetter("benchmark", "s", "solver")
    planned, to_do = Counter(map(cell_of, study.planned)), Counter(map(cell_of, study.to_do))
    recorded, problems = grouped(study.runs, cell_of), {r.solver: r.problem for r in study.runs}
    every_cell = product(study.benchmarks, sorted({s for _, s, _ in planned}), study.solvers)
    rows = []
    for key in filter(planned.get, every_cell):
        benchmark, s, solver = key
        ended = Counter[str](run.status for run in recorded.get(key, ()))
        row: _Row = {"benchmark": benchmark, "s": s, "solver": solver, "solved": ended["optimal"]}
        row |= {"attempted": ended.total() - ended["missing"], "total": planned[key]}
        row |= {status: ended[status] for status in _UNSOLVED} | {"to_do": to_do[key]}
        if beside_published:
            row["published"] = published_at(s, "solved", "counts", benchmark, solver)
            row["published_total"] = published()["graphs"].get(benchmark)
        rows.append(row | {REFUTED: ended[REFUTED], "problem": problems.get(solver)})
    return rows


def _solved_table(
    study: Study, rows: list[_Row], differences: dict[str, str] | None
) -> ReportTable:
    paper_solvers, group = ((), "") if differences is None else (_PAPER_SOLVERS, "Solved / run")
    graphs = Counter((name, s) for name, _, s in set(map(instance_of, study.planned)))

    def line(name: str, s: object, own: list[_Row]) -> list[str]:
        keys = {(row["benchmark"], row["s"]) for row in own}
        mark = _DIFFERS * any(benchmark in (differences or ()) for benchmark, _ in keys)
        theirs = (_published_sum(keys, solver, mark) for solver in paper_solvers)
        return [name, str(s), str(sum(graphs[key] for key in keys)), *_shares(study, own), *theirs]

    sections = []
    for name, own in grouped(rows, itemgetter("benchmark")).items():
        lines = [line(name, s, at_s) for s, at_s in grouped(own, itemgetter("s")).items()]
        sections.append([*lines, line(name, "Total", own)])
    if len(sections) > 1:
        sections.append([line("All", "Total", rows)])
    columns = [BENCHMARK, S, ReportColumn("Planned"), *_solver_columns(study, group)]
    columns += (ReportColumn(solver, "Published") for solver in paper_solvers)
    return ReportTable("Instances proved optimal / instances run", columns, sections)


def _shares(study: Study, rows: list[_Row]) -> Iterable[str]:
    texts, scores = dict.fromkeys(study.solvers, NOTHING), {}
    for solver, own in grouped(rows, itemgetter("solver")).items():
        solved, attempted = (sum(row[field] for row in own) for field in ("solved", "attempted"))
        texts[solver] = f"{solved}/{attempted}"
        if attempted:
            scores[solver] = solved / attempted
    return winners(texts, scores, study.problems).values()


def _published_sum(keys: set[tuple[str, int]], solver: str, mark: str) -> str:
    counts = [published_at(s, "solved", "counts", benchmark, solver) for benchmark, s in keys]
    return NOTHING if None in counts else f"{mark} {sum(counts)}".strip()


def _solver_columns(study: Study, group: str = "") -> list[ReportColumn]:
    return [ReportColumn(study.heading(solver), group) for solver in study.solvers]


def _per_seed(study: Study) -> ReportTable:
    def spread(runs: list[ShownRecord]) -> str:
        counts = [sum(r.solved for r in own) for own in grouped(runs, lambda r: r.seed).values()]
        if (deviation := standard_deviation(counts)) is None:
            return str(counts[0])
        return f"{mean(counts):.1f} ± {deviation:.1f} ({max(counts)})"

    lines = []
    for benchmark, runs in by_benchmark(study.attempted, lambda run: run.benchmark):
        own = grouped(runs, lambda run: run.solver)
        lines.append([benchmark, *(spread(own[s]) if s in own else NOTHING for s in study.solvers)])
    columns = [BENCHMARK, *_solver_columns(study)]
    return ReportTable("Instances proved with one seed: mean ± SD (best)", columns, [lines])


def par2_table(study: Study) -> Summary:
    runs = [run for run in study.answered() if _penalised(run) is not None]
    rows: list[_Row] = []
    lines = []
    for name, own in by_benchmark(runs, lambda run: run.benchmark):
        cells, scores = dict.fromkeys(study.solvers, NOTHING), {}
        for solver, its in grouped(own, lambda run: run.solver).items():
            score = fmean(_penalised(run) or 0.0 for run in its)
            rows.append({"benchmark": name, "solver": solver, "attempted": len(its), "par2": score})
            cells[solver], scores[solver] = f"{cell(score)} ({len(its)})", -score
        lines.append([name, *winners(cells, scores, study.problems).values()])
    table = ReportTable(
        "PAR2 in seconds (instances run)", [BENCHMARK, *_solver_columns(study)], [lines]
    )
    left_out = " Runs under a budget have no limit, and are left out."
    return Summary(
        [table], rows, [_PAR2_LEGEND + left_out * any(r.budget_seconds for r in study.runs)]
    )


def _penalised(run: ShownRecord) -> float | None:
    """Without a limit a failure has no price, and the proofs alone would flatter the solver."""
    if run.timeout_seconds is None:
        return None
    return run.solve_seconds if run.solved else 2 * run.timeout_seconds


def comparable_with_paper(study: Study) -> bool:
    """Whether `study` ran a whole benchmark of the paper, once and under the paper's rules."""
    whole = set(study.benchmarks) & published()["graphs"].keys() - _differences(study).keys()
    settings = {(r.timeout_seconds, bool(r.heuristic_only), r.timing) for r in study.attempted}
    same_rules = settings == {(published()["timeout"], False, ONE_CPU)} and not study.seeded
    return bool(whole) and same_rules and "bundle" in study.problems.values()


def _differences(study: Study) -> dict[str, str]:
    """Why a benchmark's counts are not over the paper's graphs, for any s or solver."""
    run = Counter((run.benchmark, run.s, run.solver) for run in study.attempted)
    cells = {(benchmark, s, solver) for benchmark, _, s, solver, _ in study.planned}
    reasons = {
        name: unlike_the_paper(name, min(run[cell] for cell in cells if cell[0] == name))
        for name in study.benchmarks
    }
    return {name: reason for name, reason in reasons.items() if reason}
