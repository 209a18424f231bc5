"""Printing a summary as aligned text, CSV, JSON, Markdown or LaTeX."""

import json
import re
from collections.abc import Callable, Iterable

from scp_ray.messages import printable
from scp_ray.reports.choices import Format
from scp_ray.reports.latex import latex_note, latex_table
from scp_ray.reports.layout import ForOperator, ReportTable, Summary, Value, Winner
from scp_ray.spreadsheets import delimited
from scp_ray.text_tables import GAP, aligned, width


def render(summary: Summary, output_format: Format = Format.TABLE) -> str:
    def paragraphs(table: Callable[[ReportTable], str], note: Callable[[str], str]) -> str:
        notes = (note(each) for each in summary.notes if holds_note(output_format, each))
        parts = [*map(table, summary.tables), "\n".join(notes)]
        return "\n\n".join(filter(None, parts))

    match output_format:
        case Format.JSON:
            return "[" + ",\n ".join(map(json.dumps, summary.rows)) + "]"
        case Format.CSV:
            # Going through the first row gives its keys, the header.
            rows: list[Iterable[Value]] = [*summary.rows[:1], *map(dict.values, summary.rows)]
            return delimited((map(_for_terminal, row) for row in rows), ".csv").removesuffix("\n")
        case Format.MARKDOWN:
            return paragraphs(_markdown_table, lambda note: "- " + _for_markdown(note))
        case Format.LATEX:
            return "% Needs \\usepackage{booktabs}\n" + paragraphs(latex_table, latex_note)
        case Format.TABLE:
            return paragraphs(_text_table, printable)


def holds_note(output_format: Format, note: str) -> bool:
    if output_format is Format.LATEX:
        return not isinstance(note, ForOperator)
    return output_format not in (Format.CSV, Format.JSON)


def _for_terminal(value: Value) -> Value:
    """Only control characters are spelled out, so that other names can be joined on."""
    if not isinstance(value, str):
        return value
    return re.sub(r"[\0-\x1f\x7f-\x9f]", lambda control: printable(control[0]), value)


def _for_markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$#])", r"\\\1", printable(text))


def _markdown_cell(text: str) -> str:
    return f"**{_for_markdown(text)}**" if isinstance(text, Winner) else _for_markdown(text)


def _markdown_table(table: ReportTable) -> str:
    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(map(_markdown_cell, cells)) + " |"

    return "\n".join(
        [
            f"**{_for_markdown(table.title)}**\n",
            line(f"{column.group} {column.heading}".strip() for column in table.columns),
            line("--:" if column.numeric else ":--" for column in table.columns),
            *map(line, table.rows),
        ]
    )


def _text_table(table: ReportTable) -> str:
    headings = [column.heading for column in table.columns]
    widths = [max(map(width, cells)) for cells in zip(headings, *table.rows, strict=True)]
    upper = []
    for group, first, span in table.groups:
        name, room = printable(group), sum(widths[first : first + span]) + len(GAP) * (span - 1)
        spare = room - width(name)
        widths[first] -= min(spare, 0)
        has_room = name and spare > 3
        upper.append(f" {name} ".center(len(name) + spare, "_") if has_room else " " * spare + name)
    rule = ["-" * each for each in widths]
    rows = [headings, *(row for section in table.sections or [[]] for row in (rule, *section))]
    lines = aligned(rows, [column.numeric for column in table.columns])
    return "\n".join(
        [printable(table.title), "", *[GAP.join(upper).rstrip()] * bool(upper), *lines]
    )
