"""Graphs from Python objects. Results name the caller's own nodes."""

import sys
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain, count, pairwise, zip_longest
from typing import Any

import numpy as np

from scp_ray.graphs.read.edges import Edges, Labelling, Record
from scp_ray.graphs.read.frames import from_array, from_columns, from_pandas
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.matrices import cells_of, numbered_matrix
from scp_ray.graphs.read.networks import labelled_nodes
from scp_ray.graphs.read.tables.table import spelling
from scp_ray.graphs.read.tables.words import has_usual_pair


def convert(source: Any, edges: Edges) -> Labelling:
    """A graph of networkx or igraph, a matrix, a table, neighbours by node, or edge pairs."""
    edges.format = type(source).__module__.partition(".")[0]
    if _is_instance(source, "networkx", "Graph"):
        return _from_networkx(source, edges)
    if _is_instance(source, "igraph", "Graph"):
        return _from_igraph(source, edges)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(source):
        return numbered_matrix(cells_of(source), 0, edges)
    if _is_instance(source, "pandas", "Series") and source.map(_is_collection).all():
        is_pairs = source.index.name is None and source.index.dtype.kind == "i"
        return convert(list(source) if is_pairs else source.to_dict(), edges)
    if _is_instance(source, "pandas", "DataFrame") or _is_instance(source, "pandas", "Series"):
        return from_pandas(source, edges)
    if _is_instance(source, "polars", "LazyFrame"):
        source = source.collect()
    if hasattr(source, "__arrow_c_stream__") and hasattr(source, "schema"):
        import pyarrow

        table = pyarrow.table(source)
        return from_columns(table.column_names, table.columns, edges)
    if isinstance(source, np.ndarray):
        return from_array(source, edges)
    return _from_collection(source, edges)


def _is_instance(source: object, module: str, name: str) -> bool:
    """Imports nothing: if the module is not loaded, no object can be of its class."""
    return isinstance(source, getattr(sys.modules.get(module), name, ()))


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _add(records: Iterable[Record], ids: dict[Any, int], edges: Edges) -> list[Any]:
    edges.add_records(records, ids)
    edges.met(edges.listed)
    return list(ids)


def _from_networkx(source: Any, edges: Edges) -> Labelling:
    edges.format, edges.directions = "networkx", source.is_directed()
    ids = _add(source.edges(data=True), {node: at for at, node in enumerate(source)}, edges)
    return labelled_nodes(edges, ids, dict(source.nodes(data=True)))


def _from_igraph(source: Any, edges: Edges) -> Labelling:
    ids = list(range(source.vcount()))
    edges.format, edges.directions = "igraph", source.is_directed()
    edges.met(source.ecount())
    if source.es.attributes():
        records = ((edge.source, edge.target, _present(edge.attributes())) for edge in source.es)
        edges.add_records(records, dict(zip(ids, ids, strict=True)))
    else:
        edges.add(*np.array(source.get_edgelist(), np.int32).reshape(-1, 2).T)
    names = source.vs["name"] if "name" in source.vs.attributes() else None
    data = {each.index: _present(each.attributes()) for each in source.vs if source.vs.attributes()}
    return labelled_nodes(edges, ids, data, names)


def _present(attributes: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in attributes.items() if value is not None}


def _from_collection(source: Any, edges: Edges) -> Labelling:
    # networkx's `graph.edges` is a set of pairs, and also a mapping from them to their attributes.
    if isinstance(source, Mapping) and not isinstance(source, Set):
        _check_neighbours(source)
        edges.format = "neighbours"
        return Labelling(
            _add(_mapping_records(source), {n: at for at, n in enumerate(source)}, edges)
        )
    if not _is_collection(source):
        raise Refusal(
            f"cannot read a graph from {type(source).__name__}: give a path, an open file, a "
            "networkx or igraph graph, a matrix, a data frame or edge pairs"
        )
    edges.format = "pairs"
    return from_rows(list(source), edges)


def from_rows(items: Sequence[Any], edges: Edges) -> Labelling:
    """Pairs of nodes, perhaps with a weight or a mapping of attributes; or the rows of a table."""
    if items and all(isinstance(item, Mapping) for item in items):
        names = list(dict.fromkeys(chain(*items)))
        return from_columns(names, [[item.get(name) for item in items] for name in names], edges)
    rows, options = list(map(_checked_row, count(), items)), edges.options
    fields = getattr(items[0], "_fields", None) if items else None
    if any((fields, options.columns, options.two_mode, options.missing)) or _is_table(rows):
        return from_columns(fields, list(zip_longest(*rows)), edges)
    return _from_pairs(rows, edges)


def _from_pairs(rows: list[tuple[Any, ...]], edges: Edges) -> Labelling:
    try:
        nodes = _add(((row[0], row[1], _attributes(row)) for row in rows), {}, edges)
    except TypeError as error:
        raise Refusal(f"an edge's end must be one vertex; explode it first ({error})") from error
    if not all(spelling(node) or isinstance(node, str) for node in nodes):
        raise Refusal("an edge has a missing end")
    return Labelling(nodes)


def _checked_row(position: int, item: Any) -> tuple[Any, ...]:
    is_row = isinstance(item, tuple) or (_is_collection(item) and not isinstance(item, Mapping))
    if len(row := tuple(item) if is_row else ()) < 2:
        raise Refusal(
            f"edge {position} is {item!r:.80}, not a pair of nodes with an optional weight"
        )
    return row


def _is_table(rows: list[tuple[Any, ...]]) -> bool:
    """Three values are an edge and its weight, unless they could be `itertuples` or three names."""
    wide = [row for row in rows if len(row) > 2 and not isinstance(row[-1], Mapping)]
    if not wide or any(len(row) > 3 or isinstance(row[2], str) for row in wide):
        return bool(wide)
    is_counted = all(type(a[0]) is type(b[0]) is int and a[0] < b[0] for a, b in pairwise(rows))
    return len(rows) == 3 or (is_counted and len(rows) > 4)


def _attributes(row: tuple[Any, ...]) -> Mapping[Any, Any]:
    if len(row) == 2 or row[-1] is None:
        return {}
    return row[-1] if isinstance(row[-1], Mapping) else {"weight": row[2]}


def _check_neighbours(mapping: Mapping[Any, Any]) -> None:
    """Refuses the other ways to keep edges in a mapping, which would read as a wrong graph."""
    values = [each for each in mapping.values() if isinstance(each, Collection)]
    if not mapping or len(values) < len(mapping):
        return
    if any(isinstance(node, Hashable) and node in mapping for node in chain(*values)):
        return
    are_pairs = all(isinstance(key, tuple) and len(key) == 2 for key in mapping)
    if are_pairs and not any(isinstance(node, tuple) for node in chain(*values)):
        raise Refusal("this mapping's keys look like edges; if they are, pass list(mapping)")
    if _are_columns(list(map(str, mapping)), values):
        raise Refusal(
            "this mapping looks like a table; pass a data frame, or zip(sources, targets)"
        )


def _are_columns(keys: list[str], values: list[Collection[Any]]) -> bool:
    """Columns are equally long, and repeat values, or are all keyed by the rows' numbers."""
    rows = [list(map(str, each)) for each in values if isinstance(each, Mapping)]
    if {"data", "nodes"} & set(keys) or any(map(has_usual_pair, [keys, *rows[:1]])):
        return True
    repeat = any(len(set(map(str, each))) < len(each) for each in values)
    are_keyed = len(rows) > 1 and len(rows[0]) > 3 and rows == rows[:1] * len(rows)
    return len(set(map(len, values))) == 1 < len(keys) < 100 and (repeat or are_keyed)


def _mapping_records(neighbours: Mapping[Any, Any]) -> Iterator[Record]:
    for node, others in neighbours.items():
        if not _is_collection(others):
            raise Refusal(f"the neighbours of {node!r} must be a collection, not {others!r}")
        for other in others:
            if not isinstance(other, Hashable):
                raise Refusal(f"a neighbour of {node!r} is {other!r:.60}, which can be no node")
            data = others[other] if isinstance(others, Mapping) else {}
            yield node, other, data if isinstance(data, Mapping) else {"weight": data}
