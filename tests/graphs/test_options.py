"""Choosing columns, weights, labels and sheets; and the attributes that results carry back."""

import bz2
import io
import json
import random
import tempfile

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

from scp_ray.errors import InputError
from scp_ray.graphs.read import read_graph
from scp_ray.graphs.read.options import ReadOptions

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


@pytest.mark.parametrize("label", ["{}", "v{}", '"Zoë, {}"'])
@pytest.mark.parametrize("options", [{}, {"min_weight": 2}])
def test_the_scanner_reads_as_python_does(label, options, read_bytes, monkeypatch):
    rng = random.Random(label)
    weights = ["1", "2.5", "30", "0.01", "0", "0.0", "-0", "", "1e3", " 4"]
    lines = (
        f"{label.format(rng.randrange(900))},{label.format(rng.randrange(900))},{rng.choice(weights)}\n"
        for _ in range(6000)
    )
    text = "source,target,weight\n" + "".join(lines)
    scanned = read_bytes(text, **options)
    monkeypatch.setattr(rows, "SMALL_CHUNK_BYTES", 1 << 30)
    plain = read_bytes(text, **options)
    assert (scanned.sha256, scanned.account) == (plain.sha256, plain.account)
    assert scanned.notes == plain.notes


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
        ({"weight_column": "a"}, "holds ends"),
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


def test_zero_weights_count_with_a_warning(read_bytes):
    graph = read_bytes(TIES, weight_column="hours")
    assert graph.m == 4
    assert "1 of the 4 listed edges have weight 0" in graph.notes[-1]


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
