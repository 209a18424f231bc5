import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from scp_ray.errors import InputError
from scp_ray.graphs.read import read_graph
from tests.graphs.writers import edge_set

PAIRS = [(0, 1), (2, 1), (1, 0), (3, 2)]


@pytest.mark.parametrize(
    "source",
    [
        PAIRS,
        iter(PAIRS),
        [(u, v, 0.5) for u, v in PAIRS],
        np.array(PAIRS),
        {0: [1], 2: {1, 3}},
        nx.MultiDiGraph(PAIRS),
        igraph.Graph(PAIRS),
        scipy.sparse.coo_array(([1, 2, 1, 0], ([0, 2, 3, 0], [1, 1, 2, 3])), (4, 4)),
        scipy.sparse.lil_matrix(nx.to_numpy_array(nx.path_graph(4))),
        pd.DataFrame([(9, *pair) for pair in PAIRS], columns=["weight", "source", "target"]),
    ],
)
def test_objects_give_the_graph_that_a_file_gives(source, read_bytes):
    graph = read_graph(source)
    assert graph.labels_of(range(4)) == [0, 1, 2, 3]
    assert graph.sha256 == read_bytes("0 1\n1 2\n2 3\n").sha256


def test_the_callers_own_nodes_come_back():
    nodes = [object(), (1, 2), 1, "1"]
    source = nx.path_graph(nodes)
    source.add_node("alone")
    graph = read_graph(source)
    assert edge_set(graph) == set(map(frozenset, source.edges))
    assert graph.labels_of(graph.indices_of([*nodes, "alone"])) == [*nodes, "alone"]
    with pytest.raises(InputError, match="no vertex labelled 'nobody'"):
        graph.indices_of(["nobody"])


def test_igraph_names_are_labels_in_objects_and_files(tmp_path):
    source = igraph.Graph.TupleList([("ann", "bo"), ("bo", "cy")])
    source.write_graphml(str(tmp_path / "a"))
    source.write_gml(str(tmp_path / "b"))
    for each in (source, tmp_path / "a", tmp_path / "b"):
        assert read_graph(each).labels_of(range(3)) == ["bo", "cy", "ann"]


@pytest.mark.parametrize(
    "source", [7, ["ab"], [(1,)], [(1, None)], [([1], 2)], np.eye(3), scipy.sparse.eye(2, 3)]
)
def test_what_is_no_graph_is_refused(source):
    with pytest.raises(InputError):
        read_graph(source)


@pytest.mark.parametrize(
    "graph", [nx.karate_club_graph(), nx.grid_2d_graph(2, 3), nx.path_graph(3), nx.path_graph("ab")]
)
@pytest.mark.parametrize(
    "view",
    [lambda g: g.edges, lambda g: nx.MultiGraph(g).edges, lambda g: g.adj, nx.to_pandas_adjacency],
)
def test_views_of_a_networkx_graph_are_that_graph(graph, view):
    assert edge_set(read_graph(view(graph))) == set(map(frozenset, graph.edges))


@pytest.mark.parametrize(
    "source", [{"source": [1, 2], "target": [2, 3]}, {(1, 2): {"weight": 1}, (2, 3): {}}]
)
def test_a_mapping_of_edges_is_not_read_as_neighbours(source):
    with pytest.raises(InputError, match="this mapping"):
        read_graph(source)


def test_an_unknown_home_folder_is_a_missing_file():
    with pytest.raises(InputError, match="No such file"):
        read_graph("~no-such-user/graph.csv")
