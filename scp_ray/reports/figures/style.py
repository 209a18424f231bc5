"""The style that all figures share, and how they are saved."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from scp_ray.messages import printable
from scp_ray.reports.writing import write_file

# Okabe and Ito's colours, which the colour-blind can tell apart. Their yellow is too pale.
BLUE, VERMILION, GREEN = "#0072B2", "#D55E00", "#009E73"
_COLOURS = [BLUE, VERMILION, GREEN, "#000000", "#CC79A7", "#E69F00", "#56B4E9"]
_MARKERS = "os^DvPX<>*phd"
_DASHES = [(), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2)]
_MARKERS_PER_LINE = 6
_LONGEST_IN_TWO_COLUMNS = 22  # characters of a legend's entry

COLUMN_INCHES = 3.4  # one column of a two-column paper
_SETTINGS: dict[str, Any] = {
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "font.size": 8,
    "axes.titlesize": 9,
    "figure.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


class SeriesStyle(NamedTuple):
    """Marker and dashes differ as well as colour, so that a grey print loses nothing."""

    colour: str
    marker: str
    dashes: tuple[float, ...]

    @property
    def stroke(self) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": (0, self.dashes), "linewidth": 1.2}

    @property
    def marks(self) -> dict[str, Any]:
        edge = {"markeredgecolor": self.colour, "markerfacecolor": "white"}
        return {"marker": self.marker, "markersize": 4, **edge}


def series_styles(names: list[str]) -> dict[str, SeriesStyle]:
    choices = map(SeriesStyle, cycle(_COLOURS), cycle(_MARKERS), cycle(_DASHES))
    return dict(zip(names, choices, strict=False))


@contextmanager
def paper_style() -> Iterator[None]:
    """Draw and save figures inside this, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it shows as a box
        yield


def label(name: str, longest: int = 40) -> str:
    """`name`, cut to `longest` in the middle: the points of a grid differ at the end."""
    text = printable(name)
    return (
        text if len(text) <= longest else f"{text[: longest // 3]}…{text[-2 * longest // 3 + 2 :]}"
    )


def column_figure(inches: float, entries: Sequence[str]) -> Figure:
    """A figure for one column, `inches` high plus the room for a legend of `entries`."""
    rows = math.ceil(len(entries) / _legend_columns(entries))
    return Figure(figsize=(COLUMN_INCHES, inches + 0.17 * rows))


def add_legend(figure: Figure, lines: Sequence[Line2D], entries: Sequence[str]) -> None:
    """Name the `lines` by `entries`, below the plot in `figure`."""
    columns = _legend_columns(entries)
    figure.legend(lines, entries, loc="outside lower center", ncols=columns, handlelength=2.8)


def add_note(figure: Figure, note: str) -> None:
    """Put `note`, if there is one, above the legend of `figure`, which grows by as much."""
    if note:
        (legend,) = figure.legends
        legend.set_title(note)
        legend.get_title().set(fontsize=7, multialignment="center")
        figure.set_figheight(figure.get_figheight() + 0.13 * len(note.splitlines()))


def _legend_columns(entries: Sequence[str]) -> int:
    return 2 if all(len(entry) <= _LONGEST_IN_TWO_COLUMNS for entry in entries) else 1


def step_line(
    axes: Axes,
    points: tuple[np.ndarray, np.ndarray],
    is_data: np.ndarray,
    style: SeriesStyle,
    shift: float,
) -> Line2D:
    """Draw `points` as steps on `axes` in `style`, and return the line for a legend.

    Markers sit on those where `is_data` that lie nearest to even steps of the logarithmic x axis.
    The steps are moved by a `shift` of 0 to 1, so that equal lines do not hide each other.
    """
    # An empty line that is not clipped would make the layout reserve room down to the origin.
    draw = partial(axes.plot, clip_on=False, in_layout=False)
    draw(*points, drawstyle="steps-post", **style.stroke)
    x, y = (values[is_data] for values in points)
    low, high = np.log(axes.get_xlim())
    wanted = low + (high - low) * (np.arange(_MARKERS_PER_LINE) + shift) / _MARKERS_PER_LINE
    nearest = sorted({np.abs(np.log(x) - each).argmin() for each in wanted}) if len(x) else []
    draw(x[nearest], y[nearest], linestyle="", **style.marks)
    return Line2D([], [], **style.stroke, **style.marks)


def mark_decades(axis: Axis) -> None:
    """Label a logarithmic axis with plain numbers."""
    axis.set_major_locator(LogLocator(numticks=9))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def save(figure: Figure, path: Path, crop: bool = False) -> bytes:
    """Write `figure` in the format of the suffix of `path`, without margins if `crop`.

    Returns the file's bytes. They are made in memory: the PDF writer crashes on a full disk.
    """
    kind, picture = path.suffix.lower().removeprefix("."), io.BytesIO()
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}  # so files are reproducible
    margins = "tight" if crop else None
    figure.savefig(picture, format=kind, metadata=undated.get(kind), bbox_inches=margins)
    write_file(path, picture.getvalue())
    return picture.getvalue()
