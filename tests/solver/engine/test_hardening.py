"""What only a hard search does, done at once on graphs that a brute force can settle."""

import random
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from scp_solver.engine.probing import probed
from scp_solver.engine.repeats import flag_repeats
from scp_solver.graph import from_edges
from scp_solver.model.core import renumber, restricted
from scp_solver.model.node import FOUND
from scp_solver.runtime.memory import LARGE_GRAPH
from scp_solver.standing import begin_run
from scp_solver.subproblems.parts import first_places
from scp_solver.subproblems.subproblem import Subproblem
from scp_solver.techniques import Techniques
from tests.oracles import (
    blown_up,
    clique,
    edges_of,
    join,
    largest_sets,
    optimum_of,
    random_graph,
    renumbered,
    union,
)
from tests.solver.running import finder_of

from .cases import planted_cases, s_for, small_cases
from .harness import BALLS, ONE_MATRIX, finds, solve
from .test_listing import listed

AT_ONCE = {
    "survey_work": 1,
    "first_hardening_work": 0,
    "thinning": 1e9,
    "probing": 1e4,
    "repeats": 1e6,
    "least_saving": 0,
}
WAYS = {"balls": replace(BALLS, **AT_ONCE), "matrix": replace(ONE_MATRIX, **AT_ONCE)}


@pytest.fixture(params=WAYS)
def techniques(request):
    return WAYS[request.param]


def graph_of(network, seed):
    network = nx.convert_node_labels_to_integers(network)
    return renumbered(from_edges(len(network), network.edges), seed)


def lattice(side):
    """Neighbours differ by one in at most two of three coordinates."""
    points = list(product(range(side), repeat=3))
    steps = ((u, v, np.abs(np.subtract(u, v))) for u, v in combinations(points, 2))
    return nx.Graph((u, v) for u, v, step in steps if step.max() == 1 and step.sum() <= 2)


def parts_for(solver, graph, s, target):
    finder = finder_of(solver, graph, s)
    begin_run(finder.state, 1e6, 1 << 60, None)
    return finder.core_for(finder.goal._replace(target=target))


@cache
def twin_cases(problem):
    cases = []
    for seed in range(400):
        rng, small = random.Random(seed), random_graph(seed, 2, 7)
        sizes = [rng.randint(1, 2 * 13 // small.n - 1) for _ in range(small.n)]
        while sum(sizes) > 13:
            sizes[sizes.index(max(sizes))] -= 1
        edges = edges_of(blown_up(small, sizes))
        near_twins = [edge for edge in edges if seed % 2 or rng.random() > 0.05]
        graph, s = renumbered(from_edges(sum(sizes), near_twins), seed), s_for(problem, seed, 6)
        cases.append((graph, s, largest_sets(problem, graph, s)))
    return cases


def test_the_brute_force_optimum_outlasts_hardening(problem, solver, techniques):
    for seed, (graph, s, optimum) in enumerate(small_cases(problem)[:500]):
        assert finds(optimum, graph, s, solver, techniques=techniques), seed


def test_a_planted_set_outlasts_hardening(problem, solver, techniques):
    for seed, (graph, s, size) in enumerate(planted_cases(problem)[:150]):
        assert finds(size, graph, s, solver, techniques=techniques, nodes=1000) is not False, seed


def test_twins_lose_no_optimum_and_no_tie(problem, solver, techniques):
    for seed, (graph, s, sets) in enumerate(twin_cases(problem)):
        assert finds(len(sets[0]), graph, s, solver, techniques=techniques), seed
        if len(sets) < 30:
            assert listed(solver, graph, s, len(sets[0]), techniques=techniques) == (sets, True), (
                seed
            )


def test_twins_lose_no_set_with_required_vertices(problem, solver):
    for seed, (graph, s, _) in enumerate(twin_cases(problem)[:150]):
        required = tuple(random.Random(seed).sample(range(graph.n), 2))
        result = solve(graph, s, solver, required=required, techniques=WAYS["balls"])
        assert result.size == result.upper_bound == optimum_of(problem, graph, s, required), seed


def test_the_one_copy_that_lacks_no_edge_is_no_repeat(problem, solver):
    for seed, (graph, s, optimum) in enumerate(small_cases(problem)[:200]):
        if edges := list(edges_of(graph)):
            edges.pop(random.Random(seed).randrange(len(edges)))
            copies = union([graph, *[from_edges(graph.n, edges)] * 4])
            found = finds(optimum, renumbered(copies, seed), s, solver, techniques=WAYS["balls"])
            assert found, seed


def test_a_root_with_a_set_is_left_among_balls_of_the_same_size():
    for seed, (graph, s, optimum) in enumerate(small_cases("bundle")[:600]):
        if optimum > s and (edges := list(edges_of(graph))):
            edges.pop(random.Random(seed).randrange(len(edges)))
            copies = renumbered(union([graph, *[from_edges(graph.n, edges)] * 4]), seed)
            flag_repeats(parts := parts_for("scp-plus", copies, s, s + 1), 0)
            parts.goal = parts.goal._replace(target=optimum)
            search = Subproblem(parts)
            search.begin(first_places(len(parts.core.names)), copies.n)
            assert search.step(1 << 40) == FOUND, seed


def test_most_balls_of_a_renumbered_lattice_repeat():
    grid = graph_of(nx.strong_product(nx.path_graph(40), nx.path_graph(40)), 1)
    assert flag_repeats(parts_for("scp-plus", grid, 8, 12), 0) > 0.8 * grid.n


def test_twins_and_repeats_spare_most_of_a_meshs_tree():
    plain = Techniques(twins=False, repeats=0)
    small = graph_of(nx.strong_product(nx.path_graph(14), nx.path_graph(14)), 2)
    mesh = renumbered(blown_up(small, [3] * small.n), 3)
    with_them, without = solve(mesh, 10), solve(mesh, 10, techniques=plain)
    assert with_them.size == without.size and with_them.optimal
    assert 4 * with_them.nodes < without.nodes


def test_probing_leaves_the_centre_of_a_core():
    """The fringe has the degrees and triangles for a larger set, but its neighbours are at odds."""
    fringe = graph_of(nx.complete_multipartite_graph(*[6] * 6), 0)
    parts = parts_for("plex-plus", union([fringe, clique(35)]), 2, 20)
    core = probed(parts.core, parts, 10_000)
    assert sorted(core.names[core.end > core.first]) == list(range(36, 71))


def test_a_small_community_is_found_beside_a_deeper_core():
    network = nx.disjoint_union(nx.gnp_random_graph(700, 0.1, 1), nx.gnp_random_graph(60, 0.7, 2))
    graph = graph_of(network, 4)

    def size_with(**techniques):
        return solve(graph, 22, "plex-plus", nodes=40_000, techniques=Techniques(**techniques)).size

    assert min(size_with(), size_with(regions=0), size_with(survey_stride=1)) >= 55
    assert size_with(regions=0, survey_stride=1) < 55


@pytest.mark.parametrize("problem", ["bundle", "plex"])
def test_a_join_is_proved_from_its_summands(problem, solver):
    for seed in range(12):
        rng, s = random.Random(seed), 2 + seed % 3
        summands = [graph_of(nx.gnp_random_graph(12, 0.5, rng), 0) for _ in range(8)]
        required = (0, 13) * (seed % 2)
        own = [(0,), (1,), *[()] * 6] if required else [()] * 8
        optimum = sum(optimum_of(problem, g, s, r) for g, r in zip(summands, own, strict=True))
        result = solve(join(summands), s, solver, required=required, nodes=50_000)
        assert result.size == result.upper_bound == optimum, seed


def test_a_required_vertex_or_a_shared_budget_ties_summands_together():
    summands = [graph_of(nx.gnp_random_graph(9, 0.5, seed), 0) for seed in range(3)]
    eager = replace(ONE_MATRIX, survey_work=1)
    for seed in range(20):
        missed = random.Random(seed).sample(range(27), 14)
        links = [(27, vertex) for vertex in range(27) if vertex not in missed]
        tied = from_edges(28, [*edges_of(join(summands)), *links])
        ways = ("plex-plus", tied, (27,)), ("defective-plus", renumbered(join(summands), seed), ())
        for solver, graph, required in ways:
            sizes = {
                solve(graph, 2, solver, required=required, techniques=each).size
                for each in (eager, replace(eager, joins=False))
            }
            assert len(sizes) == 1, seed


def test_the_lists_of_a_large_core_are_sorted():
    """Beyond a size, short lists are sorted in another way than long ones."""
    rng, n = np.random.default_rng(0), LARGE_GRAPH + 2000
    ends = np.stack([rng.integers(n, size=4 * n), (n * rng.random(4 * n) ** 4).astype(int)], 1)
    graph, names = from_edges(n, ends.tolist()), rng.permutation(n)[1000:].astype(np.int32)
    whole_core = renumber(graph, np.arange(n, dtype=np.int32))
    number = np.full(n, -1)
    number[names] = np.arange(len(names))
    for core in renumber(graph, names), restricted(whole_core, names):
        for vertex in *range(2000), *number[:300][number[:300] >= 0]:
            around = number[
                graph.neighbors[graph.offsets[names[vertex]] : graph.offsets[names[vertex] + 1]]
            ]
            expected = np.sort(around[around >= 0])
            assert np.array_equal(core.neighbors[core.first[vertex] : core.end[vertex]], expected)
            assert core.later[vertex] - core.first[vertex] == np.sum(expected < vertex)


def test_the_bound_at_a_stop_follows_the_parts_that_are_left():
    mesh, plain = graph_of(lattice(7), 5), Techniques(repeats=0, first_bounding_work=1 << 12)
    whole = solve(mesh, 15, techniques=plain)
    early, late = (solve(mesh, 15, nodes=whole.nodes * n // 20, techniques=plain) for n in (1, 19))
    assert whole.size < late.upper_bound < early.upper_bound
