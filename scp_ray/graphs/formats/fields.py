"""Split the lines of a table into fields, and find out what separates them."""

import csv
import re
from collections.abc import Iterable, Iterator

from scp_ray.graphs.limits import Refusal
from scp_ray.graphs.text import Line

DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", None: "blanks"}

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
_ATTRIBUTES = re.compile(r"\s+\{('.*)?\}\s*$")  # as networkx writes them
_BLANKS = " \t\xa0\x1a\f"


def is_number(field: str) -> bool:
    return len(field) < 100 and _NUMBER.fullmatch(field) is not None


def split(text: str, delimiter: str | None) -> list[str]:
    """The fields of one line, without quotes, padding or empty fields at the end."""
    if delimiter is None:
        text = text.strip(_BLANKS)
        if text.endswith("}"):
            text = _ATTRIBUTES.sub(lambda found: " {...}" if found[1] else "", text)
        if '"' not in text:
            return text.split()
        return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(text)]
    if '"' not in text:
        return _tidy(text.split(delimiter))
    try:
        return _tidy(next(csv.reader([text], delimiter=delimiter, skipinitialspace=True)))
    except csv.Error:
        return [text]


def _tidy(fields: list[str]) -> list[str]:
    fields = [field.strip(_BLANKS) for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def records(lines: Iterable[Line], delimiter: str | None) -> Iterator[Line]:
    """Join the lines that one quoted field spans."""
    if delimiter is None:
        yield from lines
        return
    mark = re.escape(delimiter)
    field = rf' *+(?:"(?:[^"]|"")*+"[^{mark}]*+|(?!")[^{mark}]*+)'
    is_whole = re.compile(rf"{field}(?:{mark}{field})*+").fullmatch
    started: Line | None = None
    for line in lines:
        if started is not None:
            line = Line(started.number, f"{started.text}\n{line.text}")
        started = None
        if '"' not in line.text or line.is_comment or is_whole(line.text):
            yield line
        elif line.text.count("\n") > 100 or len(line.text) > csv.field_size_limit():
            raise Refusal("a quote is not closed, or its field is too long", line.number)
        else:
            started = line
    if started is not None:
        raise started.refusal("a quote is not closed")


def choose_delimiter(rows: list[Line], format: str | None, notes: list[str]) -> str | None:
    """The separator under which most rows start with two numbers, or else have two fields."""
    if format == "tsv":
        return "\t"
    marks = [";", ",", "\t", "|"] if format == "csv" else ["\t", ";", ",", "|"]
    marks = [mark for mark in marks if any(mark in row.text for row in rows)]
    tables = {mark: [split(row.text, mark) for row in rows] for mark in [*marks, None]}
    numeric = {
        mark: sum(len(row) > 1 and row[0].isdigit() and row[1].isdigit() for row in table)
        for mark, table in tables.items()
    }
    best = max(numeric, key=numeric.__getitem__)
    wide = {mark: sum(len(row) > 1 for row in tables[mark]) for mark in marks}
    # In "1 2 0,5" the comma is a decimal one, but in "12 34 Elm St,56 78 Oak St" it separates.
    if 2 * numeric[best] > len(rows) and (best is not None or _are_all_numbers(tables[None], wide)):
        return best
    usual = [
        mark for mark in marks if 2 * wide[mark] >= sum(map(bool, tables[mark])) or format == "csv"
    ]
    if not usual:
        return None
    best = max(usual, key=wide.__getitem__)
    rivals = [mark for mark in usual if mark != best and wide[mark] == wide[best]]
    if rivals and best != "\t":
        notes.append(
            f"every row has both {DELIMITER_NAMES[best]} and {DELIMITER_NAMES[rivals[0]]}; "
            f"the {DELIMITER_NAMES[best]} were taken to separate columns"
        )
    return best


def _are_all_numbers(table: list[list[str]], wide: dict[str, int]) -> bool:
    if all(2 * count < len(table) for count in wide.values()):
        return True
    plain = sum(not any(map(str.isalpha, row)) for row in table)
    return 2 * plain > len(table)
