"""Solutions as one picture, with a panel for each."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from scp_ray.api.found import Found, shared_and_other
from scp_ray.api.views import wording
from scp_ray.errors import InputError
from scp_ray.messages import printable, warn

if TYPE_CHECKING:
    from scp_ray.reports.figures.group import DrawnGroup, Picture

SUFFIXES = (".png", ".pdf", ".svg")
_MOST_PANELS = 16
_MOST_VERTICES = 5000
_TITLE_WIDTH = 58
_LIMITS = f"a picture holds up to {_MOST_PANELS} sets, each of 1 to {_MOST_VERTICES} vertices"
NOTHING_TO_DRAW = f"there is no set to draw: {_LIMITS}"


def drawable(solutions: Sequence[Found]) -> list[Found]:
    return [each for each in solutions if 0 < each.size <= _MOST_VERTICES][:_MOST_PANELS]


def draw(solutions: Sequence[Found], path: Path | None) -> Picture:
    from scp_ray.reports.figures.group import draw_groups
    from scp_ray.reports.figures.style import paper_style, save

    if not (drawn := drawable(solutions)):
        raise InputError(NOTHING_TO_DRAW)
    if len(drawn) < len(solutions):
        warn(f"drew {len(drawn)} of {len(solutions)} sets: {_LIMITS}")
    # An edge that the reading dropped is drawn as missing, so the picture has to say so.
    left_out = ", ".join(drawn[0].subgraph.left_out)
    caption = printable(f"Dropped from the input: {left_out}") if left_out else ""
    with paper_style():
        figure = draw_groups([_group(solution, solutions) for solution in drawn], caption)
        if path:
            save(figure, path, crop=True)
    return figure


def _group(solution: Found, among: Sequence[Found]) -> DrawnGroup:
    from scp_ray.reports.figures.group import DrawnGroup

    graph, labels = solution.subgraph.graph, list(map(str, solution.vertices))
    adjacent = np.zeros((graph.n, graph.n), bool)
    adjacent[np.repeat(np.arange(graph.n), np.diff(graph.offsets)), graph.neighbors] = True
    if solution.names:
        uses = Counter(solution.names)
        labels = [
            name if uses[name] == 1 else f"{label} {name}"
            for label, name in zip(labels, solution.names, strict=True)
        ]
    required = tuple(map(solution.vertices.index, solution.containing))
    ties = [each for each in among if each.tie and _question(each) == _question(solution)]
    in_some = set(shared_and_other(ties)[1]) if solution.tie else ()
    varying = tuple(place for place, each in enumerate(solution.vertices) if each in in_some)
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
    if solution.connectivity is not None:
        answer.append(f"connectivity {solution.connectivity}")
    if name_solver:
        answer.append(f"by {solution.solver}")
    lines = textwrap.wrap(question, _TITLE_WIDTH, max_lines=3, placeholder=" …")
    return "\n".join([*lines, *textwrap.wrap(", ".join(answer), _TITLE_WIDTH)])
