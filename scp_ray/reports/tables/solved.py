"""Instances solved, by benchmark, s and solver: the paper's Table 1."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from scp_ray.reports.layout import (
    BENCHMARK,
    NOTHING,
    Column,
    S,
    Summary,
    Table,
    Value,
    winners,
)
from scp_ray.reports.measures import mean, standard_deviation
from scp_ray.reports.notes import first_few
from scp_ray.reports.published import published
from scp_ray.reports.run import ONE_CPU, REFUTED, Run
from scp_ray.reports.study import Study, by_benchmark, grouped

_Cell = tuple[str, int, str]  # benchmark, s, solver
_RowKey = tuple[str, int]  # benchmark, s
_PAPER_SOLVERS = ("scp", "msb", "rds")
_UNSOLVED = ("feasible", "timeout", "memout", "error", "missing")
_UNSTARTED = "unstarted"
_DIFFERS = "*"


def solved_counts(study: Study, beside_published: bool = False) -> Summary:
    """The counts of `study`, with the paper's if `beside_published`."""
    counts = _StatusCounts(study)
    differences = _differences(study) if beside_published else {}
    paper_solvers, group = (_PAPER_SOLVERS, "Solved / run") if beside_published else ((), "")
    columns = [
        BENCHMARK,
        S,
        Column("Planned"),
        *(Column(study.heading(solver), group) for solver in study.solvers),
        *(Column(solver, "Published") for solver in paper_solvers),
    ]

    def line(name: str, s: str, keys: list[_RowKey]) -> list[str]:
        mark = _DIFFERS if any(benchmark in differences for benchmark, _ in keys) else ""
        return [
            *(name, s, str(counts.planned(keys))),
            *counts.fractions(keys),
            *(_published_sum(keys, solver, mark) for solver in paper_solvers),
        ]

    sections = []
    for benchmark in study.benchmarks:
        keys = [key for key in counts.keys if key[0] == benchmark]
        lines = [line(benchmark, str(key[1]), [key]) for key in keys]
        sections.append([*lines, line(benchmark, "Total", keys)])
    if len(sections) > 1:
        sections.append([line("All", "Total", counts.keys)])

    notes = []
    if beside_published:
        limits = sorted({run.timeout_seconds for run in study.attempted if run.timeout_seconds})
        here = f" Here: {first_few(f'{limit:g} s' for limit in limits)}." if limits else ""
        notes.append(f"Published: {published().setting}.{here}")
        notes += [f"{_DIFFERS} {name}: {reason}." for name, reason in differences.items()]
    tables = [Table("Instances proved optimal / instances run", columns, sections)]
    if study.seeded:
        tables.append(_per_seed(study))
        notes.append("An instance is counted once for each of its seeds, except under Planned.")
    return Summary(tables, counts.rows(beside_published), notes)


def _per_seed(study: Study) -> Table:
    def spread(runs: list[Run]) -> str:
        counts = [sum(r.solved for r in own) for own in grouped(runs, lambda r: r.seed).values()]
        if (deviation := standard_deviation(counts)) is None:
            return str(counts[0])
        return f"{mean(counts):.1f} ± {deviation:.1f} ({max(counts)})"

    lines = []
    for benchmark, runs in by_benchmark(study.attempted, lambda run: run.benchmark):
        own = grouped(runs, lambda run: run.solver)
        lines.append([benchmark, *(spread(own[s]) if s in own else NOTHING for s in study.solvers)])
    columns = [BENCHMARK, *(Column(study.heading(solver)) for solver in study.solvers)]
    return Table("Instances proved with one seed: mean ± SD (best)", columns, [lines])


class _StatusCounts:
    """How many instances have each status."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._statuses: dict[_Cell, Counter[str]] = defaultdict(Counter)
        for run in study.runs:
            self._statuses[run.benchmark, run.s, run.solver][run.status] += 1
        for key in study.unstarted:
            self._statuses[key.benchmark, key.s, key.solver][_UNSTARTED] += 1
        self._to_do = Counter((key.benchmark, key.s, key.solver) for key in study.to_do)
        self._problems = {run.solver: run.problem for run in study.runs}
        self._graphs = Counter((key[0], key[2]) for key in {key[:3] for key in study.planned})
        self.keys = sorted(self._graphs, key=lambda p: (study.benchmarks.index(p[0]), p[1]))

    def planned(self, keys: Iterable[_RowKey]) -> int:
        return sum(self._graphs[key] for key in keys)

    def fractions(self, keys: list[_RowKey]) -> Iterable[str]:
        texts, scores = dict.fromkeys(self._study.solvers, NOTHING), {}
        for solver in texts:
            cells = (self._statuses.get((*key, solver), Counter()) for key in keys)
            if statuses := sum(cells, Counter[str]()):
                texts[solver] = f"{statuses['optimal']}/{_attempted(statuses)}"
            if _attempted(statuses):
                scores[solver] = statuses["optimal"] / _attempted(statuses)
        return winners(texts, scores, self._study.problems).values()

    def rows(self, beside_published: bool) -> list[dict[str, Value]]:
        cells = [(*key, solver) for key in self.keys for solver in self._study.solvers]
        return [self._row(cell, beside_published) for cell in cells if cell in self._statuses]

    def _row(self, cell: _Cell, beside_published: bool) -> dict[str, Value]:
        statuses = self._statuses[cell]
        row: dict[str, Value] = dict(zip(("benchmark", "s", "solver"), cell, strict=True))
        row["solved"] = statuses["optimal"]
        row["attempted"] = _attempted(statuses)
        row["total"] = statuses.total()
        row |= {status: statuses[status] for status in _UNSOLVED}
        row["to_do"] = self._to_do[cell]
        if beside_published:
            row["published"] = published().solved.get(cell)
            row["published_total"] = published().graphs.get(cell[0])
        return row | {REFUTED: statuses[REFUTED], "problem": self._problems.get(cell[2])}


def _attempted(statuses: Counter[str]) -> int:
    return statuses.total() - statuses["missing"] - statuses[_UNSTARTED]


def _published_sum(keys: list[_RowKey], solver: str, mark: str) -> str:
    counts = [published().solved.get((*key, solver)) for key in keys]
    return NOTHING if None in counts else f"{mark} {sum(filter(None, counts))}".strip()


def comparable_with_paper(study: Study) -> bool:
    """Whether `study` ran a whole benchmark of the paper, once and under the paper's rules."""
    whole = set(study.benchmarks) & published().graphs.keys() - _differences(study).keys()
    settings = {(r.timeout_seconds, bool(r.heuristic_only), r.timing) for r in study.attempted}
    same_rules = settings == {(published().timeout, False, ONE_CPU)} and not study.seeded
    return bool(whole) and same_rules and "bundle" in study.problems.values()


def _differences(study: Study) -> dict[str, str]:
    """Why a benchmark's counts are not over the paper's graphs, for any s or solver."""
    run = Counter((run.benchmark, run.s, run.solver) for run in study.attempted)
    cells = {(benchmark, s, solver) for benchmark, _, s, solver, _ in study.planned}
    reasons = {
        name: published().difference(name, min(run[cell] for cell in cells if cell[0] == name))
        for name in study.benchmarks
    }
    return {name: reason for name, reason in reasons.items() if reason}
