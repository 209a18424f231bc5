"""Quick ways to the columns of a long text. Each gives up at any line that is not plain."""

from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from scp_ray.graphs.read.edges import Edges, Numbers
from scp_ray.graphs.read.formats.delimited import BLANKS, Dialect
from scp_ray.graphs.read.limits import check_size
from scp_ray.graphs.read.number_lines import scanned
from scp_ray.graphs.read.tables.header import is_remark
from scp_ray.graphs.read.tables.table import InputColumn, narrowed
from scp_ray.graphs.read.text import Text

_ARROW_BYTES = 2 << 20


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
) -> list[InputColumn] | None:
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
    edges.pass_over(comments, "comment")
    return [InputColumn(name, column.array) for name, column in zip(names, columns, strict=True)]


def by_arrow(
    text: Text, after: int, dialect: Dialect, names: list[str], numeric: set[int]
) -> list[InputColumn] | None:
    """The columns in `numeric` are read as floats."""
    from scp_ray.graphs.read.dictionary import Dictionary

    places = range(len(names))
    types = {str(at): "float64" if at in numeric else "large_string" for at in places}
    cells = [_Growing() for _ in places]
    words = {at: Dictionary() for at in places if at not in numeric}
    for _, chunk in text.chunks(after, _ARROW_BYTES):
        if (part := _parsed(dialect.prepared(chunk), dialect, types)) is None:
            return None
        for batch, at in product(part.to_batches(), places):
            own = batch.column(at)
            cells[at].add(words[at].number(own) if at in words else own.to_numpy(False))
    columns = [InputColumn(name, each.array) for name, each in zip(names, cells, strict=True)]
    for at in list(words):
        columns[at] = InputColumn.of_words(names[at], cells[at].array, words.pop(at).words())
    return columns if _are_plain(columns, dialect) else None


def _parsed(chunk: bytes, dialect: Dialect, types: dict[str, str]) -> Any:
    import pyarrow
    from pyarrow import csv

    if dialect.delimiter != BLANKS and b'"' in chunk and b' "' in chunk:
        return None  # Arrow would keep a quote that follows a blank
    with suppress(pyarrow.ArrowInvalid):
        return csv.read_csv(
            pyarrow.py_buffer(chunk),
            csv.ReadOptions(use_threads=False, block_size=len(chunk) + 1, column_names=[*types]),
            csv.ParseOptions(delimiter=dialect.delimiter, quote_char=dialect.quotes and '"'),
            csv.ConvertOptions(check_utf8=False, column_types=types),
        )
    return None


def _are_plain(columns: list[InputColumn], dialect: Dialect) -> bool:
    """Whether no row was a comment, and no quote ran on past its line."""
    firsts = columns[0].words or () if dialect.delimiter == BLANKS else ()
    has_comments = any(is_remark([word]) for word in firsts if word[:1] in "#%/")
    return not has_comments and not any("\n" in "".join(each.words or ()) for each in columns)
