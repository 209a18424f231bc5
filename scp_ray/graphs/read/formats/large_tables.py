"""Quick ways to the columns of a long text. Each gives up at any line that is not plain."""

from typing import Any

import numpy as np

from scp_ray.graphs.read.edges import Edges, Numbers
from scp_ray.graphs.read.formats.delimited import BLANKS, Dialect
from scp_ray.graphs.read.limits import check_size
from scp_ray.graphs.read.number_lines import scanned
from scp_ray.graphs.read.tables.table import Column, narrowed
from scp_ray.graphs.read.text import Text

_ARROW_BYTES = 4 << 20


class _Growing:
    """An array that grows in place, and widens its type as it must."""

    def __init__(self) -> None:
        self._bytes, self._type = bytearray(), np.dtype(np.int32)

    def add(self, numbers: Numbers) -> None:
        if (wider := np.promote_types(self._type, numbers.dtype)) != self._type:
            self._bytes, self._type = bytearray(self.array.astype(wider).data), wider
        self._bytes += np.ascontiguousarray(numbers, self._type).data
        check_size(edges=len(self._bytes) // self._type.itemsize)

    @property
    def array(self) -> Numbers:
        return np.frombuffer(self._bytes, self._type)


def by_scanner(
    text: Text, after: int, dialect: Dialect, names: list[str], exact: set[int], edges: Edges
) -> list[Column] | None:
    """For numbers only. The columns in `exact` may be labels, so their spelling matters."""
    from scp_ray.graphs.read.scanner import is_plain

    columns, comments = [_Growing() for _ in names], 0
    for first, chunk in text.chunks(after):
        chunk = dialect.prepared(chunk) if dialect.has_data else chunk
        marks = "#%" * (dialect.delimiter == BLANKS)
        lines = scanned(first, chunk, edges, dialect.delimiter, marks)
        if lines is None or not all(is_plain(lines.odd, at) for at in exact):
            return None
        if ((lines.widths > 0) & (lines.widths != len(names))).any():
            return None
        comments += int(np.count_nonzero(lines.widths < 0))
        for at, column in enumerate(columns):
            values = lines.values[at :: len(names)]
            column.add(narrowed(values) if is_plain(lines.odd, at) else values)
    edges.met(comments)
    edges.skip(comments, "comment")
    return [Column(name, column.array) for name, column in zip(names, columns, strict=True)]


def by_arrow(
    text: Text, after: int, dialect: Dialect, names: list[str], numeric: set[int]
) -> list[Column] | None:
    """The columns in `numeric` are read as floats."""
    import pyarrow
    import pyarrow.csv

    types = {
        str(at): pyarrow.float64() if at in numeric else pyarrow.large_string()
        for at in range(len(names))
    }
    columns = [_Growing() if at in numeric else _Dictionary() for at in range(len(names))]
    for _, chunk in text.chunks(after, _ARROW_BYTES):
        chunk = dialect.prepared(chunk)
        if dialect.delimiter != BLANKS and b' "' in chunk:
            return None
        try:
            part = pyarrow.csv.read_csv(
                pyarrow.py_buffer(chunk),
                pyarrow.csv.ReadOptions(False, len(chunk) + 1, column_names=list(types)),
                pyarrow.csv.ParseOptions(dialect.delimiter, '"' if dialect.quotes else False),
                pyarrow.csv.ConvertOptions(check_utf8=False, column_types=types),
            )
        except pyarrow.ArrowInvalid:
            return None
        for column, cells in zip(columns, part.columns, strict=True):
            column.add(cells.to_numpy() if isinstance(column, _Growing) else cells)
    found = [
        Column(name, each.array) if isinstance(each, _Growing) else each.column(name)
        for name, each in zip(names, columns, strict=True)
    ]
    pyarrow.default_memory_pool().release_unused()
    has_comments = dialect.delimiter == BLANKS and {"#", "%", "//"} & {*(found[0].words or ())}
    spans_lines = any("\n" in "".join(column.words or ()) for column in found)
    return None if has_comments or spans_lines else found


class _Dictionary:
    """Numbers the words of a column. Arrow hashes the known ones anew with each batch."""

    def __init__(self) -> None:
        self._codes = _Growing()
        self._known: list[Any] = []
        self._waiting: list[Any] = []

    def add(self, cells: Any) -> None:
        self._waiting += cells.chunks
        if sum(map(len, self._waiting)) >= 4 * sum(map(len, self._known)):
            self._encode()

    def _encode(self) -> None:
        import pyarrow

        encoded = pyarrow.concat_arrays(self._known + self._waiting).dictionary_encode()
        self._codes.add(encoded.indices.to_numpy()[sum(map(len, self._known)) :])
        self._known, self._waiting = [encoded.dictionary], []

    def column(self, name: str) -> Column:
        self._encode()
        return Column.of_words(name, self._codes.array, self._known.pop().to_pylist())
