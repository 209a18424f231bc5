import csv
import io
import random
import re

import networkx as nx
import pytest

from scp_ray.errors import InputError
from scp_ray.graphs.read import read_graph
from scp_ray.graphs.write import numbered
from scp_ray.graphs.write.subgraph import SUBGRAPH_SUFFIXES, subgraph_text
from scp_ray.spreadsheets import delimited
from tests.graphs.writers import edge_set, random_graph


@pytest.mark.parametrize("format", numbered.EXPORT_SUFFIXES)
def test_an_exported_graph_keeps_its_numbering(format, tmp_path, monkeypatch):
    monkeypatch.setattr(numbered, "_ARCS_AT_ONCE", 7)
    graph = read_graph(random_graph(random.Random(1))[1]).graph
    numbered.export_graph(graph, tmp_path / "g", format)
    back = read_graph(tmp_path / "g")
    assert [array.tolist() for array in back.graph] == [array.tolist() for array in graph]
    assert back.labels_of([0]) == [str(numbered.FIRST_EXPORTED_ID[format])]


def labelled(graph):
    return set(graph.labels_of(range(graph.n))), edge_set(graph)


def star_with(label):
    return read_graph(nx.Graph([("hub", label), ("hub", "other")]))


ODD_LABELS = [
    *(
        "two\nlines",
        "two\r\nlines",
        "x\r=1+1",
        "\x1b[31mred",
        "nul\0",
        "a\x85b\u2028c",
        "tab\there",
    ),
    *('"', 'say "hi", twice', "back\\", "#1", "%1", "*Edges", "a;b", "&amp;", "NA", "source", "图"),
]


@pytest.mark.parametrize("suffix", SUBGRAPH_SUFFIXES)
def test_a_subgraph_reads_back_the_same_or_is_refused(suffix, tmp_path):
    written = set()
    for label in ODD_LABELS:
        graph, file = star_with(label), tmp_path / f"g{suffix}"
        try:
            file.write_bytes(subgraph_text(graph, suffix).encode())
        except InputError as error:
            assert f"a {suffix} file cannot hold" in str(error) and str(error).isprintable()
        else:
            assert labelled(read_graph(file)) == labelled(graph), label
            written.add(label)
    assert {'say "hi", twice', "#1", "a;b", "图"} <= written


@pytest.mark.parametrize(("suffix", "label"), [(".net", "two\nlines"), (".graphml", "\x1b[31mred")])
def test_a_refusal_names_the_label(suffix, label):
    with pytest.raises(InputError, match=re.escape(repr(label))):
        subgraph_text(star_with(label), suffix)


def test_graphml_keeps_an_attribute_whole_or_refuses_it():
    def exported(text):
        graph = nx.path_graph(["a", "b"])
        graph.nodes["a"]["said"] = text
        return subgraph_text(read_graph(graph), ".graphml")

    assert nx.parse_graphml(exported("1\r2\u20283")).nodes["a"]["said"] == "1\r2\u20283"
    with pytest.raises(InputError, match="cannot hold"):
        exported("\x1b")


@pytest.mark.parametrize("suffix", SUBGRAPH_SUFFIXES)
@pytest.mark.parametrize("nodes", ["abc", [1, 2, 3]], ids=["words", "numbers"])
def test_a_member_without_edges_is_exported_too(suffix, nodes, tmp_path):
    graph, file = nx.empty_graph(nodes), tmp_path / f"g{suffix}"
    graph.add_edge(*nodes[:2], weight=2.5)
    file.write_text(subgraph_text(read_graph(graph), suffix))
    assert labelled(read_graph(file))[0] == set(map(str, nodes)) and read_graph(file).m == 1


@pytest.mark.parametrize("suffix", [".csv", ".tsv"])
@pytest.mark.parametrize("text", ["x\r=1+1", "x\n=1+1", "x;=1+1", "x,=1+1", "x\t=1+1", "\xa0=1+1"])
def test_no_part_of_a_cell_becomes_a_formula(suffix, text):
    table = delimited([["label", "n"], [text, 1]], suffix)
    for delimiter in ",;\t":
        first = [row[0] for row in csv.reader(io.StringIO(table, newline=""), delimiter=delimiter)]
        assert len(first) == 2 and "=1+1" in first[1] and not first[1].strip().startswith("=")
