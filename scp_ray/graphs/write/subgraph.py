"""A result's subgraph for other tools, with its labels, weights and attributes."""

import io
import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from scp_ray.errors import InputError
from scp_ray.graphs.model import Attributes, LabelledGraph
from scp_ray.graphs.read import read_graph
from scp_ray.graphs.subgraph import known_attributes
from scp_ray.spreadsheets import delimited, for_csv, quoted

_RESERVED_IN_GML = ("id", "label", "source", "target")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def subgraph_text(graph: LabelledGraph, suffix: str) -> str:
    """All of a small graph, in the format that `suffix` stands for.

    Raises InputError unless its vertices and edges would read back as they are.
    """
    # Without attributes, which could make a reader ask which columns or labels are meant.
    bare = replace(graph, names=None, find_attributes=None)
    if graph.n and (change := _change_on_reading(bare, suffix)):
        raise _refusal(suffix, change)
    return _WRITERS[suffix](graph)


def _refusal(suffix: str, what: str) -> InputError:
    return InputError(f"a {suffix} file cannot hold {what}; try another format, or .json")


def _change_on_reading(graph: LabelledGraph, suffix: str) -> str | None:
    labels, text = _labels(graph), _WRITERS[suffix](graph)
    stored = list(map(for_csv, labels)) if suffix in (".csv", ".tsv") else labels
    with tempfile.TemporaryDirectory(prefix="scp-ray-") as folder:
        file = Path(folder, f"subgraph{suffix}")
        file.write_bytes(text.encode(errors="backslashreplace"))
        try:
            back = read_graph(file)
        except InputError:
            odd = [label for label in labels if not label.isprintable()]
            return f"the label {odd[0]!r}" if odd else "this subgraph so that it can be read back"
    places = {label: place for place, label in enumerate(_labels(back))}
    for label, as_stored in zip(labels, stored, strict=True):
        if as_stored not in places:
            return f"the label {label!r}"
    there = [places[label] for label in stored]
    edges = {frozenset((there[u], there[v])) for u, v in _edges(graph)}
    is_same = back.n == graph.n and edges == set(map(frozenset, _edges(back)))
    return None if is_same else "this subgraph so that it reads back the same"


def to_networkx(graph: LabelledGraph, nodes: Sequence[Any]) -> Any:
    """All of a small graph, with `nodes` for its vertices."""
    import networkx

    result, known = networkx.Graph(), _attributes(graph)
    for vertex, node in enumerate(nodes):
        own = dict(known.vertices.get(vertex, {}))
        if graph.names and (name := graph.names[vertex]) and name not in own.values():
            own[_unused("name", own)] = name
        result.add_nodes_from([(node, own)])
    result.add_edges_from((nodes[u], nodes[v], own) for (u, v), own in known.edges.items())
    return result


def _attributes(graph: LabelledGraph) -> Attributes:
    """With an entry for every edge."""
    known = known_attributes(graph, range(graph.n))
    return known._replace(edges={edge: known.edges.get(edge, {}) for edge in _edges(graph)})


def _edges(graph: LabelledGraph) -> list[tuple[int, int]]:
    tails = np.repeat(np.arange(graph.n), np.diff(graph.graph.offsets)).tolist()
    return [(u, v) for u, v in zip(tails, graph.graph.neighbors.tolist(), strict=True) if u < v]


def _without_edges(graph: LabelledGraph) -> list[int]:
    return np.flatnonzero(np.diff(graph.graph.offsets) == 0).tolist()


def _unused(name: str, taken: Iterable[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _labels(graph: LabelledGraph) -> list[str]:
    return [graph.labels[vertex] for vertex in range(graph.n)]


def _table(graph: LabelledGraph, suffix: str) -> str:
    labels, edges = _labels(graph), _attributes(graph).edges
    names = dict.fromkeys(name for own in edges.values() for name in own)
    heading = ["source", "target"]
    for name in names:
        heading.append(_unused(name, heading))
    rows = ([labels[u], labels[v], *map(own.get, names)] for (u, v), own in edges.items())
    alone = ([labels[vertex], None, *[None] * len(names)] for vertex in _without_edges(graph))
    return delimited([heading, *rows, *alone], suffix)


def _weighted_lines(known: Attributes, fields: Sequence[object]) -> str:
    def weight(own: dict[str, Any]) -> str:
        value = own.get(known.weight or "")
        return f" {value}" if isinstance(value, int | float) else ""

    return "".join(f"{fields[u]} {fields[v]}{weight(own)}\n" for (u, v), own in known.edges.items())


def _edge_list(graph: LabelledGraph) -> str:
    """A vertex without edges gets a loop, as every reader of such lists expects two ends."""
    fields = [each if re.fullmatch(r"[\w.+-]+", each) else quoted(each) for each in _labels(graph)]
    known = _attributes(graph)
    for vertex in _without_edges(graph):
        known.edges[vertex, vertex] = {known.weight: 1} if known.weight else {}
    return f"# source target{' weight' if known.weight else ''}\n{_weighted_lines(known, fields)}"


def _pajek(graph: LabelledGraph) -> str:
    vertices = "".join(f"{place} {quoted(each)}\n" for place, each in enumerate(_labels(graph), 1))
    edges = _weighted_lines(_attributes(graph), range(1, graph.n + 1))
    return f"*Vertices {graph.n}\n{vertices}*Edges\n{edges}"


def _graphml(graph: LabelledGraph) -> str:
    import networkx

    result, file = to_networkx(graph, _labels(graph)), io.BytesIO()
    for *ends, own in (*result.nodes(data=True), *result.edges(data=True)):
        for text in map(str, (*ends, *own, *own.values())):
            if _NOT_IN_XML.search(text):
                raise _refusal(".graphml", f"the control character in {text!r}")
    networkx.write_graphml_xml(result, file)
    return file.getvalue().decode().replace("\r", "&#13;")  # XML reads a bare one as a newline


def _gml(graph: LabelledGraph) -> str:
    """GML's keys are plain words, and some have a meaning of their own."""
    import networkx

    result = to_networkx(graph, _labels(graph))
    for *_, attributes in (*result.nodes(data=True), *result.edges(data=True)):
        renamed: dict[str, Any] = {}
        for name, value in attributes.items():
            word = re.sub(r"^(?![A-Za-z])", "a", re.sub(r"[^A-Za-z0-9]", "_", name))
            renamed[_unused(word, (*_RESERVED_IN_GML, *renamed))] = value
        attributes.clear()
        attributes.update(renamed)
    return "\n".join(networkx.generate_gml(result)) + "\n"


_WRITERS: dict[str, Callable[[LabelledGraph], str]] = {
    ".graphml": _graphml,
    ".gml": _gml,
    ".net": _pajek,
    ".csv": partial(_table, suffix=".csv"),
    ".tsv": partial(_table, suffix=".tsv"),
    ".edges": _edge_list,
    ".edgelist": _edge_list,
}
SUBGRAPH_SUFFIXES = tuple(_WRITERS)
