import random
from dataclasses import replace
from functools import cache
from itertools import combinations

import networkx as nx
import pytest

from scp_solver.graph import from_edges
from scp_solver.problems import BUNDLE, PLEX, PROBLEMS
from tests.oracles import clique, is_bundle, join, optimum_of, random_graph, renumbered, union

from .cases import baseline_cases, s_for, small_cases
from .harness import BALLS, finds, solve


def test_agrees_with_brute_force(problem, solver, mode):
    for seed, (graph, s, optimum) in enumerate(small_cases(problem)):
        result = solve(graph, s, solver, techniques=mode)
        assert (result.size, result.upper_bound) == (optimum, optimum), seed
        assert problem != "bundle" or is_bundle(graph, result.members, s), seed


def test_the_brute_force_cases_include_the_awkward_ones():
    def has_larger_plex(graph, s, size):
        larger = combinations(range(graph.n), size + 1)
        return any(PLEX.accepts(graph, members, s) for members in larger)

    def is_disconnected(graph):
        return not BUNDLE.accepts(graph, range(graph.n), graph.n - 1)

    cases = small_cases("bundle")[:400]
    assert sum(s >= graph.n for graph, s, _ in cases) > 20
    assert sum(s < graph.n and is_disconnected(graph) for graph, s, _ in cases) > 20
    assert sum(has_larger_plex(*case) for case in cases) > 10


@pytest.mark.parametrize("problem", ["bundle", "defective"])
def test_agrees_with_the_papers_solver_on_larger_graphs(problem, solver, mode):
    proved_at = set()
    for seed, (graph, s, reference) in enumerate(baseline_cases(problem)):
        result = solve(graph, s, solver, nodes=20_000, techniques=mode)
        assert result.size <= reference.upper_bound, seed
        assert reference.size <= result.upper_bound, seed
        if result.optimal and reference.optimal:
            proved_at.add(s)
    assert proved_at == set(range(1, 16))


def test_a_plex_is_as_large_as_a_bundle_and_for_small_s_no_larger(mode):
    for seed, (graph, s, bundle) in enumerate(baseline_cases("bundle")):
        result = solve(graph, s, "plex-plus", nodes=20_000, techniques=mode)
        assert bundle.size <= result.upper_bound, seed
        assert s > 2 or result.size <= bundle.upper_bound, seed


@cache
def cases_with_required_vertices(problem):
    cases = []
    for seed in range(1200):
        rng = random.Random(seed)
        graph, s = random_graph(seed, 3, 13), s_for(problem, seed, 6)
        required = tuple(rng.sample(range(graph.n), rng.randint(1, min(graph.n, 5))))
        cases.append((graph, s, required, optimum_of(problem, graph, s, required)))
    return cases


def test_required_vertices_agree_with_brute_force(problem, solver, mode):
    cases = cases_with_required_vertices(problem)
    for seed, (graph, s, required, optimum) in enumerate(cases):
        result = solve(graph, s, solver, required=required, techniques=mode)
        assert (result.size, result.upper_bound) == (optimum, optimum), seed
        assert optimum == 0 or set(required) <= set(result.members), seed
    assert sum(optimum == 0 for *_, optimum in cases) > 50


@cache
def cases_joined_to_a_clique(problem):
    cases = []
    for seed, (small, s, optimum) in enumerate(small_cases(problem)[:250]):
        added = random.Random(seed).choice([55, 70, 120, 125, 200])
        cases.append((renumbered(join([small, clique(added)]), seed), s, optimum + added))
    return cases


def test_a_small_graph_hidden_in_a_wide_matrix_keeps_its_optimum(problem, solver, mode):
    """Joining a graph to a clique adds the clique's size, and spreads it over several words."""
    for seed, (graph, s, optimum) in enumerate(cases_joined_to_a_clique(problem)):
        result = solve(graph, s, solver, techniques=mode)
        assert result.optimal and result.size == optimum, seed


@pytest.mark.parametrize("problem", ["bundle", "plex"])
def test_joined_graphs_add_their_optima(problem, solver, mode):
    """No member misses one of another part, so each part's limits stand alone."""
    for s, count in (1, 140), (2, 25), (3, 10), (6, 6):
        cases = [case for case in small_cases(problem) if case[1] == s][:count]
        if s == 3:  # a clique fills it up to a thousand vertices without making it hard
            cases.append((clique(900), s, 900))
        graph = join([part for part, _, _ in cases])
        optimum = sum(case[2] for case in cases)
        result = solve(graph, s, solver, techniques=mode, nodes=3000)
        assert result.size <= optimum <= result.upper_bound, s
        assert finds(optimum, graph, s, solver, techniques=mode, nodes=3000) is not False, s


def test_a_union_of_small_graphs_has_their_best_bundle(mode):
    """Large enough for a search of one matrix to move into smaller ones."""
    for s in range(1, 9):
        cases = [case for case in small_cases("bundle") if case[1] == s and case[2] < s + 5]
        for start in range(0, 120, 30):
            chosen = cases[start : start + 30]
            result = solve(union([part for part, _, _ in chosen]), s, techniques=mode)
            assert result.optimal and result.size == max(s, *(case[2] for case in chosen))


@cache
def sparser_cases_proved_by_scp():
    cases = [(seed, random_graph(seed, 70, 140), 1 + seed % 3) for seed in range(60)]
    return [
        (seed, graph, s, solve(graph, s, "scp").size)
        for seed, graph, s in cases
        if 2 * graph.m / graph.n**2 <= 0.45
    ]


def test_renumbering_changes_no_optimum(mode):
    for seed, graph, s, optimum in sparser_cases_proved_by_scp():
        for each in graph, renumbered(graph, seed):
            assert solve(each, s, techniques=mode).size == optimum, seed


@pytest.mark.parametrize(("n", "s"), [(0, 2), (1, 1), (5, 2), (5, 3), (5, 10**30)])
def test_graphs_without_edges(problem, solver, n, s):
    result = solve(from_edges(n, []), s, solver)
    assert result.optimal
    assert result.size == max(
        size for size in range(n + 1) if PROBLEMS[problem].allowance(size) <= s
    )


def test_a_long_cycle_is_found_whole():
    cycle = from_edges(300, [(vertex, (vertex + 1) % 300) for vertex in range(300)])
    assert [solve(cycle, s).size for s in (297, 298)] == [298, 300]


def test_a_hub_hides_no_lack_of_links_among_a_roots_other_neighbors():
    """Passing over the hub widens the radius, so a ball that is built would not fit."""
    n, s = 4000, 10
    spokes = [(vertex, n) for vertex in range(0, n, 4)]
    graph = from_edges(n + 1, [*nx.gnm_random_graph(n, 8 * n, 1).edges, *spokes])
    small = replace(BALLS, survey_vertices=128, most_vertices=128, ear_vertices=0)
    assert finds(2 * s - 1, graph, s, techniques=small) is False


def test_a_required_hub_gets_no_matrix_of_all_its_neighbors():
    star = from_edges(200_000, [(0, leaf) for leaf in range(1, 200_000)])
    result = solve(star, 2, required=(0,))
    assert result.optimal and result.size == 3


@pytest.mark.parametrize("s", [2, 3, 4, 5, 6, 8, 10, 15])
def test_a_wheel_too_large_for_a_matrix_is_proved(s):
    """A fan is 2-connected, and only the whole wheel is 3-connected."""
    rim = range(1, 40_001)
    wheel = from_edges(40_001, [(v, end) for v in rim for end in (0, v % len(rim) + 1)])
    result = solve(wheel, s)
    assert result.optimal and result.size == s + 2
