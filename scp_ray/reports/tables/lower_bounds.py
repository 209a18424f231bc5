"""How much one solver's first solution gains on another's: the paper's Table 3."""

from dataclasses import replace
from statistics import fmean

from scp_ray.reports.layout import BENCHMARK, ReportColumn, ReportTable, S, Summary, Value, cell
from scp_ray.reports.measures import FIRST_SIZE
from scp_ray.reports.pairs import Pair, paired
from scp_ray.reports.published import published_at, unlike_the_paper
from scp_ray.reports.study import Study, grouped

PAPER_PAIR = ("kdbb-walk", "kdbb")
_GAINS = [
    ReportColumn("Num_inc", latex=r"$\mathit{Num}_{\mathit{inc}}$"),
    ReportColumn("LB_inc", latex=r"$\mathit{LB}_{\mathit{inc}}$"),
]
_COLUMNS = [BENCHMARK, S, ReportColumn("Compared"), *_GAINS, ReportColumn("Smaller")]
_PUBLISHED_COLUMNS = [replace(each, group="Published") for each in _GAINS]
_LEGEND = (
    "Num_inc counts the graphs where {} starts from a larger set than {}, and "
    "LB_inc is the mean increase on those."
)


def lower_bound_table(study: Study, solvers: tuple[str, str], beside_published: bool) -> Summary:
    """The gain of the first of `solvers` on the second."""
    pairs = [pair for pair in paired(study, solvers) if pair.values(FIRST_SIZE)]
    beside_published = beside_published and solvers == PAPER_PAIR
    rows: list[dict[str, Value]] = []
    sections, notes = [], [_LEGEND.format(*solvers)]
    for benchmark, own in grouped(pairs, lambda pair: pair.instance[0]).items():
        by_s = sorted(grouped(own, lambda pair: pair.instance[2]).items())
        own_rows = [_row(benchmark, s, at_s, beside_published) for s, at_s in by_s]
        rows += [{"solver": solvers[0], "baseline": solvers[1], **row} for row in own_rows]
        sections.append([list(map(_cell, row.values())) for row in own_rows])
        fewest = min(len(at_s) for _, at_s in by_s)
        if beside_published and (reason := unlike_the_paper(benchmark, fewest)):
            notes.append(f"{benchmark}: {reason}.")
    title = f"First solutions of {solvers[0]} against {solvers[1]}"
    columns = _COLUMNS + _PUBLISHED_COLUMNS * beside_published
    return Summary([ReportTable(title, columns, sections)], rows, notes)


def _row(benchmark: str, s: int, pairs: list[Pair], beside_published: bool) -> dict[str, Value]:
    gains = [sizes[0] - sizes[1] for pair in pairs if (sizes := pair.values(FIRST_SIZE))]
    increases = [gain for gain in gains if gain > 0]
    row: dict[str, Value] = {
        "benchmark": benchmark,
        "s": s,
        "compared": len(pairs),
        "num_inc": len(increases),
        "lb_inc": fmean(increases) if increases else None,
        "num_dec": sum(gain < 0 for gain in gains),
    }
    if beside_published:
        for name in ("num_inc", "lb_inc"):
            row[f"published_{name}"] = published_at(s, "gains", name, benchmark)
    return row


def _cell(value: Value) -> str:
    return f"{value:.2f}" if isinstance(value, float) else cell(value)
