"""The published solvers against brute force, each other, and confirmed answers."""

import random

import pytest

from scp_solver.graph import from_edges
from scp_solver.problems import BUNDLE, PROBLEMS, problem_of
from scp_solver.run import warm_up
from tests.oracles import is_bundle, largest_bundle, random_graph

from .helpers import (
    BUNDLE_SOLVERS,
    DEFECTIVE_SOLVERS,
    edges_of,
    largest_defective_clique,
    missing_edges,
    solve,
    uniform_graph,
)

SMALL_REAL_GRAPHS = {
    "MANN_a9", "adjnoun", "bio-celegans", "bio-diseasome", "c-fat200-1", "c-fat200-5",
    "c-fat500-1", "ca-GrQc", "ca-netscience", "chesapeake", "delaunay_n10", "hamming6-4",
    "ia-enron-only", "ia-infect-hyper", "johnson8-2-4", "lesmis", "rt-retweet", "soc-dolphins",
    "soc-karate", "soc-wiki-Vote", "socfb-Caltech36", "tech-routers-rf", "web-polblogs",
}  # fmt: skip


def test_bundle_solvers_agree_with_brute_force():
    for seed in range(1200):
        graph, s = random_graph(seed, 1, 13), 1 + seed % 7
        optimum = largest_bundle(graph, s)
        for name in BUNDLE_SOLVERS:
            result = solve(name, graph, s)
            assert (result.size, result.upper_bound) == (optimum, optimum), (name, seed)
            assert is_bundle(graph, result.members, s), (name, seed)


def test_defective_solvers_agree_with_brute_force():
    for seed in range(1000):
        graph, s = random_graph(seed, 1, 18), 1 + seed % 9
        optimum = largest_defective_clique(graph, s)
        for name in DEFECTIVE_SOLVERS:
            result = solve(name, graph, s)
            assert (result.size, result.upper_bound) == (optimum, optimum), (name, seed)
            assert missing_edges(graph, result.members) <= s, (name, seed)


def test_bundle_solvers_agree_on_graphs_beyond_brute_force():
    for seed in range(60):
        graph, s = random_graph(seed, 20, 28), 2 + seed % 4
        results = [solve(name, graph, s) for name in BUNDLE_SOLVERS]
        assert len({(result.size, result.upper_bound) for result in results}) == 1, seed
        assert all(BUNDLE.accepts(graph, result.members, s) for result in results), seed


@pytest.mark.parametrize("name", BUNDLE_SOLVERS + DEFECTIVE_SOLVERS)
def test_the_best_of_many_components_is_found_across_word_boundaries(name):
    problem = problem_of(name).name
    oracle = largest_bundle if problem == "bundle" else largest_defective_clique
    for seed in range(6):
        s = 2 + seed % 2
        pieces = [uniform_graph((seed << 8) + index, 9, 0.6) for index in range(16)]
        names = random.Random(seed).sample(range(144), 144)
        edges = [
            [names[9 * index + end] for end in edge]
            for index, piece in enumerate(pieces)
            for edge in edges_of(piece)
        ]
        graph = from_edges(144, edges)
        result = solve(name, graph, s)
        assert result.size == result.upper_bound == max(oracle(piece, s) for piece in pieces)
        assert PROBLEMS[problem].accepts(graph, result.members, s)


@pytest.mark.parametrize("name", BUNDLE_SOLVERS + DEFECTIVE_SOLVERS)
def test_degenerate_inputs(name):
    assert solve(name, from_edges(0, []), 2).optimal
    assert solve(name, from_edges(1, []), 1).size == 1
    assert solve(name, from_edges(70, [(0, 1)]), 10**30).size == 70


@pytest.mark.parametrize("name", BUNDLE_SOLVERS + DEFECTIVE_SOLVERS)
def test_confirmed_answers(name, answers, real_graph):
    warm_up(name)
    problem = problem_of(name).name
    rows = answers("bundles.tsv" if problem == "bundle" else "defective.tsv")
    rows = [row for row in rows if row["graph"] in SMALL_REAL_GRAPHS and int(row["s"]) <= 8]
    proved = 0
    for row in rows:
        graph, s = real_graph(row["graph"]), int(row["s"])
        result = solve(name, graph, s, nodes=2000)
        assert result.size <= int(row["size"]) <= result.upper_bound, row
        assert PROBLEMS[problem].accepts(graph, result.members, s), row
        proved += result.optimal
    assert proved >= 3
