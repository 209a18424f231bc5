"""GraphML and GEXF, which both are <node> and <edge> elements with declared attributes."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.parsers import expat

from scp_ray.graphs.read.edges import Edges, Labelling, Record
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.networks import labelled_nodes
from scp_ray.graphs.read.options import parse_read_option
from scp_ray.graphs.read.text import CHUNK_BYTES, Text
from scp_ray.graphs.read.weights import weights_among

_TYPES = {
    **dict.fromkeys(("int", "integer", "long"), int),
    **dict.fromkeys(("float", "double"), float),
    "boolean": lambda text: text.strip().lower() in ("true", "1"),
}
_TEXTS = ("data", "default", "NodeLabel")  # the elements whose text is a value
_PARENTS = ("graph", "nodes", "edges")


def is_xml(text: Text) -> object:
    return re.match(r"<\?xml|<!--|<!DOCTYPE|<(\w+:)?(graphml|gexf|graph)[\s>]", text.start)


class _Elements:
    """Collects nodes and edges as expat streams the elements."""

    def __init__(self, edges: Edges) -> None:
        self.format = ""
        self.ids: dict[str, int] = {}
        self.nodes: dict[str, dict[str, Any]] = {}
        self.records: list[Record] = []  # the edges that have ended
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = lambda text: self._text.append(text)
        self.parser.EntityDeclHandler = self._refuse_entity
        self._edges = edges
        self._open: list[tuple[str, dict[str, str]]] = [("", {})]
        self._owners: list[tuple[str, dict[str, Any]]] = []  # the open nodes and edges
        self._keys: dict[tuple[str, str], tuple[str, Any]] = {}  # by owner and id: name and type
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self._text: list[str] = []
        self._graphs = 0
        self._dynamic: set[str] = set()  # weights that may have several values
        self._given: set[str] = set()  # those that the open edge has had

    def _refusal(self, reason: str) -> Refusal:
        return Refusal(reason, self.parser.CurrentLineNumber)

    def _refuse_entity(self, *_: Any) -> None:
        raise self._refusal("XML entities are not read, as they can expand without end")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, (parent, above) = name.rpartition(":")[2], self._open[-1]
        self._open.append((tag, attributes))
        if tag in _TEXTS:
            self._text = []
        if not parent:
            self._start_root(name, tag)
        elif parent in _PARENTS and tag in ("node", "edge", "hyperedge"):
            self._start_owner(tag, attributes)
        elif tag == "graph" and parent == self.format:
            self._graphs += 1
            if self._graphs > 1:
                raise self._refusal("a second graph starts here; a file must hold one")
            self._edges.directions |= "directed" in attributes.values()
        elif tag in ("key", "attribute"):
            self._declare(attributes, above)
        elif tag == "attvalue" and self._owners:
            key = attributes.get("for") or attributes.get("id", "")
            self._set(*self._owners[-1], key, attributes.get("value", ""))
        self._edges.met(tag == "edge" and "source" in attributes)

    def _start_root(self, name: str, tag: str) -> None:
        if tag == "graph":
            raise self._refusal("this looks like XGMML, which is not read; export it as GraphML")
        if tag not in ("graphml", "gexf"):
            raise self._refusal(f"this is XML, but <{name}> is not GraphML or GEXF")
        self.format = tag

    def _declare(self, key: dict[str, str], above: dict[str, str]) -> None:
        title = key.get("attr.name") or key.get("title", "")
        kind = _TYPES.get(key.get("attr.type") or key.get("type", ""), str)
        for owner in self._owners_of(key, above) if title else ():
            is_weight = self.format == "gexf" and (owner, title.lower()) == ("edge", "weight")
            name = "weight" if is_weight and self._edges.options.weight_column != title else title
            self._keys[owner, key.get("id", "")] = (name, kind)
            is_used = self._edges.options.weight_column == name or weights_among([name])
            if owner == "edge" and is_used and above.get("mode") == "dynamic":
                self._dynamic.add(name)

    def _owners_of(self, key: dict[str, str], above: dict[str, str]) -> list[str]:
        scope = key.get("for") or above.get("class", "all")
        return [owner for owner in self._defaults if scope in (owner, "all")]

    def _start_owner(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "hyperedge":
            raise self._refusal("hyperedges are not read")
        for name in ("id",) if tag == "node" else ("source", "target"):
            if name not in attributes:
                raise self._refusal(f"<{tag}> has no attribute {name!r}")
        data, self._given = dict(self._defaults[tag]), set()
        self._owners.append((tag, data))
        if "label" in attributes:
            data["label"] = attributes["label"]
        if "weight" in attributes:
            data["weight"] = _converted(float, attributes["weight"])
        if tag == "node" and attributes["id"].strip():
            self.ids.setdefault(attributes["id"], len(self.ids))
            self.nodes[attributes["id"]] = data
        elif tag == "edge":
            kinds = attributes.get("directed"), attributes.get("type")
            self._edges.directions |= kinds[0] == "true" or kinds[1] == "directed"

    def _end(self, _: str) -> None:
        tag, attributes = self._open.pop()
        parent, above = self._open[-1]
        if parent in _PARENTS and tag in ("node", "edge"):
            data = self._owners.pop()[1]
            if tag == "edge":
                self._end_edge(attributes["source"], attributes["target"], data)
        elif tag == "data" and parent in ("node", "edge") and self._owners:
            self._set(*self._owners[-1], attributes.get("key", ""), "".join(self._text))
        elif tag == "NodeLabel" and self._owners and (label := "".join(self._text).strip()):
            self._owners[-1][1].setdefault("label", label)  # yEd's
        elif tag == "default" and parent in ("key", "attribute"):
            for owner in self._owners_of(above, self._open[-2][1]):
                self._set(owner, self._defaults[owner], above.get("id", ""), "".join(self._text))
        if tag in (*_TEXTS, "node", "edge"):
            self._text = []

    def _end_edge(self, tail: str, head: str, data: dict[str, Any]) -> None:
        if tail.strip() and head.strip():
            self.records.append((tail, head, data))
            return
        self._edges.skip(1, "empty end")
        for end in filter(str.strip, (tail, head)):
            self.ids.setdefault(end, len(self.ids))

    def _set(self, owner: str, data: dict[str, Any], key: str, text: str) -> None:
        name, kind = self._keys.get((owner, key), (key, str))
        if not text.strip():
            return
        value = _converted(kind, text)
        if name in self._given and data[name] != value and self._edges.options.filters:
            raise self._refusal(f"{name!r} is dynamic, with several values for a filter to go by")
        self._given |= self._dynamic & {name}
        data[name] = value


def _converted(kind: Any, text: str) -> Any:
    with suppress(ValueError):
        return kind(text)
    return text


def read_xml(text: Text, edges: Edges) -> Labelling:
    declared = re.match(r"""<\?xml[^>]*encoding=["']([\w-]+)""", text.start)
    if declared and text.encoding == "windows-1252" and "utf" not in declared[1].lower():
        text = Text(text.source, parse_read_option("encoding", declared[1]))
    reader = _Elements(edges)
    is_gexf = bool(re.search(r"<(\w+:)?gexf\b", text.start))  # Gephi leaves out a weight of 1
    edges.add_records(_records(text, reader), reader.ids, 1.0 if is_gexf else None)
    edges.format, ids, names = reader.format, list(reader.ids), None
    if reader.format == "graphml" and all(re.fullmatch(r"n\d+", node) for node in ids):
        names = [reader.nodes.get(node, {}).get("name") for node in ids]  # igraph numbers its ids
    return labelled_nodes(edges, ids, reader.nodes, names)


def _records(text: Text, reader: _Elements) -> Iterator[Record]:
    with text.open() as file:
        block = file.read(CHUNK_BYTES).lstrip("\ufeff \t\n")
        while block:
            following = file.read(CHUNK_BYTES)
            try:
                reader.parser.Parse(block.encode(), not following)
            except expat.ExpatError as error:
                reason = f"the XML is damaged or cut short: {expat.ErrorString(error.code)}"
                raise Refusal(reason, error.lineno) from error
            yield from reader.records
            reader.records.clear()
            block = following
