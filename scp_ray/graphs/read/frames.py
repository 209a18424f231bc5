"""Tables whose cells are values, not text: data frames, Arrow tables and arrays."""

import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from scp_ray.graphs.labels import MAX_DIGITS
from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.matrices import WHICH_MODE, cells_of, numbered_matrix
from scp_ray.graphs.read.tables.rows import read_table
from scp_ray.graphs.read.tables.table import InputColumn, InputTable, narrowed, spelling
from scp_ray.graphs.read.tables.words import are_two_kinds
from scp_ray.graphs.read.weights import weights_among


def column_of(name: object, cells: Any) -> InputColumn:
    """Of a list, a numpy array or an Arrow array."""
    title = "" if name is None else spelling(name)
    if hasattr(cells, "to_pylist"):
        cells = cells.cast(cells.type.value_type) if hasattr(cells.type, "ordered") else cells
        if str(cells.type).startswith(("int", "uint", "double")) and not cells.null_count:
            return column_of(name, cells.to_numpy())
        if not cells.type.num_fields and len(cells):
            encoded = cells.combine_chunks().dictionary_encode(null_encoding="encode")
            return _of_objects(title, encoded.indices.to_numpy(), encoded.dictionary.to_pylist())
        cells = cells.to_pylist()
    if isinstance(cells, np.ndarray):
        if cells.dtype.kind == "f":
            return InputColumn(title, cells)
        if (
            cells.dtype.kind in "iu"
            and 0 <= cells.min(initial=0) <= cells.max(initial=0) < 10**MAX_DIGITS
        ):
            return InputColumn(title, narrowed(cells))
        with suppress(KeyError, TypeError):
            codes, values = sys.modules["pandas"].factorize(cells, use_na_sentinel=False)
            return _of_objects(title, codes, values.tolist())
        cells = cells.tolist()
    firsts: dict[str, tuple[int, Any]] = {}
    codes = [firsts.setdefault(spelling(each), (len(firsts), each))[0] for each in cells]
    return _of_objects(title, np.array(codes, np.int32), [each for _, each in firsts.values()])


def _of_objects(name: str, codes: Any, objects: list[Any]) -> InputColumn:
    return InputColumn(name, codes, list(map(spelling, objects)), objects)


def from_columns(names: Iterable[Any] | None, columns: Sequence[Any], edges: Edges) -> Labelling:
    """Whether there is a header is known, so the first row is never taken for one."""
    titles = [None] * len(columns) if names is None else names
    table = InputTable(
        [column_of(*each) for each in zip(titles, columns, strict=True)], names is not None
    )
    edges.options = replace(edges.options, header=table.has_header)
    return read_table(table, edges)


def from_pandas(source: Any, edges: Edges) -> Labelling:
    """The index may hold ends, or the rows' labels of a matrix."""
    frame = source.to_frame(name=source.name or "weight") if source.ndim == 1 else source
    columns, index = [_values(frame.iloc[:, at]) for at in range(frame.shape[1])], frame.index
    if _is_matrix(frame, edges):
        edges.options = replace(edges.options, input_format="matrix")
        nodes = from_columns(["", *frame.columns], [_values(index), *columns], edges)
        own = {spelling(label): label for label in (*frame.columns, *index)}
        return Labelling([own.get(spelling(label), label) for label in nodes.labels])
    names = [" ".join(map(str, n)).strip() if isinstance(n, tuple) else n for n in frame.columns]
    levels = _index_names(index, names)
    ends = [_values(index.get_level_values(at)) for at in range(len(levels))]
    is_unnamed = not levels and names == list(range(len(names))) and not edges.options.columns
    return from_columns(None if is_unnamed else [*levels, *names], [*ends, *columns], edges)


def _index_names(index: Any, names: list[Any]) -> list[Any]:
    """An index without a name merely counts the rows, unless they have no two ends without it."""
    are_letters = [len(str(name)) for name in names[:2]] == [1, 1]  # ends may be called v and w
    is_needed = len(names) - len(weights_among(names)) < 2 and not are_letters
    if index.name is None and index.dtype.kind in "iu" and (index.is_unique or not is_needed):
        return []
    levels = [name or f"level_{at}" for at, name in enumerate(index.names)]
    return levels if is_needed or index.nlevels > 1 else [index.name]


def _is_matrix(frame: Any, edges: Edges) -> bool:
    """Rows named like the columns, or the result of `crosstab`, `pivot` or `unstack`."""
    options, axes = edges.options, (frame.index.name, frame.columns.name)
    if options.input_format or options.columns or not frame.size:
        has_labels = frame.index.dtype.kind != "i" or frame.columns.dtype.kind == "i"
        return options.input_format == "matrix" and has_labels
    rows, columns = {*map(str, frame.index[: frame.shape[1] + 1])}, {*map(str, frame.columns)}
    if None not in axes:
        if options.two_mode is None and are_two_kinds(*map(str, axes)) and rows & columns:
            raise Refusal(f"{axes[0]!r} and {axes[1]!r} seem to be different things; {WHICH_MODE}")
        return True
    # Three weighted edges without any names are square by chance.
    is_small = list(frame.columns) in ([0, 1], [0, 1, 2])
    return rows == columns and not (
        is_small and (len(rows) < 3 or frame.to_numpy().diagonal().any())
    )


def _values(column: Any) -> Any:
    is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"
    return column.to_numpy() if is_plain else column.to_numpy(object)


def from_array(array: Any, edges: Edges) -> Labelling:
    """A square array is an adjacency matrix, and a narrow one has a row for each edge."""
    if array.dtype.names:
        return from_columns(
            array.dtype.names, [np.asarray(array[n]) for n in array.dtype.names], edges
        )
    options = edges.options
    is_matrix = options.input_format == "matrix" or isinstance(array, np.matrix)
    array = np.ma.filled(array, 0).view(np.ndarray)
    if array.ndim != 2 or array.shape[1] < 2:
        raise Refusal(f"an array is a square matrix or has a row for each edge, not {array.shape}")
    if not (options.input_format or options.columns):
        is_matrix = _is_square(array, is_matrix, options.two_mode is not None)
    if is_matrix and array.dtype.kind in "biufc":
        return numbered_matrix(cells_of(array), 0, edges)
    return from_columns(None, list(array.T), edges)


def _is_square(array: Any, is_matrix: bool, any_shape: bool) -> bool:
    height, width = array.shape
    is_matrix |= width > 3 or (height == 3 == width and not array.diagonal().any())
    if not is_matrix and height == 3 == width:
        raise Refusal("a 3 by 3 array needs input_format='matrix' or input_format='edgelist'")
    if is_matrix and height != width and not any_shape:
        raise Refusal(
            f"an array of shape {array.shape} is no square matrix; pass columns=(1, 2) if each "
            "row is an edge, its .T if each column is, or two_mode=True"
        )
    return is_matrix
