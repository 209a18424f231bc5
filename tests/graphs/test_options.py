"""Choosing columns, weights, labels and sheets; and the attributes that results carry back."""

import bz2
import io
import json
import random
import tempfile
from functools import partial

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from scp_ray.errors import InputError
from scp_ray.graphs.read import detect, number_lines, options_that_give, read_graph
from scp_ray.graphs.read.formats import edge_list, large_tables
from scp_ray.graphs.read.options import FORMATS, ReadOptions
from scp_ray.graphs.subgraph import induced_graph
from tests.graphs import libraries
from tests.graphs.writers import as_edge_set, edge_set, tarred, written

TIES = "a,b,calls,hours\nann,bo,1,9\nbo,cy,5,2\ncy,ann,7,0\ncy,di,2,4\n"
WEIGHTED = [
    *("nx edgelist ' ' True", "nx edgelist ',' ['weight']", "nx gml", "nx graphml", "nx gexf"),
    *("nx pajek", "nx node-link", "nx cytoscape", "igraph graphml", "pandas edges xlsx"),
    *("pandas edges csv german", "pandas edges parquet", "pandas adjacency csv", "frame edges"),
    *("polars", "edge view", "triples", "dict of dicts", "mtx", "mtx dense", "npz csr", "savetxt"),
]


def edges(spelled):
    return as_edge_set(pair.split("-") for pair in spelled.split())


@pytest.mark.parametrize("way", WEIGHTED)
def test_the_minimum_weight_and_the_weights_of_what_is_kept(way, tmp_path):
    network = libraries.random_network(random.Random(way), "from 1", "real")
    path = tmp_path / "g"
    held = (libraries.LABELLED | libraries.NUMBERED | libraries.OBJECTS)[way](network, path)
    graph = read_graph(path if path.exists() else held, ReadOptions(min_weight=0.5))
    found = graph.attributes(range(graph.n))
    weights = {ends: data[found.weight] for ends, data in found.edges.items()}
    kept = {(u - 1, v - 1): w for u, v, w in network.edges(data="weight") if w >= 0.5}
    assert (graph.n, graph.m, weights) == (len(network), len(kept), pytest.approx(kept))
    assert "with weight under 0.5" in graph.account


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("source,target,weight", "{},{},{}"),
        ("source target weight", "{} \t{}  {} \n# so"),
        ("weight,source,target", '{2},"Zoë, {0}","Zoë, {1}"'),
        ("%%MatrixMarket matrix coordinate real general\n900 900 2000", "{} {} {}\n% so"),
        ("p edge 900 2000", "e {} {} {}\nc so"),
    ],
)
@pytest.mark.parametrize("options", [{}, {"min_weight": 0.1}])
def test_the_quick_ways_read_as_python_does(head, row, options, read_bytes, monkeypatch):
    rng = random.Random(row)
    weights = ["1", "2.5", "30", "0.01", "0", "0.0", "-0", "1e3", "-.5", "+2E-3", "1e-40"]
    weights += ["1.000000000000000056e-01", "0.09999999999999999", "0.30000000000000004"]
    ends = [(rng.randint(1, 900), rng.randint(1, 900)) for _ in range(2000)]
    text = "\n".join([head, *(row.format(*each, rng.choice(weights)) for each in ends)])

    def reading():
        graph = read_bytes(text, **options)
        return graph.sha256, graph.account, graph.notes, graph.attributes(range(graph.n))

    plain = reading()
    for module in (number_lines, edge_list):
        monkeypatch.setattr(module, "SCANNED_BYTES", 0)
    monkeypatch.setattr(edge_list, "START_BYTES", 0)
    monkeypatch.setattr(large_tables, "_ARROW_BYTES", 5000)
    monkeypatch.delattr(edge_list, "_data_rows")  # Python's way
    assert reading() == plain


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"weight_column": "calls", "min_weight": 5}, "bo-cy cy-ann"),
        ({"weight_column": 4, "min_weight": 4}, "ann-bo cy-di"),
        ({"columns": "B,calls"}, "bo-1 cy-5 ann-7 di-2"),
        ({"columns": (1, 4)}, "ann-9 bo-2 cy-0 cy-4"),
        ({"missing": "di"}, "ann-bo bo-cy cy-ann"),
    ],
)
def test_options_choose(options, expected, read_bytes):
    assert edge_set(read_bytes(TIES, **options)) == edges(expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_weight": 1}, "'calls' or 'hours'; --weight-column"),
        ({"min_weight": "much"}, "takes a number"),
        ({"weight_column": "call"}, "did you mean 'calls'"),
        ({"weight_column": "a", "columns": "a,b"}, "holds ends"),
        ({"columns": "a"}, "two names or positions"),
        ({"columns": "1,9"}, "no column 9"),
    ],
)
def test_a_wrong_option_is_named(options, message, read_bytes):
    with pytest.raises(InputError, match=message):
        read_bytes(TIES, **options)


def test_no_option_passes_without_a_word(read_bytes):
    with pytest.raises(InputError, match="needs weights"):
        read_bytes("1 2\n2 3\n", min_weight=1)
    graph = read_bytes("p edge 2 1\ne 1 2\n", columns="1,2", sheet="x", label_from="y")
    assert [note.split()[0] for note in graph.notes] == ["--columns", "--sheet", "--label-from"]


def test_a_weight_of_0_is_no_edge_but_in_a_graph(read_bytes):
    assert read_bytes(TIES, weight_column="hours").m == 3
    assert read_bytes(TIES, weight_column="hours", keep_zeros=True).m == read_bytes(TIES).m == 4
    network = nx.Graph([(1, 2, {"weight": 0})])
    writers = (nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek)
    files = [read_bytes(written(partial(write, network))) for write in writers]
    assert [graph.m for graph in (read_graph(network), *files)] == [1] * 5


@pytest.mark.parametrize("n", [0, 1, 7, 300])
def test_the_complement(n):
    network = nx.gnp_random_graph(n, 0.6, seed=n)
    graph = read_graph(network, ReadOptions(complement=True))
    assert graph.sha256 == read_graph(nx.complement(network)).sha256


def test_options_as_flags_and_as_values():
    options = ReadOptions(header=False, columns=["a b", "c,d"], missing="", delimiter="tab")
    assert (
        options.as_flags() == """--no-header --columns 'a b,"c,d"' --missing '' --delimiter tab"""
    )
    assert ReadOptions.of(json.loads(json.dumps(options.given()))) == options
    assert ReadOptions(keep_zeros=False, complement=False).given() == {}


def test_every_format_can_be_asked_for():
    assert {*detect.BINARY, *detect.TEXTUAL} == set(FORMATS)


def test_a_graph_knows_its_file(tmp_path):
    (path := tmp_path / "g").write_text(TIES)
    with path.open() as file:
        graphs = [read_graph(path), read_graph(file), induced_graph(read_graph(path), np.arange(2))]
    assert {graph.file_id for graph in graphs} == {(path.stat().st_dev, path.stat().st_ino)}
    assert read_graph(io.StringIO(TIES)).file_id is None


# The hashes are those that the release before these rules gives.
@pytest.mark.parametrize(
    ("text", "sha256", "flags"),
    [
        (
            "from,to,weight\na,b,1\nb,c,0\n",
            "ec434560e12e585dd8472f4d547ef15bec9662e2706adfaafdb7d3ab29487b6a",
            "--keep-zeros",
        ),
        (
            "who,whom\na,b\nb,c\n",
            "f91178bbe0d1e9732cbcf930cc6c66d0e251e5bf554364d2368bdef97b7081b4",
            "--no-header",
        ),
        (
            "from,to,n\na,b,1\nb,c,0\nTotal,,1\n",
            "ec434560e12e585dd8472f4d547ef15bec9662e2706adfaafdb7d3ab29487b6a",
            "--missing NA,Total --keep-zeros",
        ),
        (
            "from,to\nann,bo\nbo,NA\n",
            "09ae6c97c431905bf90c7301211e072580b49c549c478f346d30884d738da586",
            "--missing NA,Total",
        ),
        (
            "since,who,whom\n2001,a,b\n2002,b,c\n",
            "ec434560e12e585dd8472f4d547ef15bec9662e2706adfaafdb7d3ab29487b6a",
            "--columns 2,3",
        ),
        (
            "3\n0 1\n1 2\n",
            "da783c5db761f6c6a5be5793b7e55d90f61047b30f8c406ad499733d7cf081b3",
            "--skip-rows 1",
        ),
    ],
)
def test_the_options_that_give_a_stored_graph(text, sha256, flags):
    def read(options):
        return read_graph(io.StringIO(text), options)

    assert options_that_give(sha256, read, ReadOptions()).as_flags() == flags
    assert options_that_give("0" * 64, read, ReadOptions()) is None


def test_sides_that_share_numbers(read_bytes):
    text = "user_id,movie_id\n1,1\n1,2\n2,1\n"
    with pytest.raises(InputError, match="--two-mode"):
        read_bytes(text)
    assert edge_set(read_bytes(text, two_mode=True)) == edges("L:1-R:1 L:1-R:2 L:2-R:1")
    assert edge_set(read_bytes(text, two_mode=False)) == edges("1-2")


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml])
def test_names_stand_beside_ids_or_replace_them(write, read_bytes):
    network = nx.path_graph(["7", "8", "9"])
    nx.set_node_attributes(network, {"7": "Cy", "8": "Al", "9": "Bo"}, "name")
    nx.set_node_attributes(network, "red", "team")
    content = written(lambda file: write(network, file))
    graph = read_bytes(content)
    assert (graph.labels_of(range(3)), graph.names) == (["7", "8", "9"], ["Cy", "Al", "Bo"])
    assert graph.attributes([1]).vertices[1]["team"] == "red"
    assert edge_set(read_bytes(content, label_from="name")) == edges("Cy-Al Al-Bo")
    with pytest.raises(InputError, match="share the team"):
        read_bytes(content, label_from="team")


def test_a_sheet_is_chosen_or_asked_for(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "g.xlsx") as book:
        for name, pairs in {"2020": [(1, 2)], "2021": [(1, 2), (2, 3)]}.items():
            pd.DataFrame(pairs, columns=["from", "to"]).to_excel(book, sheet_name=name)
    assert read_graph(path, ReadOptions(sheet=2021)).m == 2
    with pytest.raises(InputError, match="'2020', '2021'; --sheet"):
        read_graph(path)


def matlab_7_3(file, matrix):
    """As MATLAB lays out a sparse matrix."""
    with h5py.File(file, "w", userblock_size=512) as root:
        group = root.create_group("A")
        group.attrs["MATLAB_sparse"] = matrix.shape[0]
        group.update(data=matrix.data, ir=matrix.indices, jc=matrix.indptr)
    file.seek(0)
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


PATH = scipy.sparse.csc_array(np.eye(4, k=1) + np.eye(4, k=-1))
VERTICES = "*Vertices 4\n1 1\n2 2\n3 3\n4 4\n"
NODES = "".join(f"node [ id {v} lit true far Inf ]\n" for v in range(1, 5))
LINKS = "".join(f"edge [ source {v} target {v + 1} ]\n" for v in range(1, 4))


@pytest.mark.parametrize(
    "content",
    [
        written(lambda file: scipy.io.savemat(file, {"A": PATH}, format="4")),
        written(lambda file: matlab_7_3(file, PATH)),
        bz2.compress(
            tarred({"x/meta.x": b"a: b", "x/out.x": b"% sym unweighted\n1 2\n2 3\n3 4\n"})
        ),
        f"*Partition p\n*Vertices 4\n1\n1\n2\n2\n*Network x\n{VERTICES}*Edges\n1 2\n2 3\n3 4\n",
        f"graph [\n{NODES}{LINKS}]\n",
        json.dumps([[1, 2], [2, 3], [3, 4]]),
    ],
    ids=["MATLAB 4", "MATLAB 7.3", "KONECT", "Pajek project", "odd GML", "JSON pairs"],
)
def test_further_formats(content, read_bytes):
    assert edge_set(read_bytes(content)) == edges("1-2 2-3 3-4")


@pytest.mark.parametrize("file", [io.StringIO(TIES), io.BytesIO(TIES.encode())])
def test_an_open_file_keeps_its_attributes_when_closed(file):
    with file:
        graph = read_graph(file)
    assert graph.attributes(graph.indices_of(["bo", "cy"])).edges == {
        (0, 1): {"calls": 5, "hours": 2}
    }


def test_a_full_temporary_folder_is_named(monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: open("/dev/full", "r+b"))  # noqa: PTH123, SIM115
    with pytest.raises(InputError, match=r"No space left.*TMPDIR"):
        read_graph(io.BytesIO(b"1 2\n" * 600_000))
