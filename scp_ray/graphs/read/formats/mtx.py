"""MatrixMarket, also as collections really write it: with a bent banner, or no size line."""

import re

import numpy as np

from scp_ray.graphs.read.edges import Edges, Labelling, two_sides
from scp_ray.graphs.read.limits import Refusal, check_size
from scp_ray.graphs.read.matrices import Cells, not_square, numbered_matrix
from scp_ray.graphs.read.number_lines import add_edge_lines, number_lines, skip_head
from scp_ray.graphs.read.text import Line, Text, whole_numbers

_BANNER = re.compile(r"\s*([%#]+\s*MatrixMarket|MatrixMarket)\s+(matrix|vector)\b", re.I)
_IF_EDGE_LIST = "if that line is an edge, pass --input-format edgelist --no-header"


def find_banner(text: Text) -> Line | None:
    return next((line for line in text.preamble + text.rows[:5] if _BANNER.match(line.text)), None)


def read_mtx(text: Text, edges: Edges) -> Labelling:
    banner = find_banner(text) or Line(0, "")
    words, two_mode = banner.text.lower().split(), edges.options.two_mode
    rows = [row for row in text.rows if row.number > banner.number]
    if "array" in words and rows:
        return _read_array(text, rows[0], words, edges)
    edges.directions, edges.zero_is_edge = "general" in words, "pattern" in words
    size_line = _size_line(text, rows, "pattern" in words, two_mode is not None)
    last = (size_line or banner).number
    skip_head(text, last, edges)
    lines = number_lines(text, last, edges)
    if size_line is None:
        if not rows:
            raise Refusal("nothing follows the banner: the file is cut short", banner.number)
        edges.notes.append("there is no size line, so a file that is cut short would go unnoticed")
        add_edge_lines(lines, edges, None, "complex" in words)
        return Labelling(edges.numbers())
    height, width, declared = _three_numbers(size_line)
    if height != width and two_mode is None:
        raise Refusal(f"{not_square(height, width)}; {_IF_EDGE_LIST}", last)
    check_size(max(height, width), declared, last)
    edges.declared = declared, last
    add_edge_lines(lines, edges, max(height, width), "complex" in words)
    if not (two_mode and "general" in words):
        return Labelling(range(1, max(height, width) + 1))
    return _two_mode(height, width, last, edges)


def _two_mode(height: int, width: int, line: int, edges: Edges) -> Labelling:
    edges.heeded.add("two_mode")
    for tails, heads, *_ in edges.blocks:
        if (tails > height).any() or (heads > width).any():
            raise Refusal(f"an entry lies outside the {height} by {width} matrix", line)
        tails -= 1
        heads += height - 1
    return Labelling(two_sides(range(1, height + 1), range(1, width + 1), edges))


def _three_numbers(line: Line) -> list[int]:
    numbers = whole_numbers(re.split("[%#]", line.text.lstrip("%# \t"))[0].split()) or []
    return numbers if len(numbers) == 3 else []


def _size_line(text: Text, rows: list[Line], is_pattern: bool, any_shape: bool) -> Line | None:
    first = _three_numbers(rows[0]) if rows else []
    if first and (is_pattern or first[0] == first[1]):
        return rows[0]
    for line in reversed(text.head):
        if line.is_comment and (not rows or line.number < rows[0].number):
            sizes = _three_numbers(line)
            if sizes and (any_shape or sizes[0] == sizes[1]):
                return line
    return rows[0] if first else None


def _read_array(text: Text, size_line: Line, words: list[str], edges: Edges) -> Labelling:
    """One value a line, column by column; of a symmetric matrix, only the lower triangle."""
    sizes = whole_numbers(size_line.text.split()) or []
    is_general = "general" in words
    if len(sizes) != 2 or not (is_general or sizes[0] == sizes[1]):
        raise size_line.refusal("expected the size of a square matrix")
    height, width = sizes
    check_size(max(sizes), line=size_line.number)
    parts = [np.empty(0)]
    for each in number_lines(text, size_line.number, edges):
        real, imaginary = each.columns(2)
        parts.append(np.hypot(real, imaginary) if "complex" in words else real)
        is_wrong = np.isnan(parts[-1]) | (each.widths[each.widths > 0] != 1 + ("complex" in words))
        if is_wrong.any():
            line = each.line(np.flatnonzero(each.widths > 0)[is_wrong.argmax()])
            raise line.refusal("expected one cell of the matrix")
    values, below = np.concatenate(parts), int("skew-symmetric" in words)
    cells = height * width if is_general else (height - below) * (height - below + 1) // 2
    if len(values) != cells:
        reason = f"declares {cells:,} values, but has {len(values):,}: it is damaged or cut short"
        raise Refusal(reason, size_line.number)
    columns, rows = (
        np.divmod(np.arange(cells), height) if is_general else np.triu_indices(height, below)
    )
    edges.is_whole = True
    nodes = numbered_matrix(Cells(rows, columns, values, (height, width)), 1, edges)
    edges.directions &= is_general
    return nodes
