"""The one table of any solutions, with a row for each set."""

from __future__ import annotations

import io
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import combinations
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

from scp_ray.api.found import Found
from scp_ray.api.views.wording import quoted
from scp_ray.graphs.labels import reading_order
from scp_ray.graphs.subgraph import edge_weights
from scp_ray.reports.writing import write_file
from scp_ray.spreadsheets import delimited

if TYPE_CHECKING:
    import pyarrow as pa

SUFFIXES = (".csv", ".tsv", ".parquet")
_LABELS = "labels"
_COLUMNS = {
    "s": "int64",
    "problem": "string",
    "solver": "string",
    "number": "int64",
    "containing": _LABELS,
    "size": "int64",
    "upper_bound": "int64",
    "status": "string",
    "connected_only": "bool",
    "connected": "bool",
    "connectivity": "int64",
    "density": "double",
    "mean_weight": "double",
    "members": _LABELS,
    "names": _LABELS,
}


def rows(solutions: Sequence[Found]) -> list[dict[str, Any]]:
    """The sets of one s and solver are numbered from 1, as in the table of memberships."""
    weights_of = cache(lambda graph: edge_weights(graph, range(graph.n)))
    numbers: Counter[tuple[int, str]] = Counter()
    table = []
    for each in solutions:
        numbers[each.s, each.solver] += 1
        graph, places = each.surroundings
        weights = weights_of(graph)
        pairs = combinations(sorted(places), 2) if weights else ()
        own = [weights[pair] for pair in pairs if pair in weights]
        order = reading_order(each.vertices)
        made = {
            "number": numbers[each.s, each.solver],
            "containing": list(map(str, each.containing)),
            "mean_weight": fmean(own) if own else None,
            "members": [str(each.vertices[place]) for place in order],
            "names": each.names and [each.names[place] for place in order],
        }
        table.append(
            {name: made[name] if name in made else getattr(each, name) for name in _COLUMNS}
        )
    return table


def to_arrow(solutions: Sequence[Found]) -> pa.Table:
    import pyarrow as pa

    kinds = {name: pa.list_(pa.string()) if k == _LABELS else k for name, k in _COLUMNS.items()}
    return pa.Table.from_pylist(rows(solutions), pa.schema(kinds))


def write(table: pa.Table, path: Path) -> None:
    if path.suffix.lower() == ".parquet":
        import pyarrow.parquet as pq

        pq.write_table(table, file := io.BytesIO())
        write_file(path, file.getvalue())
    else:
        lines = (map(_cell, row.values()) for row in table.to_pylist())
        write_file(path, delimited([table.column_names, *lines], path.suffix))


def _cell(value: object) -> object:
    return " ".join(map(quoted, value)) if isinstance(value, list) else value
