"""Records as Arrow tables and Parquet bytes.

The schema is explicit: an inferred one breaks readers as soon as a column is null in a whole file.
"""

from collections.abc import Iterable

import pyarrow as pa
import pyarrow.parquet as pq

from scp_ray.results.record import FORMAT_VERSION, Instance, Record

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
    ]
)
_ESSENTIAL = (*Instance._fields, "status", "run_number", "format_version")


class DamagedFileError(Exception):
    """The bytes are not a whole Parquet file of records."""


class NewerFormatError(Exception):
    """The file comes from a later release, so rewriting it could drop fields."""


def to_table(records: Iterable[Record]) -> pa.Table:
    rows = [{name: getattr(record, name) for name in SCHEMA.names} for record in records]
    for row in rows:
        if row["message"]:  # it may quote a path that is not UTF-8
            row["message"] = row["message"].encode(errors="backslashreplace").decode()
    return pa.Table.from_pylist(rows, schema=SCHEMA)


def to_records(table: pa.Table) -> list[Record]:
    return [Record(**row) for row in table.to_pylist()]


def instances_of(table: pa.Table) -> list[Instance]:
    columns = (table[name].to_pylist() for name in Instance._fields)
    return [Instance(*row) for row in zip(*columns, strict=True)]


def to_parquet(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    large = len(table) > 16  # a sweep writes a file of a row or two for every instance
    packing = {"compression": "zstd" if large else "none", "use_dictionary": large}
    pq.write_table(table, sink, write_page_checksum=True, **packing)
    return bytes(sink.getvalue())


def from_parquet(data: bytes) -> pa.Table:
    try:
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
        return _conform(file.read(use_threads=False))
    except (pa.ArrowException, OSError, ValueError) as error:
        raise DamagedFileError(str(error).partition("\n")[0]) from error


def _conform(table: pa.Table) -> pa.Table:
    """The table in today's schema; a column that an older file lacks is null."""
    present = set(table.column_names)
    if "format_version" in present:
        versions = table["format_version"].drop_null().unique().to_pylist()
        if max(versions, default=0) > FORMAT_VERSION:
            raise NewerFormatError
    for name in _ESSENTIAL:
        if name not in present or table[name].null_count:
            raise DamagedFileError(f"it has no complete column {name!r}")
    columns = [
        table[field.name] if field.name in present else pa.nulls(len(table), field.type)
        for field in SCHEMA
    ]
    return pa.table(columns, schema=SCHEMA)
