"""Listed sets by their labels: as lists, as lines and as files, a batch at a time."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from scp_ray.api.views.wording import quoted
from scp_ray.files import tidy_atomic_file
from scp_ray.graphs.labels import NumberLabels, as_people_sort
from scp_ray.graphs.model import LabelledGraph
from scp_ray.spreadsheets import delimited
from scp_solver.arrays import Vertices
from scp_solver.units.listing import Sets

SUFFIXES = (".parquet", ".csv", ".tsv")
_MEMBERS_PER_ROW_GROUP = 1 << 19

Write = Callable[[Sets], object]


def labelled(graph: LabelledGraph, sets: Sets, spell: Callable[[Any], Any]) -> Iterator[list[Any]]:
    """Each set as its members' spelled labels, in the order in which a person would sort them."""
    vertices, places = _in_order(graph, sets)
    words = np.fromiter(map(spell, graph.labels_of(vertices)), object, len(vertices))
    members = words[places].tolist()
    return (members[start:end] for start, end in pairwise(sets.offsets.tolist()))


@contextmanager
def file_of_sets(path: Path, graph: LabelledGraph, facts: Callable[[], object]) -> Iterator[Write]:
    """The file appears at the end, whole. Parquet stores the `facts` of then as its metadata."""
    with tidy_atomic_file(path.resolve()) as file:
        if path.suffix.lower() == ".parquet":
            yield from _parquet(file, graph, facts)
            return

        def write_rows(rows: Any) -> None:
            file.write(delimited(rows, path.suffix).encode(errors="backslashreplace"))

        write_rows([("size", "members")])
        yield lambda sets: write_rows(
            (len(words), " ".join(words))
            for words in labelled(graph, sets, lambda label: quoted(str(label)))
        )


def _parquet(file: BinaryIO, graph: LabelledGraph, facts: Callable[[], object]) -> Iterator[Write]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    # Without Arrow's own schema in the file, readers see plain lists of strings.
    members = pa.list_(pa.dictionary(pa.int32(), pa.string()))
    schema = pa.schema([("size", pa.int32()), ("members", members)])
    waiting: list[Sets] = []

    def flush() -> None:
        sizes = np.concatenate([np.diff(each.offsets) for each in waiting])
        offsets = np.concatenate([[0], sizes.cumsum()]).astype(np.int32)
        sets = Sets(offsets, np.concatenate([each.members for each in waiting]))
        waiting.clear()
        vertices, places = _in_order(graph, sets)
        labels = [graph.labels[each].encode(errors="backslashreplace") for each in vertices]
        values = pa.DictionaryArray.from_arrays(places, pa.array(labels, pa.string()), safe=False)
        writer.write_table(
            pa.table([sizes, pa.ListArray.from_arrays(offsets, values)], schema=schema)
        )

    def write(sets: Sets) -> None:
        waiting.append(sets)
        if sum(len(each.members) for each in waiting) >= _MEMBERS_PER_ROW_GROUP:
            flush()

    options = {"compression": "zstd", "store_schema": False, "write_statistics": ["size"]}
    with pq.ParquetWriter(file, schema, **options) as writer:
        yield write
        if waiting:
            flush()
        writer.add_key_value_metadata({"scp_ray.listing": json.dumps(facts())})


def _in_order(graph: LabelledGraph, sets: Sets) -> tuple[list[int], Vertices]:
    """The vertices that occur, sorted; and the members as places among them, each set ascending."""
    place = np.zeros(graph.n, np.int32)
    place[sets.members] = 1
    vertices: list[int] = np.flatnonzero(place).tolist()
    if not isinstance(graph.labels, NumberLabels):
        vertices.sort(key=lambda vertex: as_people_sort(graph.labels[vertex]))
    place[vertices] = np.arange(len(vertices))
    count, step = len(sets.offsets) - 1, max(len(vertices), 1)
    kind: Any = np.int32 if count * step < 1 << 31 else np.int64
    base = np.arange(0, count * step, step, dtype=kind).repeat(np.diff(sets.offsets))
    keys = base + place[sets.members]
    keys.sort()
    return vertices, (keys - base).astype(np.int32, copy=False)
