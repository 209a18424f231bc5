"""How solutions show themselves in a notebook."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from scp_ray.api.found import Found
from scp_ray.api.views import changes, drawing, wording

_MOST_PANELS = 6
_MOST_VERTICES = 500
_MOST_ROWS = 50


def solution_html(solution: Found) -> str:
    return _facts(wording.title(solution), wording.facts(solution)) + _picture([solution])


def solutions_html(solutions: Sequence[Found]) -> str:
    if not solutions:
        return "<p>No set</p>"
    if len(solutions) == 1 and not (solutions[0].tie and solutions[0].optimal):
        return solution_html(solutions[0])
    if [solution.tie for solution in solutions] == list(range(1, len(solutions) + 1)):
        title = wording.title(solutions[0], plural=len(solutions) > 1)
        return _facts(title, wording.facts_of_ties(solutions)) + _picture(solutions)
    heading, *rows = changes.cells(solutions[:_MOST_ROWS])
    more = f"<p>and {len(solutions) - len(rows)} more</p>" * (len(solutions) > len(rows))
    table = _row("th", heading) + "".join(_row("td", row) for row in rows)
    return f"<table>{table}</table>{more}{_picture(solutions)}"


def _facts(title: str, facts: wording.Facts) -> str:
    rows = "".join(_row("td", [name, " ".join(pieces)]) for name, pieces in facts.items())
    return f"<p><b>{escape(title)}</b></p><table>{rows}</table>"


def _row(tag: str, cells: Iterable[str]) -> str:
    inside = "".join(f'<{tag} style="text-align: left">{escape(cell)}</{tag}>' for cell in cells)
    return f"<tr>{inside}</tr>"


def _picture(solutions: Sequence[Found]) -> str:
    """Only what is drawn within a second or two, as nobody asked for it."""
    drawn = [each for each in solutions if 0 < each.size <= _MOST_VERTICES]
    if not 0 < len(drawn) <= _MOST_PANELS:
        return ""
    figure: Any = drawing.draw(drawn, None)
    png = b64encode(figure._repr_png_()).decode()
    return f'<img src="data:image/png;base64,{png}" alt="The members and their missing edges">'
