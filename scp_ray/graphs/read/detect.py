"""The table of formats, and how a file's content tells which one it is in."""

import re
from collections.abc import Callable
from typing import NamedTuple

from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.formats import (
    arrays,
    binary,
    dimacs,
    edge_list,
    excel,
    foreign,
    gml,
    json_graphs,
    matlab,
    metis,
    mtx,
    neighbours,
    pajek,
    parquet,
    xml_graphs,
)
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.source import Source
from scp_ray.graphs.read.text import Text


class Binary(NamedTuple):
    read: Callable[[Source, Edges], Labelling]
    is_marked: Callable[[Source], object]  # whether the content shows this format


class Textual(NamedTuple):
    read: Callable[[Text, Edges], Labelling]
    is_marked: Callable[[Text], object] = lambda _: False
    has_end: bool = False  # whether every file that is cut short is refused


def _starts(pattern: bytes) -> Callable[[Source], object]:
    return lambda source: re.match(pattern, source.head)


# The first whose mark a file has reads it. `options.FORMATS` has the same names.
BINARY = {
    "bin": Binary(binary.read_bin, _starts(rb"\x04\0\0\0")),
    "dimacs-binary": Binary(binary.read_dimacs_binary, _starts(binary.DIMACS_MAGIC)),
    "mat": Binary(matlab.read_mat, _starts(matlab.MAGIC)),
    "parquet": Binary(parquet.read_parquet, _starts(rb"PAR1[\0-\x1f]")),
    "excel": Binary(excel.read_workbook, excel.is_workbook),
    "npz": Binary(arrays.read_npz, arrays.is_npz),
    "npy": Binary(arrays.read_npy, _starts(rb"\x93NUMPY")),
}
TEXTUAL = {
    **dict.fromkeys(("graphml", "gexf"), Textual(xml_graphs.read_xml, xml_graphs.is_xml, True)),
    "json": Textual(json_graphs.read_json, json_graphs.is_json, True),
    "mtx": Textual(mtx.read_mtx, mtx.find_banner),
    "dimacs": Textual(dimacs.read_dimacs, dimacs.is_dimacs),
    "pajek": Textual(pajek.read_pajek, pajek.is_pajek),
    "gml": Textual(gml.read_gml, gml.is_gml, True),
    "adjlist": Textual(neighbours.read_adjacency_list, neighbours.networkx_mark),
    "sif": Textual(neighbours.read_sif, neighbours.is_sif),
    "metis": Textual(metis.read_metis),
    **dict.fromkeys(("edgelist", "csv", "tsv", "matrix"), Textual(edge_list.read_edge_list)),
}
_OF_TABLES = ("edgelist", "matrix", "adjlist")  # these also say what a workbook holds


def read_source(source: Source, edges: Edges) -> Labelling:
    if not source.head:
        raise Refusal("the file is empty")
    edges.notes += source.notes
    edges.details += (f"inside {container}" for container in source.containers)
    name = edges.options.input_format
    if name is None or name in _OF_TABLES:
        foreign.refuse_binary(source)
        name = next((each for each in BINARY if BINARY[each].is_marked(source)), name)
    if name is not None and name in BINARY:
        edges.format, edges.is_whole = name, True
        return BINARY[name].read(source, edges)
    return _read_text(_text(source, edges), name, edges)


def _read_text(text: Text, name: str | None, edges: Edges) -> Labelling:
    name = name or _marked(text, edges)
    edges.is_whole = bool(text.source.containers or (name and TEXTUAL[name].has_end))
    if name is not None:
        edges.format = name
        return TEXTUAL[name].read(text, edges)
    may_be_metis = edges.options.header is not False and not _is_for_tables(edges)
    return (may_be_metis and metis.try_metis(text, edges)) or edge_list.read_edge_list(text, edges)


def _text(source: Source, edges: Edges) -> Text:
    text = Text(source, edges.options.encoding)
    edges.heeded.add("encoding")
    if text.encoding == "windows-1252":
        edges.notes.append("the text is not UTF-8, and was read as Windows-1252; see --encoding")
    elif text.encoding != "utf-8":
        edges.details.append(f"encoded as {text.encoding}")
    if not text.start and not text.head:
        raise Refusal("the file is empty")
    return text


def _is_for_tables(edges: Edges) -> bool:
    return bool(edges.options.columns or edges.options.delimiter or edges.options.skip_rows)


def _marked(text: Text, edges: Edges) -> str | None:
    foreign.refuse_web_page(text)
    for name, reader in TEXTUAL.items():
        if name == "adjlist":  # from here on the marks are weak
            if _is_for_tables(edges) and not neighbours.networkx_mark(text):
                return None
            foreign.refuse_text(text)
        if reader.is_marked(text):
            return name
    return None
