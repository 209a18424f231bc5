"""Parquet tables, through pyarrow."""

from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.frames import column_of
from scp_ray.graphs.read.limits import Refusal, check_size
from scp_ray.graphs.read.source import Source
from scp_ray.graphs.read.tables.rows import read_table
from scp_ray.graphs.read.tables.table import InputTable


def read_parquet(source: Source, edges: Edges) -> Labelling:
    import pyarrow
    import pyarrow.parquet

    with source.seekable() as file:
        try:
            parquet = pyarrow.parquet.ParquetFile(file, page_checksum_verification=True)
            check_size(edges=(declared := parquet.metadata.num_rows))
            # pandas stores a frame's index after its columns.
            index = (parquet.schema_arrow.pandas_metadata or {}).get("index_columns", [])
            columns = []
            for name in sorted(parquet.schema_arrow.names, key=lambda name: name not in index):
                cells = parquet.read([name], use_threads=False).column(0)
                cells.validate(full=True)
                if len(cells) != declared:
                    raise ValueError(f"it declares {declared:,} rows, but has {len(cells):,}")
                columns.append(column_of("" if name == "__index_level_0__" else name, cells))
        except Refusal:
            raise
        except (pyarrow.ArrowException, OSError, ValueError, LookupError, OverflowError) as error:
            reason = " ".join(str(error).split())
            raise Refusal(f"the Parquet file is damaged or cut short: {reason}") from error
    return read_table(InputTable(columns, has_header=True), edges)
