import random
from dataclasses import replace
from itertools import combinations

import numpy as np

from scp_solver.engine.early_bound import EarlyBound
from scp_solver.graph import from_edges
from scp_solver.runtime import progress
from scp_solver.runtime.state import new_state
from scp_solver.techniques import Techniques
from tests.oracles import random_graph, union
from tests.solver.running import run

from .cases import planted_cases, small_cases
from .harness import ONE_MATRIX, PAUSING, solve


def uniform_graph(n, density):
    rng = random.Random(n)
    return from_edges(n, [pair for pair in combinations(range(n), 2) if rng.random() < density])


def test_bounds_hold_wherever_the_run_is_stopped(problem, solver, mode):
    unproved = 0
    for seed, (graph, s, optimum) in enumerate(small_cases(problem)):
        result = solve(graph, s, solver, techniques=mode, nodes=1 + seed % (11 if seed % 2 else 2))
        assert result.size <= optimum <= result.upper_bound, seed
        unproved += not result.optimal
    assert unproved > 20


def test_no_time_at_all_still_gives_a_set_and_a_bound(problem, solver):
    for graph, s, optimum in small_cases(problem)[:500]:
        result = solve(graph, s, solver, seconds=0)
        assert 1 <= result.size <= optimum <= result.upper_bound
        assert problem == "defective" or result.size >= min(s, graph.n)


def test_a_long_search_lowers_its_bound_on_the_way(solver):
    graph = uniform_graph(150, 0.5)
    techniques = Techniques(first_bounding_work=1 << 12, semidefinite=False)
    result = solve(graph, 4, solver, techniques=techniques)
    seconds, sizes, bounds = zip(*result.trace, strict=True)
    assert result.optimal and (sizes[-1], bounds[-1]) == (result.size, result.size)
    assert [seconds, sizes, bounds[::-1]] == [
        tuple(sorted(each)) for each in (seconds, sizes, bounds)
    ]
    stopped = solve(graph, 4, solver, techniques=techniques, nodes=result.nodes * 9 // 10)
    assert result.size <= stopped.upper_bound < 2 * result.size


def test_an_early_bound_with_work_to_spare_lowers_no_further_than_the_optimum(solver, monkeypatch):
    lower, bounds, tight = EarlyBound.lower, [], 0

    def lower_with_more_work(self, unsettled, _):
        bounds.append(lower(self, unsettled, 1 << 24))
        return bounds[-1]

    monkeypatch.setattr(EarlyBound, "lower", lower_with_more_work)
    techniques = replace(ONE_MATRIX, survey_work=1, first_bounding_work=1, ladder=False)
    for n in range(30, 70):
        graph, s, state = uniform_graph(n, 0.5), 2 + n % 3, new_state(n)
        optimum = solve(graph, s, solver).size
        progress.publish(state, np.arange(optimum - 1, dtype=np.int32))  # only its size matters
        bounds.clear()
        assert run(solver, graph, s, state, techniques=techniques).size == optimum, n
        tight += optimum in bounds
    assert tight > 5


def test_a_rule_that_runs_out_of_time_in_a_wide_matrix_proves_nothing(problem, solver):
    """The limit on nodes is reached at the first node, so that its first rule finds it overdue."""
    graph, s, size = planted_cases(problem)[1]
    wide = union(
        [
            graph,
            from_edges(
                1100, [(v, (v + step) % 1100) for v in range(1100) for step in range(1, size)]
            ),
        ]
    )
    techniques = replace(ONE_MATRIX, ladder=False, semidefinite=False)
    result = run(solver, wide, s, nodes=1, techniques=techniques)
    assert result.nodes == 1 and result.interrupted and result.upper_bound > result.size


def test_a_ball_too_large_to_search_is_never_called_optimal():
    small = Techniques(survey_vertices=8, most_vertices=8)
    result = solve(uniform_graph(300, 0.05), 6, techniques=small)
    assert not result.optimal and not result.interrupted


def test_bounds_hold_beside_balls_too_large_to_search():
    cases = [(random_graph(seed, 20, 60), 3 + seed % 5) for seed in range(400)]
    optima = [solve(graph, s).size for graph, s in cases]
    for seed, ((graph, s), optimum) in enumerate(zip(cases, optima, strict=True)):
        most = optimum - 1 + seed % 4
        small = replace(PAUSING, survey_vertices=most, most_vertices=most)
        result = solve(graph, s, techniques=small)
        assert result.size <= optimum <= result.upper_bound, seed


def test_an_unfinished_check_of_required_vertices_proves_nothing():
    graph = uniform_graph(100, 0.5)
    assert solve(graph, 70, required=tuple(range(100))).size == 100
    assert solve(graph, 70, required=tuple(range(100)), seconds=0).upper_bound == 100


def test_required_vertices_too_many_to_check_are_not_ruled_out(monkeypatch):
    monkeypatch.setattr("scp_solver.engine.finder.MOST_WIDE", 100)
    cycle = from_edges(200, [(vertex, (vertex + 1) % 200) for vertex in range(200)])
    for solver in "scp-plus", "plex-plus":
        assert solve(cycle, 198, solver, required=tuple(range(200))).upper_bound == 200


def test_heuristic_only_searches_nothing():
    result = solve(uniform_graph(150, 0.5), 4, heuristic_only=True)
    assert (result.nodes, result.reduced_n, result.initial_size) == (0, 150, result.size)
    assert not result.optimal


def test_a_seed_changes_the_tabu_search():
    graph = uniform_graph(300, 0.5)
    sets = {solve(graph, 3, heuristic_only=True, seed=seed).members.tobytes() for seed in range(5)}
    assert len(sets) > 1


def test_runs_repeat_exactly():
    for seed in range(30):
        graph = random_graph(seed, 60, 90)
        first, second = (run("scp-plus", graph, 2) for _ in range(2))
        assert first.nodes == second.nodes
        assert np.array_equal(first.members, second.members)
