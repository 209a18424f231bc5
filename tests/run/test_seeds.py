import networkx as nx
import numpy as np

from scp_ray import read_graph
from scp_ray.run import in_process
from scp_ray.run.renumbering import renumbered
from scp_solver.graph import from_edges
from tests.run.ways import here

NETWORK = nx.gnp_random_graph(50, 0.5, seed=1)
GRAPH = read_graph(NETWORK)


def test_a_renumbered_graph_has_the_same_edges():
    graph, originals = renumbered(GRAPH.graph, 3)
    numbers = np.argsort(originals)
    expected = from_edges(50, [(numbers[u], numbers[v]) for u, v in NETWORK.edges])
    assert all(map(np.array_equal, graph, expected))
    assert originals[:5].tolist() == [12, 39, 9, 47, 31], "a seed means the same on every machine"
    assert renumbered(from_edges(0, []), 3)[0].n == 0


def test_seeds_change_the_search_but_not_the_optimum():
    outcomes = [here(GRAPH, "scp-plus", 3, seed=seed) for seed in (None, 1, 2, 3, 1)]
    assert len({(outcome.status, outcome.size) for outcome in outcomes}) == 1
    nodes = [outcome.nodes for outcome in outcomes]
    assert len(set(nodes)) > 2 and nodes[1] == nodes[4]


def test_the_solver_gets_the_seed(monkeypatch):
    seeds, honest = [], in_process.Search
    monkeypatch.setattr(in_process, "Search", lambda *a: seeds.append(a[0].seed) or honest(*a))
    here(GRAPH, "scp-plus", 2, seed=7)
    assert set(seeds) == {7}


def test_required_and_excluded_vertices_keep_their_meaning_under_a_seed():
    plain, seeded = (
        here(GRAPH, "scp-plus", 2, required=(7,), excluded=(0, 3), seed=seed) for seed in (None, 5)
    )
    assert seeded.size == plain.size and 7 in seeded.members and not {0, 3} & set(seeded.members)
