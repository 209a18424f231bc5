"""Formats that are not read. Each is refused by its name, as it could pass for an edge list."""

import re

from scp_ray.graphs.names import format_suffix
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
_LGL, _TGF = ("LGL", _BY_IGRAPH), ("TGF", "save it from yEd as GraphML")
_SUFFIXES = {".lgl": _LGL, ".tgf": _TGF}
# Patterns for the first lines, with their comments.
_SHAPES = {
    # A vertex and its degree, and then a line for each neighbour.
    r"(#.*\n)*+([^{\n]+\W\d+\n)+(?<!\{)[^\s,;|]+( [^\s,;|]+)??[\s,;|]\{.*\}(\n|\Z)": (
        "a multiline adjacency list",
        "networkx.read_multiline_adjlist reads it",
    ),
    r"(# \S+\n([^#\s,;|]+( [\d.e+-]+)?\n)+){2}": _LGL,  # sections of `# vertex` and neighbours
    r"(\d+( .*)?\n)++#\n\d+ \d+": _TGF,  # nodes, a lone #, and edges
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
    rows = "\n".join(row.text[:1000].strip() for row in text.rows[:10])
    head = "\n".join(line.text[:200].strip() for line in text.head)
    found = [what for mark, what in _KEYWORDS.items() if re.match(mark, rows, re.I | re.S)]
    found += [what for mark, what in _SHAPES.items() if re.match(mark, head)]
    found += [_SUFFIXES[suffix]] if (suffix := format_suffix(text.source.name)) in _SUFFIXES else []
    for name, advice in found:
        raise Refusal(
            f"this looks like {name}, which is not read; {advice} "
            "(if it is an edge list, pass --input-format edgelist)"
        )
