"""Columns of text, lined up for a terminal."""

from collections.abc import Sequence

from scp_ray.messages import printable

GAP = "  "


def aligned(rows: Sequence[Sequence[str]], to_the_right: Sequence[bool]) -> list[str]:
    """A line for each of the `rows`. Cells stay text, and are neither wrapped nor cut."""
    # rich only measures: laying out a study's thousands of rows takes its Table 100 times as long.
    from rich.cells import cell_len

    columns = []
    for column, right in zip(zip(*rows, strict=True), to_the_right, strict=False):
        cells = list(map(printable, column))
        widths = list(map(cell_len, cells))
        widest, pad = max(widths), str.rjust if right else str.ljust
        columns.append([pad(c, widest + len(c) - w) for c, w in zip(cells, widths, strict=True)])
    return [GAP.join(row).rstrip() for row in zip(*columns, strict=True)]
