"""Solutions as one picture: a panel for each, or a map of them all."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from scp_ray.api.found import Found, shared_and_other
from scp_ray.api.views import mapping, wording
from scp_ray.errors import InputError
from scp_ray.graphs.labels import reading_order
from scp_ray.messages import printable, warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from scp_ray.reports.figures.group import DrawnGroup

SUFFIXES = (".png", ".pdf", ".svg")
_MOST_PANELS = 16
_MOST_VERTICES = 5000
_TITLE_WIDTH = 58
_LIMITS = f"a picture holds up to {_MOST_PANELS} sets, each of 1 to {_MOST_VERTICES} vertices"
NOTHING_TO_DRAW = f"there is no set to draw: {_LIMITS}"


class Looks(TypedDict, total=False):
    context: object
    color_by: str | Mapping[Any, Any] | None
    ax: Axes | None


def drawable(solutions: Sequence[Found]) -> list[Found]:
    return [each for each in solutions if 0 < each.size <= _MOST_VERTICES][:_MOST_PANELS]


def draw(
    solutions: Sequence[Found],
    path: Path | None,
    context: object = None,
    color_by: str | Mapping[Any, Any] | None = None,
    ax: Axes | None = None,
) -> Figure:
    from scp_ray.reports.figures.group import draw_groups
    from scp_ray.reports.figures.group_map import draw_map
    from scp_ray.reports.figures.style import paper_style, save

    is_map = context is not None or color_by is not None or (ax and len(solutions) > 1)
    if is_map:  # many vertices can have one and the same set
        firsts: dict[frozenset[Any], Found] = {}
        for each in sorted(solutions, key=lambda each: -each.size):
            firsts.setdefault(frozenset(each.vertices), each)
        solutions = list(firsts.values())
    if not (drawn := drawable(solutions)):
        raise InputError(NOTHING_TO_DRAW)
    if len(drawn) < len(solutions):
        warn(f"drew {len(drawn)} of {len(solutions)} sets: {_LIMITS}")
    # An edge that the reading dropped is drawn as missing, so the picture has to say so.
    left_out = ", ".join(drawn[0].subgraph.left_out)
    caption = printable(f"Dropped from the input: {left_out}") if left_out else ""
    with paper_style():
        if is_map:
            figure = draw_map(mapping.map_of(drawn, context, color_by), caption, ax)
        else:
            figure = draw_groups([_group(solution, solutions) for solution in drawn], caption, ax)
        if path:
            save(figure, path, crop=True)
    return figure


def _group(solution: Found, among: Sequence[Found]) -> DrawnGroup:
    from scp_ray.reports.figures.group import DrawnGroup

    labels = mapping.shown(solution.vertices, solution.names)
    order = reading_order(labels)
    vertices, labels = [solution.vertices[at] for at in order], [labels[at] for at in order]
    adjacent = mapping.adjacency(solution.subgraph)[np.ix_(order, order)]
    required = tuple(map(vertices.index, solution.containing))
    ties = [each for each in among if each.tie and _question(each) == _question(solution)]
    in_some = set(shared_and_other(ties)[1]) if solution.tie else ()
    varying = tuple(place for place, each in enumerate(vertices) if each in in_some)
    name_solver = len({each.solver for each in among}) > 1
    return DrawnGroup(_title(solution, name_solver), labels, adjacent, required, varying)


def _question(solution: Found) -> tuple[object, ...]:
    return solution.s, solution.solver, solution.containing


def _title(solution: Found, name_solver: bool) -> str:
    question = wording.title(solution)
    if solution.tie and solution.optimal:
        question += f", set {solution.tie}"
    answer = [f"size {solution.size}", solution.status]
    if not solution.optimal:
        answer.append(f"upper bound {solution.upper_bound}")
    if solution.trivial:
        answer.append("trivial")
    if not solution.connected:
        answer.append("not connected")
    elif solution.connectivity is not None:
        answer.append(f"connectivity {solution.connectivity}")
    if name_solver:
        answer.append(f"by {solution.solver}")
    lines = textwrap.wrap(question, _TITLE_WIDTH, max_lines=3, placeholder=" …")
    return "\n".join([*lines, *textwrap.wrap(", ".join(answer), _TITLE_WIDTH)])
