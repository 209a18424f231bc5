"""Users' text, made to stay text in a CSV or TSV file."""

import re
from collections.abc import Iterable


def for_csv(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the cell as a formula."""
    is_formula = re.match(r"\s*[=+\-@\t\r\n]", text) and not re.fullmatch(r"[+-][\d.]+", text)
    return f"'{text}" if is_formula else text


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def delimited(rows: Iterable[Iterable[object]], suffix: str) -> str:
    """The text of a .csv or .tsv file. None is an empty cell."""
    delimiter = "\t" if suffix.lower() == ".tsv" else ","
    return "".join(delimiter.join(map(_cell, row)) + "\n" for row in rows)


def _cell(value: object) -> str:
    """Not by the csv module, which leaves a carriage return and other separators unquoted."""
    if isinstance(value, int | float | None):
        return "" if value is None else str(value)
    text = for_csv(str(value))
    return quoted(text) if re.search(r'[",;\t\r\n]|^[#%]', text) else text
