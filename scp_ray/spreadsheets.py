"""Users' text, made to stay text in a CSV file."""

import re

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def for_csv(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the cell as a formula."""
    is_formula = text.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{text}" if is_formula and not re.fullmatch(r"[+-][\d.]+", text) else text
