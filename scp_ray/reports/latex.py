"""A table as LaTeX that needs booktabs and no other package."""

import re
import unicodedata
from collections.abc import Iterable

from scp_ray.messages import printable
from scp_ray.reports.layout import ReportTable, Winner

# A tabular cannot break across pages, so a long table is cut into several.
_LINES_PER_TABULAR = 38
_RULE = r"\midrule"
_SMALL = r"\small\setlength{\tabcolsep}{4pt}"
# A captioned box, not a float: it works as it is and inside the author's table or table*, and a
# long table does not exhaust LaTeX's room for floats.
_START = r"\noindent\begin{minipage}{\linewidth}\expandafter\def\csname @captype\endcsname{table}"
_END = (
    r"\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi"
    "\n"
    r"\centering\usebox0\end{minipage}\par\medskip"
)
_LATEX_SIGNS = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    # At the start of a row, these would be read as arguments of the preceding \\ or rule.
    **{sign: "{" + sign + "}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "±": r"$\pm$",
    "≥": r"$\geq$",
    "†": r"$^\dagger$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
    "æ": r"\ae{}",
}
_LATEX_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True)
)


def latex_table(table: ReportTable) -> str:
    """`table` with its caption and a label. With graphicx loaded, a wide one shrinks to fit."""
    body = [
        line
        for section in table.sections
        for line in (_RULE, *(_row(map(_cell, row)) for row in section))
    ]
    label = re.sub(r"[^a-z0-9]+", "-", table.title.lower())[:60].strip("-")
    caption = rf"\caption{{{for_latex(table.title)}}}\label{{tab:{label}}}\smallskip"
    continued = r"\centerline{\tablename~\thetable, continued}\smallskip"
    lines: list[str] = []
    for start in range(0, max(len(body), 1), _LINES_PER_TABULAR):
        tabular = _tabular(table, body[start : start + _LINES_PER_TABULAR])
        lines += _START, continued if start else caption, rf"\sbox0{{{_SMALL}{tabular}}}", _END
    return "\n".join(lines)


def latex_note(note: str) -> str:
    """A `note` in small type, to follow a table."""
    return rf"{{\footnotesize\noindent {for_latex(note)}\par}}"


def _cell(text: str) -> str:
    escaped = re.sub(r"(?:^|(?<=\{\[\})|(?<=, ))-(?=\d)", "$-$", for_latex(text))  # minus signs
    return rf"\textbf{{{escaped}}}" if isinstance(text, Winner) else escaped


def _tabular(table: ReportTable, body: list[str]) -> str:
    alignment = "".join("r" if column.numeric else "l" for column in table.columns)
    headings = _row(column.latex or for_latex(column.heading) for column in table.columns)
    first = 1 if body[:1] == [_RULE] else 0
    last = -1 if body[-1:] == [_RULE] else None
    return "\n".join(
        [
            rf"\begin{{tabular}}{{{alignment}}}",
            r"\toprule",
            *_upper_headings(table),
            headings,
            _RULE,
            *body[first:last],
            r"\bottomrule",
            r"\end{tabular}",
        ]
    )


def _upper_headings(table: ReportTable) -> list[str]:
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


def for_latex(text: str) -> str:
    """ASCII that pdflatex sets as `text` with no package loaded."""
    escaped = "".join(map(_latex_character, printable(unicodedata.normalize("NFC", text))))
    return re.sub(r"([-'])(?=\1)", r"\1{}", escaped)  # else TeX joins -- and '' into one sign


def _latex_character(character: str) -> str:
    if character in _LATEX_SIGNS:
        return _LATEX_SIGNS[character]
    if character.isascii():
        return character
    parts = unicodedata.normalize("NFD", character)
    letter, marks = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and marks in _LATEX_ACCENTS:
        return f"\\{_LATEX_ACCENTS[marks]}{{{letter}}}"
    return f"{{[U+{ord(character):04X}]}}"  # pdflatex stops at a character that it has no font for
