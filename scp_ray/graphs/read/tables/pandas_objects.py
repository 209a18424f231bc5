"""pandas frames and series, whose index may hold ends, or the rows' labels of a matrix."""

from typing import Any

import numpy as np

from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.read.edges import Edges
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.tables import words
from scp_ray.graphs.read.tables.adjacency import labelled_matrix
from scp_ray.graphs.read.tables.frames import Frame, read_frame
from scp_ray.graphs.read.weights import weight_among


def from_pandas(source: Any, edges: Edges) -> LabelledGraph:
    frame = source.to_frame(name=source.name or "weight") if source.ndim == 1 else source
    if source.ndim == 2 and _is_matrix(frame, edges):
        return _from_matrix(frame, edges)
    names = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else name for name in frame
    ]
    columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
    index = frame.index
    # An index without a name merely counts the rows, unless they would have no two ends without it.
    ends = [name for name in map(str, names) if not weight_among((name,))]
    are_letters = [len(str(name)) for name in names[:2]] == [1, 1]  # ends may be called v and w
    is_needed = index.nlevels > 1 or (len(ends) < 2 and not are_letters)
    is_count = (
        index.name is None and index.dtype.kind in "iu" and (index.is_unique or not is_needed)
    )
    if not is_count:
        levels = [name or f"level_{at}" for at, name in enumerate(index.names)]
        names = [*(levels if is_needed else [index.name or ""]), *names]
        columns = [*map(index.get_level_values, range(index.nlevels)), *columns]
    is_unnamed = names == list(range(len(names))) and not edges.options.columns
    return read_frame(
        Frame.of(None if is_unnamed else names, list(map(_values, columns))), edges, "pandas"
    )


def _values(column: Any) -> Any:
    is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"
    return column.to_numpy() if is_plain else column.to_numpy(object)


def _is_matrix(frame: Any, edges: Edges) -> bool:
    """Rows named like the columns, or the result of `crosstab`, `pivot` or `unstack`."""
    if edges.options.input_format or edges.options.columns:
        has_labels = frame.index.dtype.kind != "i" or frame.columns.dtype.kind == "i"
        return edges.options.input_format == "matrix" and has_labels
    if frame.columns.name is not None and frame.index.name is not None:
        return True
    rows, columns = set(map(str, frame.index[:5000])), set(map(str, frame.columns[:5000]))
    if list(frame.columns) != list(range(frame.shape[1])):
        if type(frame.index).__name__ == "RangeIndex" and not frame.index.start:
            return rows == columns  # else the rows' labels are in a column, or there are none
        return len(rows & columns) > 1 and 2 * len(rows & columns) >= len(rows)
    # Three weighted edges without any names are square by chance.
    is_hollow = rows == columns and len(frame) == 3 and not frame.to_numpy().diagonal().any()
    return rows == columns and (len(frame) > 3 or is_hollow)


def _from_matrix(frame: Any, edges: Edges) -> LabelledGraph:
    import scipy.sparse

    try:
        cells = scipy.sparse.csr_array(frame.to_numpy(float, na_value=0))
    except (TypeError, ValueError) as error:
        raise Refusal("a cell of the adjacency matrix is not a number") from error
    rows = list(frame.index)
    spelled = {str(label): label for label in rows}  # read_csv leaves the columns' names as text
    columns = [spelled.get(label, label) for label in frame.columns]
    axes = [str(frame.index.name or ""), str(frame.columns.name or "")]
    if edges.options.two_mode is None and words.are_two_kinds(*axes) and set(rows) & set(columns):
        raise Refusal(
            f"{axes[0]!r} and {axes[1]!r} seem to be different things with labels in common; pass "
            "two_mode=True if those are different vertices, or else two_mode=False"
        )
    edges.details.append("the data frame is an adjacency matrix")
    return labelled_matrix(cells, rows, columns, edges, "pandas", may_differ=all(axes))
