"""Records as Arrow tables and Parquet bytes.

The schema is explicit: an inferred one breaks readers as soon as a column is null in a whole file.
"""

import sys
from array import array
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from scp_ray.results.record import FORMAT_VERSION, Record, Run, TracePoint

_TRACE_POINT = [("seconds", pa.float64()), ("size", pa.int64()), ("upper_bound", pa.int64())]
_NAMED_TEXTS = pa.list_(pa.struct([("name", pa.string()), ("value", pa.string())]))
# Each format adds columns at the end.
SCHEMA = pa.schema(
    [
        ("benchmark", pa.string()),
        ("graph", pa.string()),
        ("s", pa.int64()),
        ("solver", pa.string()),
        ("problem", pa.string()),
        ("status", pa.string()),
        ("size", pa.int64()),
        ("vertices", pa.list_(pa.string())),
        ("upper_bound", pa.int64()),
        ("verified", pa.bool_()),
        ("n", pa.int64()),
        ("m", pa.int64()),
        ("graph_sha256", pa.string()),
        ("initial_size", pa.int64()),
        ("reduced_n", pa.int64()),
        ("reduced_m", pa.int64()),
        ("nodes", pa.int64()),
        ("solve_seconds", pa.float64()),
        ("load_seconds", pa.float64()),
        ("heuristic_seconds", pa.float64()),
        ("cpu_seconds", pa.float64()),
        ("peak_rss_bytes", pa.int64()),
        ("timeout_seconds", pa.float64()),
        ("memory_limit_bytes", pa.int64()),
        ("heuristic_only", pa.bool_()),
        ("version", pa.string()),
        ("solver_fingerprint", pa.string()),
        ("host", pa.string()),
        ("cpu_model", pa.string()),
        ("started_at", pa.timestamp("us", tz="UTC")),
        ("message", pa.string()),
        ("run_number", pa.int64()),
        ("format_version", pa.int32()),
        # Format 2
        ("seed", pa.int64()),
        ("cpus", pa.int64()),
        ("sittings", pa.int64()),
        ("certified", pa.bool_()),
        ("trace", pa.list_(pa.struct(_TRACE_POINT))),
        # Not Parquet's maps, which each reader presents in another way.
        ("parameters", _NAMED_TEXTS),
        ("captured", pa.list_(pa.struct([("name", pa.string()), ("value", pa.float64())]))),
        ("log", pa.string()),
        # Format 3
        ("reading", pa.string()),
        ("graph_parameters", _NAMED_TEXTS),
        ("clock", pa.string()),
        ("budget_seconds", pa.float64()),
        ("certify_seconds", pa.float64()),
    ]
)
NO_ROWS = pa.Table.from_batches([], SCHEMA)
_NAMED_VALUES = ("parameters", "graph_parameters", "captured")
_DEFAULTS = {"cpus": 1, "sittings": 1, "certified": False, "clock": "wall"}  # of older formats
_ESSENTIAL = ("benchmark", "graph", "s", "solver", "status", "run_number", "format_version")


class DamagedFileError(Exception):
    """The bytes are not a whole Parquet file of records."""


class NewerFormatError(Exception):
    """The file comes from a later release, so rewriting it could drop fields."""


def to_table(records: Iterable[Record]) -> pa.Table:
    rows = [{name: getattr(record, name) for name in SCHEMA.names} for record in records]
    for row in rows:
        if row["message"]:  # it may quote a path that is not UTF-8
            row["message"] = row["message"].encode(errors="backslashreplace").decode()
        for name in _NAMED_VALUES:
            row[name] = list(row[name].items()) if row[name] else None
    return pa.Table.from_pylist(rows, schema=SCHEMA)


def to_records(table: pa.Table) -> list[Record]:
    return [_to_record(row) for row in table.to_pylist()]


def _to_record(row: dict[str, Any]) -> Record:
    if row.get("trace"):
        row["trace"] = [TracePoint(**point) for point in row["trace"]]
    for name in _NAMED_VALUES:
        if row.get(name):
            row[name] = {each["name"]: each["value"] for each in row[name]}
    return Record(**row)


def formats_in(table: pa.Table) -> set[int]:
    return set(table["format_version"].to_pylist()) - {None}  # `unique` is slow to import


def runs_of(table: pa.Table) -> list[Run]:
    columns = (table[name].to_pylist() for name in Run._fields)
    return list(map(Run._make, zip(*columns, strict=True)))


def runs_with(table: pa.Table, *names: str) -> Iterator[Any]:
    """Each row's run, followed by its values in these columns. Whole records take far longer."""
    return zip(runs_of(table), *(table[name].to_pylist() for name in names), strict=True)


def to_parquet(table: pa.Table) -> bytes:
    """In today's format, whichever the rows came in. Reading has given them its columns."""
    if formats_in(table) != {FORMAT_VERSION}:
        mark = _constant(FORMAT_VERSION, "format_version", len(table))
        table = table.set_column(SCHEMA.get_field_index("format_version"), "format_version", mark)
    return _written(table)


def joined(files: Iterable[bytes]) -> bytes:
    """Several files as one, with the columns that they have."""
    return _written(pa.concat_tables(map(_read, files), promote_options="default"))


def from_parquet(data: bytes) -> pa.Table:
    try:
        return _conform(_read(data))
    except (pa.ArrowException, OSError, ValueError) as error:
        raise DamagedFileError(str(error).partition("\n")[0]) from error


def _read(data: bytes) -> pa.Table:
    file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
    return file.read(use_threads=False)


def _written(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    large = len(table) > 16  # a sweep writes a file of a row or two for every run
    packing = {"compression": "zstd" if large else "none", "use_dictionary": large}
    pq.write_table(table, sink, write_page_checksum=True, **packing)
    return bytes(sink.getvalue())


def _conform(table: pa.Table) -> pa.Table:
    """The table in today's schema; a column that its format lacks gets its default."""
    present = set(table.column_names)
    if "format_version" in present and max(formats_in(table), default=0) > FORMAT_VERSION:
        raise NewerFormatError
    for name in _ESSENTIAL:
        if name not in present or table[name].null_count:
            raise DamagedFileError(f"it has no complete column {name!r}")
    columns = [
        table[name] if name in present else _constant(_DEFAULTS.get(name), name, len(table))
        for name in SCHEMA.names
    ]
    return pa.table(columns, schema=SCHEMA)


def _constant(value: Any, name: str, length: int) -> pa.Array:
    kind = SCHEMA.field(name).type
    if value is None:
        return pa.nulls(length, kind)
    # Built from bytes, because making an array of Python values imports pandas.
    if isinstance(value, str):
        offsets = array("i", range(0, len(value) * length + 1, len(value)))
        texts = map(pa.py_buffer, (offsets, value.encode() * length))
        return pa.Array.from_buffers(kind, length, [None, *texts])
    words = pa.py_buffer(int(value).to_bytes(8, sys.byteorder) * length)
    return pa.Array.from_buffers(pa.int64(), length, [None, words]).cast(kind)
