"""How each kind of figure is drawn: cactus, performance profile, anytime and scatter."""

import math
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from scp_ray.reports.figures.style import (
    SeriesStyle,
    add_legend,
    column_figure,
    label,
    mark_decades,
    step_line,
)
from scp_ray.reports.study import ShownRecord
from scp_ray.verification.records import is_built_in

_MOST_STEPS = 400
_BOUND, _SIZE = 2, 1  # places in a point of a trace
_LABELS = {_BOUND: ("Upper bound", "Bound: % above best"), _SIZE: ("Size", "Size: % below best")}
# Runs, each with its share of the mean and the best size known
_Weighted = list[tuple[ShownRecord, float, int]]
_BESIDE: dict[str, Any] = {"textcoords": "offset points", "fontsize": 6.5}
_MOST_LARGE_MARKS = 600
_MOST_COUNTS = 8
_MOST_LIMITS = 3
Mark = tuple[float, float, bool]  # the two times, and whether a run hit a limit


def cactus(
    times: dict[str, list[float]],
    styles: dict[str, SeriesStyle],
    span: tuple[float, float],
    counted: str,
) -> Figure:
    """How many of each solver's `times` have passed, over `span`. The axis says `counted`."""
    figure = column_figure(2.5, list(times))
    axes = figure.add_subplot(xscale="log", xlim=span)
    lines = _counts(axes, times, styles, 1)
    most = max(map(len, times.values()), default=0)
    axes.set(xlabel="Time (s)", ylabel=counted, ylim=(0, max(most, 1) * 1.06))
    axes.yaxis.set_major_locator(MaxNLocator(nbins=6, integer=True))
    if not most:
        axes.text(0.5, 0.5, "No instance was solved", ha="center", transform=axes.transAxes)
    add_legend(figure, lines, [f"{label(name)} ({len(own)})" for name, own in times.items()])
    return figure


def performance_profile(
    ratios: dict[str, list[float]], styles: dict[str, SeriesStyle], instances: int
) -> Figure:
    """Dolan and Moré's plot. `ratios` has a solver's times over the best, on its `instances`."""
    figure = column_figure(2.5, list(ratios))
    worst = max(max(own, default=1) for own in ratios.values())
    axes = figure.add_subplot(xscale="log", xlim=(1, max(1.1 * worst, 10)), ylim=(0, 103))
    lines = _counts(axes, ratios, styles, 100 / instances)
    axes.set(xlabel="Factor of the fastest solver's time", ylabel="Instances solved (%)")
    add_legend(figure, lines, list(map(label, ratios)))
    return figure


def _counts(
    axes: Axes, values: dict[str, list[float]], styles: dict[str, SeriesStyle], unit: float
) -> list[Line2D]:
    low, high = axes.get_xlim()
    axes.grid()
    mark_decades(axes.xaxis)
    lines = []
    for place, (solver, own) in enumerate(values.items()):
        ordered = np.sort(np.clip(own, low, high))
        x = np.unique(np.concatenate([[low, high], ordered]))
        y = unit * np.searchsorted(ordered, x, side="right")
        shift = (place + 0.5) / len(values)
        lines.append(step_line(axes, (x, y), np.isin(x, ordered), styles[solver], shift))
    return lines


def anytime(
    instances: list[dict[str, list[ShownRecord]]],
    styles: dict[str, SeriesStyle],
    span: tuple[float, float],
) -> Figure:
    """Means over `instances`, each with the same solvers' runs, drawn over `span` seconds.

    One instance is drawn in vertices, and several in percent of each one's best size.
    """
    solvers, absolute = list(instances[0]), len(instances) == 1
    bounding = {name for own in instances for name, runs in own.items() if any(map(_bounds, runs))}
    fields = [_BOUND, _SIZE] if bounding else [_SIZE]
    figure = column_figure(1.3 + 1.1 * len(fields), solvers)
    scale = {"xscale": "log", "xlim": span}
    panels = figure.subplots(len(fields), sharex=True, squeeze=False, subplot_kw=scale)[:, 0]
    lines, weighted = [], _weighted(instances)
    for place, solver in enumerate(solvers):
        for axes, field in zip(panels, fields, strict=True):
            runs = weighted[solver] if field == _SIZE or solver in bounding else []
            x, y = _mean_over_time(runs, field, span, absolute)
            changes = np.diff(y, prepend=np.inf) != 0
            line = step_line(axes, (x, y), changes, styles[solver], (place + 0.5) / len(solvers))
        lines.append(line)
    for axes, field in zip(panels, fields, strict=True):
        _label(axes, _LABELS[field][0 if absolute else 1], absolute)
    panels[-1].set_xlabel("Time (s)")
    mark_decades(panels[-1].xaxis)
    figure.align_ylabels()
    add_legend(figure, lines, list(map(label, solvers)))
    return figure


def _bounds(run: ShownRecord) -> bool:
    """Whether it reports bounds on its way, which a proof at its end does not show."""
    return is_built_in(run) or any((bound or 0) > (size or 0) for _, size, bound in progress(run))


def _weighted(instances: list[dict[str, list[ShownRecord]]]) -> dict[str, _Weighted]:
    weighted: dict[str, _Weighted] = {solver: [] for solver in instances[0]}
    for by_solver in instances:
        best = max(run.size or 1 for runs in by_solver.values() for run in runs)
        for solver, runs in by_solver.items():
            weighted[solver] += ((run, 1 / len(instances) / len(runs), best) for run in runs)
    return weighted


def progress(run: ShownRecord) -> list[tuple[float, int | None, int | None]]:
    """The trace of `run`, and then how it ended."""
    return [*(run.trace or ()), (run.solve_seconds or 0.0, run.size, run.upper_bound)]


def _mean_over_time(
    runs: _Weighted, field: int, span: tuple[float, float], absolute: bool
) -> tuple[np.ndarray, np.ndarray]:
    """A run starts with no vertex in its set, and with all of them as its bound."""
    start, moments, steps, firsts = 0.0, [], [], []
    for run, weight, best in runs:
        scale = weight if absolute else 100 * weight / best
        value = 0 if field == _SIZE else run.n or best
        start += scale * value
        known = [(point[0], new) for point in progress(run) if (new := point[field]) is not None]
        firsts.append(known[0][0] if known else np.inf)
        for seconds, new in known:
            moments.append(seconds)
            steps.append(scale * (new - value))
            value = int(new)
    if not moments:
        return np.empty(0), np.empty(0)
    times = np.clip(moments, *span)
    x = np.unique([*times, span[1]] if absolute else [*times, *span])
    if len(x) > _MOST_STEPS:
        x = np.geomspace(x[0], x[-1], _MOST_STEPS)
    y = start + np.cumsum(np.bincount(np.searchsorted(x, times), steps, len(x)))
    if not absolute:
        return x, np.abs(y - 100).round(9)
    all_have_one = x >= min(max(firsts), span[1])
    return x[all_have_one], y[all_have_one].round(9)


def _label(axes: Axes, text: str, absolute: bool) -> None:
    axes.set_ylabel(text)
    axes.grid()
    if absolute:
        axes.yaxis.set_major_locator(MaxNLocator(nbins=5, integer=True, min_n_ticks=1))
    else:
        highest = axes.get_ylim()[1]
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        axes.set_ylim(-0.1, max(1.3 * highest, 1))
        axes.set_yticks([tick for tick in axes.get_yticks() if 0 <= tick <= axes.get_ylim()[1]])
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def scatter(
    solvers: tuple[str, str],
    points: dict[str, list[Mark]],
    styles: dict[str, SeriesStyle],
    span: tuple[float, float],
    limits: list[float],
) -> Figure:
    """The `points` of two `solvers` by benchmark, on axes over `span`, with the time `limits`."""
    names = [f"{label(benchmark, 18)} ({len(own)})" for benchmark, own in points.items()]
    handles = [Line2D([], [], linestyle="", **styles[benchmark].marks) for benchmark in points]
    every_point = [point for own in points.values() for point in own]
    if cut_short := sum(hit_limit for *_, hit_limit in every_point):
        names.append(f"hit a limit ({cut_short})")
        handles.append(Line2D([], [], linestyle="", marker="o", markersize=4, color="0.4"))
    figure = column_figure(3.3, names)
    margins = (span[0] / 1.5, span[1] * 1.8)
    axes = figure.add_subplot(xscale="log", yscale="log", xlim=margins, ylim=margins, aspect=1)
    first, second = (label(solver, 40) for solver in solvers)
    axes.set(xlabel=f"{first}: time (s)", ylabel=f"{second}: time (s)")
    area = 4 if len(every_point) > _MOST_LARGE_MARKS else 12
    for benchmark, own in points.items():
        _marks(axes, Counter(own), styles[benchmark], area)
    _guides(axes, *margins)
    for limit in (limit for limit in limits[-_MOST_LIMITS:] if limit <= margins[1]):
        _limit(axes, limit, margins[0])
    _count_coinciding(axes, every_point, math.log10(margins[1] / margins[0]))
    mark_decades(axes.xaxis)
    mark_decades(axes.yaxis)
    add_legend(figure, handles, names)
    return figure


def _marks(axes: Axes, counts: Counter[Mark], style: SeriesStyle, area: float) -> None:
    """A mark grows with the number of instances that it stands for."""
    axes.scatter(
        [x for x, _, _ in counts],
        [y for _, y, _ in counts],
        s=[area * (1 + math.log2(count)) for count in counts.values()],
        marker=style.marker,
        facecolors=[style.colour if hit_limit else "none" for *_, hit_limit in counts],
        edgecolors=style.colour,
        linewidths=0.17 * math.sqrt(area),
        zorder=3,
    )


def _count_coinciding(axes: Axes, points: list[Mark], decades: float) -> None:
    """Write the count beside the fullest spots, as far as the numbers keep clear of each other."""
    written: list[tuple[float, float]] = []
    for spot, count in Counter(point[:2] for point in points).most_common(_MOST_COUNTS):
        place = (math.log10(spot[0]), math.log10(spot[1]))
        if count > 1 and all(math.dist(place, other) > decades / 10 for other in written):
            written.append(place)
            box = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
            axes.annotate(f"({count})", spot, xytext=(4, 4), bbox=box, zorder=4, **_BESIDE)


def _limit(axes: Axes, limit: float, low: float) -> None:
    corner = [low, limit, limit], [limit, limit, low]
    axes.plot(*corner, color="0.35", linewidth=0.6, linestyle=(0, (4, 2)))
    axes.annotate(f"limit: {limit:g} s", (low, limit), xytext=(3, 4), color="0.25", **_BESIDE)


def _guides(axes: Axes, low: float, high: float) -> None:
    """The diagonal, and the lines where one solver takes 10 and 100 times as long."""
    axes.plot([low, high], [low, high], color="0.25", linewidth=0.8)
    for factor in (10, 100):
        if low * factor < high:
            x, y = (low, high / factor), (low * factor, high)
            axes.plot(x, y, y, x, color="0.6", linewidth=0.6, linestyle=":")
            text = f"{factor}×"
            look: dict[str, Any] = _BESIDE | {"color": "0.35"}
            axes.annotate(text, (high, high / factor), xytext=(2, 0), va="center", **look)
            axes.annotate(text, (high / factor, high), xytext=(0, 2), ha="center", **look)
