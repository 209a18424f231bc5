"""Formats that are not read. Each is refused by its name, as it could pass for an edge list."""

import re

from scp_ray.graphs.names import format_suffix
from scp_ray.graphs.read.formats.neighbours import networkx_mark
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.source import Source
from scp_ray.graphs.read.text import Text

_BY_GEPHI = "open it in Gephi, and export it as GraphML"
_BY_IGRAPH = "igraph.read(path).write_graphml(other) converts it"
_MAGIC = {
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive; unpack it first",
    rb"\x80[\x02-\x05]": "a pickle, which could run any code; load it in Python and pass the graph",
    rb"ARROW1|FEA1": "in Feather format; save it as Parquet",
    rb"\x89HDF|\x89PNG|%PDF-|SQLite format|RD[XA][23]\n|X\n\0\0": "in a format that holds no graph "
    "that is read; save its edges as CSV",
}
# Patterns for the start of the first lines that are not comments.
_KEYWORDS = {
    r"(/\*.*?\*/\s*)?(strict\s+)?(di)?graph\b(\s+(\w+|\"[^\"]*\"))?\s*\{": (
        "Graphviz DOT",
        _BY_GEPHI,
    ),
    r"(node|edge)def>": ("GDF", _BY_GEPHI),
    r"dl[\s,]+(n|nr|nc|nm|format)\s*[=\s]": ("UCINET DL", _BY_GEPHI),
    r"\*(node|tie) (data|properties)": ("NetDraw VNA", _BY_GEPHI),
    r"\(tlp\b": ("Tulip TLP", _BY_GEPHI),
    r"LEDA\.GRAPH": ("LEDA", "networkx.read_leda reads it"),
    r">>(graph|sparse|digraph)6<<|[:&]?[?-~]+\Z": ("graph6 or sparse6", "networkx reads it"),
    r"@prefix |<\w+:[^\s>]+> <\w+:[^\s>]+> [^\n]* \.(\n|\Z)": ("RDF", "save its triples as CSV"),
    r"(?![^\n]*source)[^\n]*shared name[^\n]*\n[^\n]* \([^\n()]+\) ": (
        "Cytoscape's edge table",
        "export the network as SIF or GraphML",
    ),
    r"(Weighted)?(AdjacencyGraph|EdgeArray)\n": ("PBBS", "save it as an edge list"),
    r"(graph|flowchart) (TD|TB|LR|RL|BT);?\n": ("Mermaid", "save it as an edge list"),
}


def refuse_binary(source: Source) -> None:
    for magic, what in _MAGIC.items():
        if re.match(magic, source.head):
            raise Refusal(f"the file is {what}")


def refuse_web_page(text: Text) -> None:
    if re.match(
        r"(<\?xml[^>]*>\s*)?<(!doctype html|html\s|(html|head|body|table)\b[^>]*>\s*<)",
        text.start,
        re.I,
    ):
        raise Refusal("this is a web page, not a graph")


def refuse_text(text: Text) -> None:
    start = "\n".join(row.text[:1000].strip() for row in text.rows[:10])
    found = [what for pattern, what in _KEYWORDS.items() if re.match(pattern, start, re.I | re.S)]
    if _is_multiline(text):
        found.append(("a multiline adjacency list", "networkx.read_multiline_adjlist reads it"))
    elif _is_lgl(text):
        found.append(("LGL", _BY_IGRAPH))
    elif _is_tgf(text):
        found.append(("TGF", "save it from yEd as GraphML"))
    for name, advice in found:
        raise Refusal(
            f"this looks like {name}, which is not read; {advice} "
            "(if it is an edge list, pass --input-format edgelist)"
        )


def _is_multiline(text: Text) -> bool:
    """networkx's: a vertex and its degree, and then a line for each neighbour."""
    rows = [row.text.strip() for row in text.rows]
    if len(rows) < 2 or not re.fullmatch(r"[^{]+\W\d+", rows[0]):
        return False
    if networkx_mark(text):
        return any(row.endswith("}") for row in rows)
    return any(re.fullmatch(r"[^\s,;|]+\s\{.*\}", row) for row in rows)


def _is_lgl(text: Text) -> bool:
    """`# vertex`, and then a line for each neighbour, perhaps with a weight."""
    heads = [line.text[2:].strip() for line in text.head if line.text.startswith("# ")]
    rows = [row.text.split() for row in text.rows]
    if not text.head[0].text.startswith("# ") or any(len(head.split()) != 1 for head in heads):
        return False
    if not all(len(row) == 1 or (len(row) == 2 and row[1][-1].isdigit()) for row in rows):
        return False
    if any(mark in row[0] for row in rows for mark in ",;|"):
        return False
    has_sections = len(heads) > len(text.preamble) and not {row[0] for row in rows}.isdisjoint(
        heads
    )
    is_bare = bool(rows) and all(len(row) == 1 for row in rows)
    return has_sections or is_bare or format_suffix(text.source.name) == ".lgl"


def _is_tgf(text: Text) -> bool:
    """A line for each node, a lone `#`, and a line for each edge."""
    mark = next((line.number for line in text.head if line.text.strip() == "#"), None)
    nodes = [row.text.split() for row in text.rows if mark is None or row.number < mark]
    ids = {node[0] for node in nodes}
    if not nodes or len(ids) < len(nodes):
        return False
    if format_suffix(text.source.name) == ".tgf":
        return True
    if mark is not None:
        ends = [row.text.split()[:2] for row in text.rows if row.number > mark]
        return bool(ends) and all(map(ids.issuperset, ends))
    is_named = all(node[0].isdecimal() and not node[-1].isdecimal() for node in nodes)
    return is_named and any(b"\n#\n" in b"\n" + chunk for _, chunk in text.chunks())
