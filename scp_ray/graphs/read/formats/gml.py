"""GML: keys and values, where a value may be a list of more in brackets."""

import html
import re
from typing import Any

from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.networks import labelled_nodes
from scp_ray.graphs.read.text import Text
from scp_ray.graphs.read.weights import typed

Items = list[tuple[str, Any]]

_TOKEN = re.compile(r'#.*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_WORDS = {"true": 1, "false": 0, "nan": float("nan"), "inf": float("inf"), "-inf": -float("inf")}
_DEEPEST = 100


def is_gml(text: Text) -> object:
    start = "\n".join(row.text[:1000] for row in text.rows[:10])
    return re.search(r'^[ \t]*(Creator "[^"]*" *)?graph\s*\[', start, re.M)


def read_gml(text: Text, edges: Edges) -> Labelling:
    graphs = [value for key, value in _parse(text.whole(), edges) if key == "graph"]
    if len(graphs) != 1 or not isinstance(graphs[0], list):
        raise Refusal("a GML file must hold one graph")
    edges.directions = ("directed", 1) in graphs[0]
    nodes, links = ([_data(v) for key, v in graphs[0] if key == k] for k in ("node", "edge"))
    data = {_take(node, "id"): node for node in nodes}
    if len(data) < len(nodes):
        raise Refusal("two nodes have the same id")
    ids = {node: number for number, node in enumerate(data)}
    edges.add_records(((_take(e, "source"), _take(e, "target"), e) for e in links), ids)
    if len(ids) > len(data):
        raise Refusal(f"an edge ends at {list(ids)[len(data)]!r:.60}, which is no node's id")
    names = [node.get("label", node.get("name")) for node in nodes]
    return labelled_nodes(edges, list(ids), data, names)


def _parse(content: str, edges: Edges) -> Items:
    def damage(reason: str, position: int) -> Refusal:
        line = content.count("\n", 0, position) + 1
        return Refusal(f"the GML is damaged or cut short: {reason}", line)

    lists: list[Items] = [[]]
    key = None
    for found in _TOKEN.finditer(content):
        token = found[0]
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(lists) > 1:
            lists.pop()
        elif key is None and token[0].isidentifier():
            key = token
        elif key is None or token == "]" or token.count('"') == 1 or len(lists) > _DEEPEST:
            raise damage(f"{token!r:.60} is out of place", found.start())
        else:
            lists[-1].append((key, value := _value(token)))
            if token == "[":
                lists.append(value)
                edges.met(key == "edge")
            key = None
    if key is not None or len(lists) > 1:
        raise damage("it ends within a list", len(content) - 1)
    return lists[0]


def _value(token: str) -> Any:
    if token == "[":
        return []
    if token[0] == '"':
        return re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), token[1:-1])
    if re.fullmatch(r"[+-]?\d{1,100}", token):
        return int(token)
    return _WORDS.get(token.lower().lstrip("+"), typed(token))


def _data(items: Any) -> dict[str, Any]:
    """A key that is repeated has a list of values."""
    values: dict[str, list[Any]] = {}
    for key, value in items if isinstance(items, list) else ():
        values.setdefault(key, []).append(_data(value) if isinstance(value, list) else value)
    return {key: each[0] if len(each) == 1 else each for key, each in values.items()}


def _take(data: dict[str, Any], key: str) -> str:
    if not isinstance(value := data.pop(key, ""), str | int | float) or value == "":
        raise Refusal(f"the GML is damaged: a node or an edge lacks its one {key}")
    return str(value)
