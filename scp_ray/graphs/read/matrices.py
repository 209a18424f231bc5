"""From the cells of an adjacency matrix to edges. A cell of 0 is no edge."""

from typing import Any, NamedTuple

import numpy as np

from scp_ray.graphs.model import Guess
from scp_ray.graphs.read.edges import Edges, Labelling, Numbers, is_mirrored, two_sides
from scp_ray.graphs.read.limits import Refusal, check_size

WHICH_MODE = (
    "pass --two-mode if its rows and its columns are different vertices, or --one-mode if a row "
    "and a column of one name or number are the same"
)


class Cells(NamedTuple):
    """Those that are stored, with rows and columns numbered from 0. NaN is an empty cell."""

    rows: Numbers
    columns: Numbers
    values: Numbers
    shape: tuple[int, int]


def cells_of(matrix: Any) -> Cells:
    """Of a numpy or scipy matrix."""
    if matrix.ndim != 2:
        raise Refusal(f"an adjacency matrix has two dimensions, and this one is {matrix.shape}")
    check_size(max(matrix.shape))
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix)
        return Cells(rows, columns, matrix[rows, columns], (matrix.shape[0], matrix.shape[1]))
    stored = matrix.tocsr().tocoo()  # sums repeated entries
    return Cells(stored.row, stored.col, stored.data, matrix.shape)


def not_square(height: int, width: int) -> str:
    return f"an adjacency matrix must be square, not {height} by {width}; {WHICH_MODE}"


def numbered_matrix(cells: Cells, first: int, edges: Edges) -> Labelling:
    """Rows and columns are numbered from `first`."""
    height, width = cells.shape
    if edges.options.two_mode:
        labels = two_sides(range(first, first + height), range(first, first + width), edges)
        add_cells(cells._replace(columns=cells.columns + height), len(labels), edges)
        return Labelling(labels)
    if height != width and edges.options.two_mode is None:
        raise Refusal(not_square(height, width))
    n = max(height, width)
    add_cells(cells._replace(rows=cells.rows + first, columns=cells.columns + first), n, edges)
    return Labelling(range(first, first + n))


def add_cells(cells: Cells, n: int, edges: Edges) -> None:
    """Add cells whose rows and columns have been given the numbers of n vertices."""
    rows, columns, values, (height, width) = cells
    values = np.abs(values) if values.dtype.kind == "c" else values
    edges.heeded.add("two_mode")
    edges.unit, edges.read, edges.skipped = "cell", height * width, {}
    kept = (values != 0) & (values == values)
    rows, columns, values = rows[kept], columns[kept], values[kept]
    edges.skip(height * width - len(values), "zero or empty cell")
    if is_mirrored(rows, columns, values):
        kept = rows <= columns
        rows, columns, values = rows[kept], columns[kept], values[kept]
        edges.skip(len(kept) - len(values), "mirror image")
    else:
        edges.directions = not edges.options.two_mode
    has_weights = bool((values != 1).any())
    is_full = np.count_nonzero(rows != columns) * (2 - edges.directions) == n * (n - 1)
    if is_full and n > 3 and has_weights and not edges.options.filters:
        note = "no cell is 0, so the graph is complete; --min-weight or --max-weight thins it"
        edges.notes.append(Guess(note))
    edges.add(rows, columns, values if has_weights or edges.options.filters else None)
