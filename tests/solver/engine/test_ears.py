"""Sets with hardly a short cycle, in graphs so sparse that the ear rule decides."""

import random
from dataclasses import replace

import networkx as nx
import pytest

from scp_solver.graph import from_edges

from .harness import BALLS, finds, solve

WITHOUT = replace(BALLS, ear_vertices=0)


def among_noise(shape, seed):
    """Every vertex of the noise has four links or so, and so is no easier to rule out."""
    rng, n = random.Random(seed), 400
    size = len(shape)
    edges = [*nx.convert_node_labels_to_integers(shape).edges]
    edges += [(rng.randrange(size, n), rng.randrange(n)) for _ in range(2 * n + seed % 200)]
    name = rng.sample(range(n), n)
    return from_edges(n, [(name[u], name[v]) for u, v in edges])


def shapes():
    """The first two have the fewest vertices that their girth allows, so no walk is to spare."""
    yield from [nx.petersen_graph(), nx.heawood_graph(), nx.moebius_kantor_graph()] * 10
    yield from [nx.pappus_graph(), nx.dodecahedral_graph(), nx.chvatal_graph()] * 3
    for seed in range(150):
        shape = nx.random_regular_graph(3 + seed % 5 // 4, 10 + seed % 4 * 2, seed)
        if nx.node_connectivity(shape) == shape.degree[0]:
            yield shape


@pytest.mark.parametrize("solver", ["scp-plus", "plex-plus"])
def test_a_regular_set_of_high_girth_is_never_ruled_out(solver):
    outcomes = []
    for seed, shape in enumerate(shapes()):
        graph, s = among_noise(shape, seed), len(shape) - shape.degree[0]
        outcomes.append(finds(len(shape), graph, s, solver, techniques=BALLS, nodes=2000))
        assert outcomes[-1] is not False, seed
    assert outcomes.count(True) > 100


def test_ears_rule_out_most_roots_of_a_random_graph_and_change_no_optimum():
    nodes = {BALLS: 0, WITHOUT: 0}
    for seed in range(3):
        graph, s = from_edges(1500, nx.gnm_random_graph(1500, 5000, seed).edges), 8
        results = {each: solve(graph, s, techniques=each) for each in nodes}
        assert {result.upper_bound for result in results.values()} == {results[BALLS].size}, seed
        nodes = {each: nodes[each] + results[each].nodes for each in nodes}
    assert 2 * nodes[BALLS] < nodes[WITHOUT]
