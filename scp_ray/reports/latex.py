"""A table as LaTeX that needs booktabs and no other package."""

from collections.abc import Iterable

from scp_ray.reports.escaping import for_latex
from scp_ray.reports.layout import Table

# A tabular cannot break across pages, so a long table is cut into several.
_LINES_PER_TABULAR = 40
_RULE = r"\midrule"


def latex_table(table: Table) -> str:
    body = [
        line
        for section in table.sections
        for line in (_RULE, *(_row(map(for_latex, row)) for row in section))
    ]
    starts = range(0, max(len(body), 1), _LINES_PER_TABULAR)
    tabulars = [_tabular(table, body[start : start + _LINES_PER_TABULAR]) for start in starts]
    title = rf"\noindent\textbf{{{for_latex(table.title)}}}\par\nopagebreak\smallskip"
    return "\n".join([title, *tabulars])


def _tabular(table: Table, body: list[str]) -> str:
    alignment = "".join("r" if column.numeric else "l" for column in table.columns)
    headings = _row(column.latex or for_latex(column.heading) for column in table.columns)
    first = 1 if body[:1] == [_RULE] else 0
    last = -1 if body[-1:] == [_RULE] else None
    return "\n".join(
        [
            rf"\noindent\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            *_upper_headings(table),
            headings,
            _RULE,
            *body[first:last],
            r"\bottomrule",
            r"\end{tabular}\par\medskip",
        ]
    )


def _upper_headings(table: Table) -> list[str]:
    if not table.groups:
        return []
    cells = (rf"\multicolumn{{{span}}}{{c}}{{{for_latex(name)}}}" for name, _, span in table.groups)
    rules = (
        rf"\cmidrule(lr){{{first + 1}-{first + span}}}"
        for name, first, span in table.groups
        if name
    )
    return [_row(cells), " ".join(rules)]


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"
