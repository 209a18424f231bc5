import random
from dataclasses import replace

import pytest

from scp_solver.problems import problem_of
from scp_solver.techniques import Techniques
from scp_solver.units.encoding import from_bytes, to_bytes
from scp_solver.units.remainder import Frontier, LostUnitError, Phase
from scp_solver.units.turn import Turn
from scp_solver.units.unit import Branch
from tests.oracles import random_graph, union
from tests.solver.engine.cases import planted_cases, s_for, small_cases
from tests.solver.engine.harness import ONE_MATRIX, PAUSING, solve
from tests.solver.engine.test_stopping import uniform_graph
from tests.solver.running import run

from .driving import MODES, STEPPING, in_sittings, one_short_of


def test_a_search_in_many_sittings_ends_at_the_brute_force_optimum(problem, solver):
    rng, continued = random.Random(0), 0
    for seed, (graph, s, optimum) in enumerate(small_cases(problem)[:1000]):
        results = list(in_sittings(solver, graph, s, rng, techniques=STEPPING[seed % 4]))
        assert all(each.size <= optimum <= each.upper_bound for each in results), seed
        assert results[-1].optimal, seed
        assert problem_of(solver).accepts(graph, results[-1].members, s), seed
        continued += len(results) > 2
    assert continued > 20


def test_a_planted_set_survives_any_stops(problem, solver):
    rng, found = random.Random(1), []
    for seed, (graph, s, size) in enumerate(planted_cases(problem)[:200]):
        techniques = STEPPING[seed % 4]
        start = one_short_of(size, graph, s, solver, techniques)
        *_, last = in_sittings(solver, graph, s, rng, start, most=14, techniques=techniques)
        assert last.upper_bound >= size, seed
        if last.size >= size:
            found.append(s)
    assert len(found) > 100 and sum(s > 32 for s in found) >= 3


def test_a_largest_clique_survives_stops_among_its_branches():
    rng, continued = random.Random(7), 0
    for n in range(40, 100):
        graph, techniques = uniform_graph(n, 0.7), STEPPING[n % 2]
        size = solve(graph, 1).size
        start = one_short_of(size, graph, 1, "scp-plus", techniques)
        *earlier, last = in_sittings("scp-plus", graph, 1, rng, start, techniques=techniques)
        assert last.size == size and problem_of("scp-plus").accepts(graph, last.members, 1), n
        continued += len(earlier) > 1
    assert continued > 20


def test_a_search_that_a_deadline_stops_within_a_node_goes_on():
    cases = [case for case in planted_cases("bundle") if case[1] > 32]
    rng, found = random.Random(2), 0
    for graph, s, size in cases:
        start = one_short_of(size, graph, s, "scp-plus", STEPPING[1])
        for sitting in range(12):
            seconds = start.seconds + rng.uniform(0.0005, 0.001 * 1.3**sitting)
            result = run(
                "scp-plus", graph, s, seconds=seconds, turn=Turn(start), techniques=STEPPING[1]
            )
            assert result.upper_bound >= size
            if not (start := result.remainder):
                break
        else:
            result = run(
                "scp-plus",
                graph,
                s,
                nodes=start.nodes + 600,
                turn=Turn(start),
                techniques=ONE_MATRIX,
            )
        assert result.upper_bound >= size
        found += result.size >= size
    assert found > 20


def test_required_vertices_and_pieces_survive_any_stops(problem, solver):
    rng, phases = random.Random(3), set()
    for seed in range(150):
        graph = union([random_graph(4 * seed + index, 3, 9) for index in range(4)])
        s, required = 2 + s_for(problem, seed), (seed % graph.n,) * (seed % 2)
        options = {"techniques": STEPPING[seed % 3], "required": required}
        *earlier, last = in_sittings(solver, graph, s, rng, **options)
        assert last.optimal and last.size == solve(graph, s, solver, required=required).size, seed
        phases |= {each.remainder.frontier.phase for each in earlier if each.remainder.frontier}
    assert problem == "bundle" or Phase.PIECES in phases


def test_a_part_that_was_too_large_is_not_forgotten():
    rng, unproved = random.Random(4), 0
    for seed in range(150):
        graph, s = random_graph(seed, 20, 40), 3 + seed % 5
        optimum = solve(graph, s).size
        most = optimum - 1 + seed % 4
        small = replace(PAUSING, survey_vertices=most, most_vertices=most)
        results = list(in_sittings("scp-plus", graph, s, rng, techniques=small))
        assert all(each.size <= optimum <= each.upper_bound for each in results), seed
        unproved += not results[-1].optimal
    assert unproved > 10


def without_a_unit(remainder, rng, recount):
    frontier = remainder.frontier
    if not (frontier and frontier.count):
        return remainder
    units = frontier.units
    units.pop(rng.randrange(len(units)))
    fewer = Frontier.of(frontier.aim, frontier.phase, frontier.grows, units)
    return replace(remainder, frontier=fewer if recount else replace(fewer, count=frontier.count))


def test_a_dropped_unit_is_noticed():
    graph, rng = uniform_graph(100, 0.5), random.Random(5)
    stopped = solve(graph, 3, nodes=2000).remainder
    damaged = without_a_unit(stopped, rng, recount=False)
    with pytest.raises(LostUnitError):
        solve(graph, 3, turn=Turn(damaged))
    with pytest.raises(ValueError, match="open units"):
        from_bytes(to_bytes(damaged))


def test_these_tests_would_see_a_dropped_unit_that_the_count_hides():
    rng, wrong = random.Random(6), 0
    for graph, s, size in planted_cases("bundle")[:40]:
        start = one_short_of(size, graph, s, "scp-plus", STEPPING[1])

        def drop(remainder, rng):
            return without_a_unit(remainder, rng, recount=True)

        *_, last = in_sittings("scp-plus", graph, s, rng, start, drop, 14, techniques=STEPPING[1])
        wrong += last.upper_bound < size
    assert wrong > 5


def test_stopping_costs_few_nodes_and_keeps_the_run_s_figures(solver):
    graph, techniques = uniform_graph(140, 0.5), Techniques(semidefinite=False)
    whole, start = solve(graph, 4, solver, techniques=techniques), None
    assert whole.nodes // 5 > techniques.survey_work, "a brief try is begun again, not continued"
    for fifth in range(1, 5):
        options = {"nodes": whole.nodes * fifth // 5, "turn": Turn(start)}
        start = solve(graph, 4, solver, techniques=techniques, **options).remainder
    assert any(isinstance(unit, Branch) for unit in start.frontier.units) or start.rung
    last = solve(graph, 4, solver, techniques=techniques, turn=Turn(start))
    assert last.optimal and last.size == whole.size and last.nodes < 1.2 * whole.nodes
    assert last.seconds > start.seconds and last.trace[: len(start.trace) - 1] == start.trace[:-1]
    figures = ("initial_size", "reduced_n", "reduced_m")
    assert [getattr(last, each) for each in figures] == [getattr(whole, each) for each in figures]


def test_the_time_limit_counts_earlier_sittings():
    graph = uniform_graph(100, 0.5)
    start = replace(solve(graph, 3, nodes=2000).remainder, seconds=100.0)
    result = solve(graph, 3, turn=Turn(start), seconds=99)
    assert result.interrupted and result.nodes == start.nodes and result.seconds >= 100
    assert result.remainder.frontier == start.frontier


@pytest.mark.parametrize("techniques", [PAUSING, MODES[-1]])
def test_remainders_handed_out_on_the_way_disturb_nothing_and_each_leads_to_the_optimum(
    solver, techniques
):
    graph, kept = uniform_graph(70, 0.5), []
    result = run(solver, graph, 4, keep=kept.append, keep_seconds=0, techniques=techniques)
    assert result.nodes == solve(graph, 4, solver, techniques=techniques).nodes and len(kept) > 2
    for remainder in kept[:: 1 + len(kept) // 10]:
        again = solve(graph, 4, solver, techniques=techniques, turn=Turn(remainder))
        assert again.optimal and again.size == result.size


@pytest.mark.parametrize("data", [b"", b"x" * 40, b"x\x01\xab\xae\x05\x00\x01u\x00\xf9"])
def test_other_bytes_are_no_remainder(data):
    with pytest.raises(ValueError, match="not a saved search"):
        from_bytes(data)
