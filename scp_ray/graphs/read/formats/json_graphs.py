"""JSON: node-link as networkx, D3 and sigma.js write it, Cytoscape's, and lists of edges."""

import json
import re
from typing import Any

from scp_ray.graphs.read.edges import Edges, Labelling, Record
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.networks import labelled_nodes
from scp_ray.graphs.read.objects import from_rows
from scp_ray.graphs.read.text import Text

_NO_GRAPH = (
    "this JSON is neither node-link data (nodes, and links or edges), nor Cytoscape's elements, "
    "nor a list of edges"
)


def is_json(text: Text) -> object:
    return re.match(r'\{\s*["}]|\[\s*[\[{]', text.start)


def read_json(text: Text, edges: Edges) -> Labelling:
    content = text.whole()
    try:
        top = json.loads(content)
    except (ValueError, RecursionError) as error:
        reason = f"the JSON is damaged, cut short or more than one value: {error}"
        raise Refusal(reason) from error
    try:
        return _read(top, edges)
    except (TypeError, KeyError, AttributeError) as error:
        raise Refusal(_NO_GRAPH) from error


def _read(top: Any, edges: Edges) -> Labelling:
    if isinstance(top, dict) and not {"nodes", "edges", "links", "elements"} & set(top):
        top = top["graph"]  # JSON Graph Format
    if isinstance(top, list) and not (top and isinstance(top[0], dict) and "data" in top[0]):
        return from_rows([_spelled_ends(each) for each in top], edges)
    if isinstance(top, dict):
        edges.directions = bool(top.get("directed"))
        top = top.get("elements", top)
    if isinstance(top, list):  # Cytoscape's elements, all in one list
        links = [each for each in top if "source" in each["data"]]
        top = {"nodes": [each for each in top if "source" not in each["data"]], "edges": links}
    return _read_node_link(top, edges)


def _read_node_link(top: dict[str, Any], edges: Edges) -> Labelling:
    nodes = top.get("nodes", [])
    if isinstance(nodes, dict):
        nodes = [{"id": name, **data} for name, data in nodes.items()]
    nodes = [_flat(node) for node in nodes]
    key = next((key for key in ("id", "key", "name") if all(key in node for node in nodes)), None)
    names = [_label(node.pop(key)) if key else str(at) for at, node in enumerate(nodes)]
    ids = {name: number for number, name in enumerate(names)}
    if len(ids) < len(names):
        raise Refusal(f"two nodes have the same {key}")
    records = _records(top, names, key)
    edges.met(len(records))
    edges.add_records(records, ids)
    return labelled_nodes(edges, list(ids), dict(zip(names, nodes, strict=True)))


def _records(top: dict[str, Any], names: list[str], key: str | None) -> list[Record]:
    if "adjacency" in top:
        rows = zip(names, top["adjacency"], strict=False)
        return [(name, _label(link.pop("id")), link) for name, row in rows for link in row]
    listed = top.get("links") or top["edges" if "edges" in top else "links"]
    links = [_flat(link) for link in listed]
    sides = ("source", "target") if not links or "source" in links[0] else ("from", "to")
    ends = [link.pop(side) for link in links for side in sides]
    labels = _labels_of(ends, names, key)
    return list(zip(labels[::2], labels[1::2], links, strict=True))


def _labels_of(ends: list[Any], names: list[str], key: str | None) -> list[str]:
    labels, known = list(map(_label, ends)), set(names)
    if names and not known.issuperset(labels):
        # D3 refers to a node by its position, unless it is told to use the ids.
        if not all(type(end) is int and 0 <= end < len(names) for end in ends):
            stray = next(label for label in labels if label not in known)
            raise Refusal(f"an edge ends at {stray!r:.60}, which is no node's {key or 'position'}")
        return [names[end] for end in ends]
    return labels


def _spelled_ends(item: Any) -> Any:
    """In a file, 7 and "7" are one vertex."""
    if not isinstance(item, list) or None in item[:2]:
        return item
    return [*map(_label, item[:2]), *item[2:]]


def _flat(item: Any) -> dict[str, Any]:
    """A node's or an edge's own keys, and those that its writer has nested."""
    if isinstance(item, list):
        return dict(zip(("source", "target", "weight"), item, strict=False))
    if not isinstance(item, dict):
        return {"id": item}
    if isinstance(item.get("data"), dict) and not {"id", "source"} & set(item):
        return dict(item["data"])
    nested = item.pop("attributes") if isinstance(item.get("attributes"), dict) else {}
    return {**nested, **item}


def _label(value: Any) -> str:
    if value in (None, ""):
        raise Refusal("a node has an empty id, or an edge an empty end")
    if isinstance(value, dict):  # D3 puts the nodes themselves into its links
        value = value["id"]
    return str(_tupled(value))


def _tupled(value: Any) -> Any:
    return tuple(map(_tupled, value)) if isinstance(value, list) else value
