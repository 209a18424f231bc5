"""The numbers of a run that a table can show, and their statistics over seeds."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter

from scp_ray.errors import InputError
from scp_ray.messages import unknown_name
from scp_ray.reports.layout import cell
from scp_ray.reports.study import ShownRecord, Study

# Some programs print whole milliseconds, and a single time of zero would ruin a geometric mean.
SHORTEST_SECONDS = 0.001
STATISTICS = ("best", "mean", "sd", "min", "max")
LARGER, SMALLER, NEITHER = 1, -1, 0


def mean(values: Sequence[float]) -> float:
    """The mean of `values`. A single one keeps its type, so that a count stays whole."""
    return values[0] if len(values) == 1 else math.fsum(values) / len(values)


def standard_deviation(values: Sequence[float]) -> float | None:
    """The sample standard deviation of `values`, which a single one does not have."""
    centre, freedom = mean(values), len(values) - 1
    return math.sqrt(math.fsum((v - centre) ** 2 for v in values) / freedom) if freedom else None


def _proved_share(runs: list[ShownRecord]) -> float | None:
    """The effort of a run that was cut short says nothing of the solver."""
    return mean([run.solved for run in runs]) if all(run.finished for run in runs) else None


@dataclass(frozen=True)
class Measure:
    name: str
    heading: str
    of: Callable[[ShownRecord], float | None]
    better: int = NEITHER
    floor: float | None = None
    """If set, solvers are compared by ratio, and a smaller value counts as this."""
    achievement: Callable[[list[ShownRecord]], float | None] = lambda _: 0
    """What the value bought. Values are compared only where this is equal, and not None."""
    latex: str | None = None

    def values(self, runs: list[ShownRecord]) -> list[float]:
        return [value for value in map(self.of, runs) if value is not None]

    def over(self, runs: list[ShownRecord], statistic: str = "mean") -> float | None:
        """One of STATISTICS over `runs`, the seeds of one solver on one instance."""
        if not (values := self.values(runs)):
            return None
        if statistic in ("mean", "sd"):
            return mean(values) if statistic == "mean" else standard_deviation(values)
        largest = statistic == "max" or (statistic == "best" and self.better != SMALLER)
        return max(values) if largest else min(values)

    def show(self, value: float | None) -> str:
        """Mean sizes differ in their decimals, and times in their first digits."""
        if isinstance(value, float) and self.floor is None and abs(value) >= 1:
            return f"{value:.2f}".removesuffix(".00")
        return cell(value)

    def show_spread(self, values: Sequence[float]) -> str:
        """Mean ± SD with equally many decimals, or the one value if all `values` show as it."""
        if len(set(map(self.show, values))) < 2:
            return self.show(values[0] if values else None)
        centre = mean(values)
        counts = self.floor is None and abs(centre) >= 1
        decimals = 2 if counts else len(cell(centre).partition(".")[2])
        return f"{centre:.{decimals}f} ± {standard_deviation(values):.{decimals}f}"


def _effort(
    name: str, heading: str, of: Callable[[ShownRecord], float | None], floor: float
) -> Measure:
    return Measure(name, heading, of, SMALLER, floor, _proved_share)


def _gap(run: ShownRecord) -> int | None:
    return None if run.size is None or run.upper_bound is None else run.upper_bound - run.size


def _mebibytes(run: ShownRecord) -> float | None:
    return None if run.peak_rss_bytes is None else run.peak_rss_bytes / 2**20


PROVED = Measure("proved", "Proved", lambda run: int(run.solved), LARGER)
SIZE = Measure("size", "Size", attrgetter("size"), LARGER)
BOUND = Measure("bound", "Bound", attrgetter("upper_bound"), SMALLER)
FIRST_SIZE = Measure("lb", "LB", attrgetter("initial_size"), LARGER)
TIME = _effort("time", "Time", attrgetter("charged_seconds"), SHORTEST_SECONDS)
TO_BEST = Measure(
    "time-to-best", "To best", attrgetter("seconds_to_best"), SMALLER, SHORTEST_SECONDS, SIZE.over
)
CERTIFIED = Measure("certified", "Certified", lambda run: int(run.certified))
CPUS = Measure("cpus", "CPUs", attrgetter("cpus"))
SITTINGS = Measure("sittings", "Sittings", attrgetter("sittings"))
USUAL_VALUES = {CERTIFIED: 0, CPUS: 1, SITTINGS: 1}
BUILT_IN = (
    PROVED,
    CERTIFIED,
    FIRST_SIZE,
    Measure("reduced-n", "|V'|", attrgetter("reduced_n"), SMALLER, latex="$|V'|$"),
    Measure("reduced-m", "|E'|", attrgetter("reduced_m"), SMALLER, latex="$|E'|$"),
    SIZE,
    BOUND,
    Measure("gap", "Gap", _gap, SMALLER),
    _effort("nodes", "Tree", attrgetter("nodes"), 1),
    TIME,
    TO_BEST,
    _effort("cpu", "CPU", attrgetter("cpu_seconds"), SHORTEST_SECONDS),
    _effort("memory", "MiB", _mebibytes, 1),
    CPUS,
    SITTINGS,
)


def unusual_measures(study: Study) -> list[Measure]:
    """Those that are worth a column only because some run of `study` departs from the rule."""
    return [
        measure
        for measure, usual in USUAL_VALUES.items()
        if any(measure.of(run) != usual for run in study.runs)
    ]


def captured_measures(study: Study) -> list[Measure]:
    """The numbers that the patterns of the outside solvers in `study` captured."""
    names = dict.fromkeys(name for run in study.runs for name in run.captured or ())
    return list(map(_captured, names))


def _captured(name: str) -> Measure:
    def of(run: ShownRecord) -> float | None:
        value = (run.captured or {}).get(name)
        if value is None or not math.isfinite(value):
            return None
        return int(value) if value.is_integer() else value

    shown = f"captured-{name}" if any(name == each.name for each in BUILT_IN) else name
    return Measure(shown, shown, of)


def parse_columns(
    study: Study, typed: Sequence[str], option: str = "--columns"
) -> list[tuple[Measure, str]]:
    """Each of `typed`, such as "size" or "size:best", as a measure of `study` and a statistic."""
    known = {measure.name: measure for measure in (*BUILT_IN, *captured_measures(study))}
    columns = []
    for text in dict.fromkeys(typed):
        name, _, statistic = (text, "", "") if text in known else text.partition(":")
        if name not in known:
            raise InputError(f"{option}: {unknown_name('column', name, known)}")
        if statistic and statistic not in STATISTICS:
            raise InputError(f"{option}: {unknown_name('statistic', statistic, STATISTICS)}")
        columns.append((known[name], statistic))
    return columns
