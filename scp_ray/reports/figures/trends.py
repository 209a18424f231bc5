"""A measure against a parameter of the graphs, or against s."""

from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from scp_ray.errors import InputError
from scp_ray.grids import parameter_columns
from scp_ray.messages import unknown_name
from scp_ray.reports.figures.charts import Chart, chart_of, file_name
from scp_ray.reports.figures.style import add_legend, column_figure, label, series_styles
from scp_ray.reports.measures import SHORTEST_SECONDS, Measure, parse_columns
from scp_ray.reports.study import ShownRecord, Study, grouped

_USUAL = ("size", "time")
_REPLICATE = "seed"  # the parameter that a point is the mean over
_Series = dict[Any, list[ShownRecord]]  # by the parameter's value


def trend_charts(study: Study, measures: Sequence[str], against: Sequence[str]) -> Iterator[Chart]:
    """For each benchmark. By default, size and time against each parameter that varies."""
    chosen, taken = parse_columns(study, measures or _USUAL, "--plot"), set[str]()
    families = grouped(study.attempted, lambda run: run.benchmark)
    settings = {name: _settings(runs) for name, runs in families.items()}
    known = dict.fromkeys(name for own in settings.values() for name in own)
    if unknown := [name for name in against if name not in known]:
        raise InputError(f"--against: {unknown_name('parameter', unknown[0], known)}")
    for benchmark, runs in families.items():
        columns = settings[benchmark]
        varying = [name for name, own in columns.items() if len(set(own)) > 1]
        varying = [name for name in varying if name != _REPLICATE]
        usual = [name for name in varying if name != "s"] or ["s"] * bool(measures)
        for parameter in (name for name in against or usual if name in columns):
            series: dict[str, _Series] = {}
            for row, run in sorted(enumerate(runs), key=lambda e: study.solvers.index(e[1].solver)):
                others = (f"{name}={columns[name][row]}" for name in varying if name != parameter)
                own = series.setdefault(", ".join([study.heading(run.solver), *others]), {})
                own.setdefault(columns[parameter][row], []).append(run)
            for measure, statistic in chosen:
                words = [measure.name, statistic, "against", parameter, benchmark]
                name = file_name(" ".join(words), taken)
                title = f"{measure.heading} against {parameter} ({label(benchmark)})"
                yield chart_of(name, title, _figure(series, measure, statistic, parameter), runs)


def _settings(runs: list[ShownRecord]) -> dict[str, list[Any]]:
    parameters = parameter_columns([run.graph_parameters for run in runs], ["s"])
    return parameters | {"s": [run.s for run in runs]}


def _figure(series: dict[str, _Series], measure: Measure, statistic: str, x_label: str) -> Figure:
    """A mean has a bar from the least value to the greatest."""
    figure, styles, lines = column_figure(2.5, list(series)), series_styles(list(series)), {}
    floor = None if statistic == "sd" else measure.floor
    axes = figure.add_subplot(yscale="log" if floor else "linear")
    for name, points in series.items():
        x = sorted(each for each in points if each is not None and measure.values(points[each]))
        y, low, high = (
            [_at_least(floor, measure.over(points[each], kind)) for each in x]
            for kind in (statistic or "mean", "min", "max")
        )
        if x:
            (lines[name],) = axes.plot(x, y, **styles[name].stroke, **styles[name].marks)
        if x and statistic in ("", "mean"):
            axes.vlines(x, low, high, color=styles[name].colour, linewidth=0.6, zorder=1)
    if all(type(each) is int for points in series.values() for each in points):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    unit = " (s)" if measure.floor == SHORTEST_SECONDS else ""
    axes.set(xlabel=label(x_label), ylabel=f"{measure.heading}{unit} {statistic}".strip())
    axes.grid()
    add_legend(figure, list(lines.values()), list(map(label, lines)))
    return figure


def _at_least(floor: float | None, value: float | None) -> float:
    return float("nan") if value is None else max(value, floor or value)
