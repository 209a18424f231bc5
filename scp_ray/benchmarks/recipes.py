"""Graphs that come from Python: objects, functions that make one, and families of those.

A sweep makes them as it plans, and keeps them with its records. So no stored plan runs code to get
a graph, and a later version of a generator cannot change what was solved.
"""

import random
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scp_ray import user_code
from scp_ray.benchmarks.catalogue import Entry
from scp_ray.errors import InputError
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.grids import parse_grid, points_of
from scp_ray.messages import warn
from scp_ray.quantities import parse_s


@dataclass(frozen=True)
class Recipe(Entry):
    """An entry that is still to be made."""

    source: Any = field(default=None, compare=False)  # a graph, a function, or a function's name
    arguments: Mapping[str, Any] = field(default_factory=dict)


def family(benchmark: str, generator: Any, table: object, folder: Path) -> list[Entry]:
    """A graph for each point of the grid `table`."""
    if not isinstance(table, Mapping):
        raise InputError("grid takes a table of lists, such as { n = [50, 100], p = 0.3 }")
    if isinstance(seeds := table.get("seed"), str):
        table = {**table, "seed": parse_s(seeds, "seed")}
    source = generator if callable(generator) else user_code.located(generator, folder)
    return [
        Recipe(benchmark, name, parameters=point.texts, source=source, arguments=point.values)
        for name, point in points_of({benchmark: parse_grid(table)}).items()
    ]


def made(entry: Entry, reading: ReadOptions) -> Entry:
    """An entry that a plan can store. A recipe's graph is then in this machine's cache."""
    if not isinstance(entry, Recipe):
        return entry
    from scp_ray.graphs.cache import cached_graph
    from scp_ray.graphs.read import read_graph

    try:
        with _seeded(entry.name):
            source = user_code.load(entry.source) if isinstance(entry.source, str) else entry.source
            # networkx's `graph.edges` can be called too.
            is_maker = callable(source) and not hasattr(source, "__iter__")
            graph = read_graph(source(**entry.arguments) if is_maker else source, reading)
    except Exception as error:
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"the graph {entry.name} cannot be made: {cause}") from error
    if graph.objects is not None and len(set(map(str, graph.objects))) < graph.n:
        raise InputError(f"{entry.name}: records hold nodes as text, and two are spelled alike")
    for text in graph.notes:
        warn(f"{entry.name}: {text}")
    graph.notes = ()
    cached_graph(graph.sha256, None, lambda: graph)
    size: dict[str, Any] = {"n": graph.n, "m": graph.m, "sha256": graph.sha256}
    return Entry(entry.benchmark, entry.name, parameters=entry.parameters, **size)


@contextmanager
def _seeded(name: str) -> Iterator[None]:
    """A generator that takes no seed must give the same graph when its sweep is repeated."""
    import numpy as np

    before = random.getstate(), np.random.get_state()
    random.seed(seed := zlib.crc32(ascii(name).encode()))
    np.random.seed(seed)
    try:
        yield
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])
