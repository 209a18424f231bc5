"""A picture of a group of vertices, with its missing edges marked."""

import io
import math
import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from numpy.typing import NDArray

from scp_ray.reports.figures.style import BLUE, VERMILION, label, paper_style

_LARGEST_LEVEL_RING = 16  # beyond this, level names would overlap
_LARGEST_RING = 40  # beyond this the edges merge into a disc, and a matrix shows more
_LARGEST_LABELLED_MATRIX = 80
_MOST_MARKS = 20_000
_PANEL_INCHES = 4.4
_PRESENT = "0.78"


class DrawnGroup(NamedTuple):
    title: str
    labels: list[str]
    adjacent: NDArray[np.bool_]  # the members' adjacency matrix
    required: tuple[int, ...] = ()  # the places of the members that the group had to contain
    varying: tuple[int, ...] = ()  # those of the members that some group just as large lacks


class Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        with paper_style():
            self.savefig(png, format="png", dpi=110, bbox_inches="tight")
        return png.getvalue()


def figure_of(axes: Axes) -> Figure:
    figure = axes.get_figure(root=True)
    assert figure
    return figure


def draw_groups(groups: list[DrawnGroup], caption: str = "", given: Axes | None = None) -> Figure:
    """One panel for each of the `groups`, and a `caption` below them all. Axes that are `given`
    hold one."""
    columns = math.ceil(math.sqrt(len(groups)))
    rows = math.ceil(len(groups) / columns)
    size_in_inches = (_PANEL_INCHES * columns, (_PANEL_INCHES + 0.5) * rows)
    figure = figure_of(given) if given else Picture(figsize=size_in_inches)
    for place, group in enumerate(groups, start=1):
        axes = given or figure.add_subplot(rows, columns, place)
        axes.set(aspect=1, anchor="N", title=group.title)
        keys = _ring(axes, group) if len(group.labels) <= _LARGEST_RING else _matrix(axes, group)
        size, edges = len(group.labels), int(group.adjacent.sum()) // 2
        names = [f"edge ({edges})", f"missing edge ({size * (size - 1) // 2 - edges})"]
        for name, members, look in _marks(group):
            if members:
                keys.append(axes.scatter([], [], s=25, **look))
                names.append(name)
        columns_of_keys = 3 if len(keys) < 4 else 2
        # The legend is inside the axes, as the layout keeps no room below axes of a fixed shape.
        bottom, top = axes.get_ylim()
        axes.set_ylim(bottom - math.copysign(np.ptp(axes.get_xlim()), top - bottom) / 8, top)
        note = textwrap.fill(caption, 60) if given else None
        axes.legend(keys, names, loc="lower center", ncols=columns_of_keys, title=note)
    if caption and not given:
        figure.supxlabel(textwrap.fill(caption, 60 * columns), fontsize="medium")
    return figure


def _ring(axes: Axes, group: DrawnGroup) -> list[Artist]:
    size = len(group.labels)
    angles = np.pi / 2 - 2 * np.pi * (np.arange(size) + 0.5) / max(size, 1)
    places = np.column_stack([np.cos(angles), np.sin(angles)])
    keys: list[Artist] = []
    missing = int(np.triu(~group.adjacent, 1).sum())
    boldness = min(1.5 if size < 20 else 1.0, 5 / math.sqrt(missing + 1))  # or many hide the edges
    for pairs, colour, width, dashes in [
        (group.adjacent, _PRESENT, 0.8 if size < 20 else 0.4, (0, ())),
        (~group.adjacent, VERMILION, boldness, (0, (3, 1.5))),
    ]:
        ends = places[np.argwhere(np.triu(pairs, 1))]
        axes.add_collection(
            LineCollection(list(ends), colors=colour, lw=width, linestyles=[dashes])
        )
        keys.append(Line2D([], [], color=colour, linewidth=max(width, 1), linestyle=dashes))
    area = 70 if size < 20 else 30
    axes.scatter(places[:, 0], places[:, 1], s=area, c=BLUE, edgecolors="white", zorder=3)
    _mark(axes, group, places, area)
    names = [label(name, 16) for name in group.labels]
    crowded = size > _LARGEST_LEVEL_RING
    for member, (x, y) in enumerate(places):
        text = _name_beside(axes, names[member], x, y, outwards=crowded)
        text.set_fontweight("bold" if member in group.required else "normal")
    reach = 1.2 + (0.08 if crowded else 0.055) * max(map(len, names), default=0)
    height = reach if crowded else 1.25
    axes.set(xlim=(-reach, reach), ylim=(-height, height))
    axes.set_axis_off()
    return keys


def _name_beside(axes: Axes, name: str, x: float, y: float, outwards: bool) -> Text:
    text = axes.text(1.11 * x, 1.11 * y, name, ha="left" if x >= 0 else "right", va="center")
    if outwards:
        text.set(rotation=math.degrees(math.atan2(y, x)) + 180 * (x < 0), rotation_mode="anchor")
    elif abs(x) < 0.01:  # the lowest vertex of an odd ring
        text.set(ha="center", va="top")
    return text


def _marks(group: DrawnGroup) -> list[tuple[str, tuple[int, ...], dict[str, Any]]]:
    return [
        ("required", group.required, {"c": "black", "marker": "D"}),
        ("not in every tie", group.varying, {"c": "white", "edgecolors": BLUE}),
    ]


def _mark(axes: Axes, group: DrawnGroup, places: NDArray[np.float64], area: float) -> None:
    for _, members, look in _marks(group):
        x, y = places[list(members)].T
        axes.scatter(x, y, s=0.8 * area, zorder=4, **look)


def _matrix(axes: Axes, group: DrawnGroup) -> list[Artist]:
    size = len(group.labels)
    missing = ~group.adjacent & ~np.eye(size, dtype=bool)
    colours = ListedColormap(["white", "0.88", VERMILION])
    axes.imshow(
        group.adjacent + np.uint8(2) * missing,
        cmap=colours,
        vmin=0,
        vmax=2,
        interpolation="nearest",
    )
    if missing.sum() <= _MOST_MARKS:  # in a group of thousands, a cell is less than a pixel
        x, y = np.nonzero(missing)
        axes.scatter(x, y, s=2, marker="s", c=VERMILION, linewidths=0)
    _mark(axes, group, np.array([range(size)] * 2, float).T, area=18)
    shown = range(size) if size <= _LARGEST_LABELLED_MATRIX else range(0, size, size // 40)
    names = [label(group.labels[member], 16) for member in shown]
    points = min(7, 230 / len(shown))
    axes.set_xticks(shown, names, rotation=90, fontsize=points)
    axes.set_yticks(shown, names, fontsize=points)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    return [Patch(color="0.88"), Patch(color=VERMILION)]
