"""A map of groups of vertices that may overlap, among their neighbours."""

import math
import textwrap
from collections import Counter
from numbers import Real
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Polygon, Wedge
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import ConvexHull

from scp_ray.graphs.labels import as_people_sort
from scp_ray.reports.figures.group import Picture, figure_of
from scp_ray.reports.figures.style import label

Places = NDArray[np.float64]

_GROUP_COLOURS = [
    colormaps["tab20"](at) for at in (0, 2, 4, 6, 8, 10, 12, 16, 18, *range(1, 14, 2))
]
_VALUE_COLOURS = ["#000000", "#F0E442", "#56B4E9", "#D55E00", "#009E73", "#CC79A7", "#0072B2"]
_NO_VALUE, _OTHER_VALUE = "white", "0.6"
_MOST_NAMED = 250
_MOST_LAID_OUT = 800  # beyond this, finding good places takes minutes
_MOST_EDGES = 50_000


class GroupMap(NamedTuple):
    title: str
    labels: list[str]
    adjacent: NDArray[np.bool_]
    groups: dict[str, NDArray[np.intp]]  # the places of their members, by what the legend says
    attribute: str
    values: list[Any] | None  # of each vertex, to colour it by


def draw_map(content: GroupMap, caption: str = "", given: Axes | None = None) -> Figure:
    """A group is an outline, and a slice of each member's disc: an outline can cover others too."""
    inches = min(5 + len(content.labels) / 25, 12)
    axes = given or Picture(figsize=(inches + 1.5, inches)).add_subplot()
    places = _places(content)
    radius = min(0.17, 0.02 * max(np.ptp(places), 2))
    pairs = np.argwhere(np.triu(content.adjacent))
    pairs = pairs[:: 1 + len(pairs) // _MOST_EDGES]
    ink = (0, 0, 0, min(0.25, 5 / math.sqrt(len(pairs) + 1)))  # or many edges hide the groups
    axes.add_collection(LineCollection(list(places[pairs]), colors=[ink], lw=0.35, zorder=-1))
    slices: list[list[Any]] = [[] for _ in content.labels]
    keys: dict[str, Artist] = {}
    for number, (name, members) in enumerate(content.groups.items()):
        colour = _GROUP_COLOURS[number]
        outline = _outline(places[members], radius * (1.7 + 0.3 * (number % 4)))
        axes.add_patch(Polygon(outline, fc=to_rgba(colour, 0.13), ec=colour, lw=0.9, zorder=0))
        keys[label(name, 48)] = Patch(color=colour)
        for member in members:
            slices[member].append(colour)
    fills = _fills(axes, content, keys)
    is_named = sum(map(bool, slices)) <= _MOST_NAMED
    for vertex, ((x, y), own) in enumerate(zip(places, slices, strict=True)):
        for at, colour in enumerate(own):
            angles = (90 + 360 * at / len(own), 90 + 360 * (at + 1) / len(own))
            axes.add_patch(Wedge((x, y), radius, *angles, facecolor=colour, zorder=2))
        if fills or not own:
            fill = fills[vertex] if fills else "0.75"
            edge = "white" if own else "0.5"
            axes.add_patch(Circle((x, y), 0.62 * radius, fc=fill, ec=edge, lw=0.5, zorder=3))
        if is_named and (own or len(places) <= _MOST_NAMED / 3):
            text = axes.text(x, y - 1.15 * radius, label(content.labels[vertex], 16), zorder=4)
            text.set(
                ha="center", va="top", fontsize=6.5 if own else 5, color="k" if own else "0.45"
            )
            text.set_path_effects([withStroke(linewidth=1.5, foreground="white")])
    axes.set(aspect=1, title=textwrap.fill(content.title, 70))
    axes.autoscale()
    axes.set_axis_off()
    legend = axes.legend(keys.values(), keys, loc="center left", bbox_to_anchor=(1, 0.5))
    legend.set_title(textwrap.fill(caption, 28))
    return figure_of(axes)


def _places(content: GroupMap) -> Places:
    """Kamada and Kawai's layout. Members are as far apart as their group needs to have room."""
    count = len(content.labels)
    if count > _MOST_LAID_OUT or count < 3:
        return np.array(list(nx.circular_layout(range(count), count / 8).values()))
    longest = math.sqrt(max(map(len, content.groups.values()))) / 2
    lengths = content.adjacent * 1.2 * longest
    for members in content.groups.values():
        lengths[np.ix_(members, members)] = math.sqrt(len(members)) / 2
    distances = shortest_path(lengths)
    is_finite = np.isfinite(distances)
    distances[~is_finite] = 0.7 * distances[is_finite].max() + 1.5 * longest
    start = nx.spring_layout(nx.from_numpy_array(lengths > 0), seed=0, scale=distances.max() / 2)
    wanted = {u: dict(enumerate(row)) for u, row in enumerate(distances)}
    places = np.array(list(nx.kamada_kawai_layout(range(count), wanted, start).values()))
    places *= distances.mean() / np.linalg.norm(places[:, None] - places, axis=2).mean()
    for _ in range(40):  # those with the same neighbours would hide each other's names
        apart = places[:, None] - places
        gaps = np.maximum(np.linalg.norm(apart * (0.65, 1), axis=2, keepdims=True), 1e-9)
        places += (apart / gaps * np.maximum(0.85 - gaps, 0)).sum(axis=1) / 4
    return places


def _outline(places: Places, margin: float) -> Places:
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    ring = margin * np.column_stack([np.cos(angles), np.sin(angles)])
    points: Places = (places[:, None] + ring).reshape(-1, 2)
    return np.asarray(points[ConvexHull(points).vertices])


def _fills(axes: Axes, content: GroupMap, keys: dict[str, Artist]) -> list[Any]:
    """A colour for each vertex: on a scale for many numbers, or else for the commonest values."""
    values = [None if each != each else each for each in content.values or ()]
    known = [each for each in values if each is not None]
    counts = Counter(map(str, known))
    if len(counts) > len(_VALUE_COLOURS) and all(isinstance(each, Real) for each in known):
        scale = ScalarMappable(Normalize(min(known), max(known)), "viridis")
        bar = axes.inset_axes((0.3, -0.03, 0.4, 0.015))
        figure_of(axes).colorbar(
            scale, bar, orientation="horizontal", label=label(content.attribute)
        )
        return [_NO_VALUE if each is None else scale.cmap(scale.norm(each)) for each in values]
    common = sorted(dict(counts.most_common(len(_VALUE_COLOURS))), key=as_people_sort)
    colours = dict(zip(common, _VALUE_COLOURS, strict=False))
    fills = [_NO_VALUE if each is None else colours.get(str(each), _OTHER_VALUE) for each in values]
    for name, colour in [*colours.items(), ("another", _OTHER_VALUE), ("unknown", _NO_VALUE)]:
        if colour in fills:
            key = label(f"{content.attribute or 'value'}: {name}")
            keys[key] = Line2D([], [], ls="", marker="o", mfc=colour, mec="0.5", mew=0.5)
    return fills
