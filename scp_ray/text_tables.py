"""Columns of text, lined up for a terminal."""

from collections.abc import Sequence

from scp_ray.messages import printable

GAP = "  "


def aligned(rows: Sequence[Sequence[str]], to_the_right: Sequence[bool]) -> list[str]:
    """A line for each of the `rows`. Cells stay text, and are neither wrapped nor cut."""
    columns = []
    for column, right in zip(zip(*rows, strict=True), to_the_right, strict=False):
        cells = [(printable(cell), width(cell)) for cell in column]
        widest, pad = max(each for _, each in cells), str.rjust if right else str.ljust
        columns.append([pad(cell, len(cell) + widest - own) for cell, own in cells])
    return [GAP.join(row).rstrip() for row in zip(*columns, strict=True)]


def width(text: str) -> int:
    """How many of a terminal's columns `text` takes once it is printable."""
    if (text := printable(text)).isascii():
        return len(text)
    # rich only measures: its Table takes a hundred times as long over a study's rows.
    from rich.cells import cell_len

    return cell_len(text)
