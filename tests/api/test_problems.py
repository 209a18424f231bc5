"""Each problem through the public functions, and the lists of all largest sets."""

import random
import signal
import threading
from itertools import combinations, islice

import networkx as nx
import numpy as np
import pytest

from scp_ray import InputError, Interrupted, solve, solve_all, solve_top
from scp_solver.run import Search
from scp_solver.runtime.state import STOP
from tests.api.test_solve import SQUARE_WITH_TAIL, as_networkx, hard_graph
from tests.oracles import is_bundle, random_graph
from tests.sweep.harness import wait_until

PROBLEMS = ["bundle", "plex", "defective"]


def every_largest(graph, problem, s, required=(), among=None):
    """By trying every subset."""
    adjacent = as_networkx(graph).adj

    def meets_definition(members):
        misses = [len(set(members) - set(adjacent[v])) - 1 for v in members]
        if problem == "defective":
            return sum(misses) <= 2 * s
        return max(misses) < s and (problem == "plex" or is_bundle(graph, members, s))

    vertices = range(graph.n) if among is None else sorted(among)
    for size in range(len(vertices), 0, -1):
        holding = (each for each in combinations(vertices, size) if set(required) <= set(each))
        if found := [list(each) for each in holding if meets_definition(each)]:
            return found
    return []


@pytest.mark.parametrize("problem", PROBLEMS)
def test_all_and_top_agree_with_brute_force(problem):
    ties = impossible = 0
    for seed in range(120):
        rng, graph = random.Random(seed), random_graph(seed, 3, 9)
        s, required = rng.randint(problem != "defective", 4), rng.sample(range(graph.n), seed % 4)
        expected = every_largest(graph, problem, s, required)
        asked = {"problem": problem, "containing": required}

        found = solve_all(as_networkx(graph), s, **asked)
        assert sorted(each.vertices for each in found) == expected, seed
        assert found.complete and all(each.optimal and each.verified for each in found)
        shared = {v for v in range(graph.n) if expected and all(v in each for each in expected)}
        assert set(found.in_all) == shared
        assert set(found.in_some) == set().union(*expected) - shared
        ties, impossible = ties + (len(found) > 1), impossible + (not found)

        left = set(range(graph.n))
        for each in solve_top(as_networkx(graph), s, 2, **asked):
            assert each.vertices in (every_largest(graph, problem, s, required, left) or [[]]), seed
            left -= set(each.vertices) - set(required)
    assert ties > 30 and impossible > 3


def test_les_miserables_has_six_largest_2_bundles():
    found = solve_all(nx.les_miserables_graph(), 2)
    assert (len(found), len(found.in_all), len(found.in_some), found.complete) == (6, 8, 4, True)
    assert found[0].vertices == solve(nx.les_miserables_graph(), 2).vertices
    assert "complete: 6 sets" in found._repr_html_()


@pytest.mark.parametrize(("limit", "complete"), [(1, False), (4, False), (5, True), (6, True)])
def test_a_list_is_complete_only_if_the_limit_cut_nothing(limit, complete):
    found = solve_all(nx.cycle_graph(5), 1, limit=limit)
    assert (len(found), found.complete) == (min(limit, 5), complete)
    assert (found[0].message is None) == complete


def test_countless_trivial_sets_stop_at_the_limit():
    found = solve_all(nx.empty_graph(2000), 30, limit=50)
    assert len({tuple(each.vertices) for each in found}) == 50 and not found.complete


def test_without_a_proof_there_is_one_set_and_no_complete_list():
    (found,) = solve_all(hard_graph(), 5, timeout=0.1)
    assert (found.status, found.complete) == ("timeout", False)


@pytest.mark.parametrize("sets", [[[0, 1, 2, 3], [0, 1, 2, 4]], [[0, 1, 2, 3], [0, 1]], []])
def test_a_wrong_list_is_never_returned(monkeypatch, sets):
    def sets_of_size(search, *_):
        search.is_exhausted = True
        return map(np.array, sets)

    monkeypatch.setattr(Search, "sets_of_size", sets_of_size)
    with pytest.raises(RuntimeError, match="a bug in scp-plus"):
        solve_all(SQUARE_WITH_TAIL, 2)


def test_ctrl_c_during_the_listing_keeps_what_was_listed(monkeypatch):
    def sets_of_size(search, size, state, real=Search.sets_of_size):
        yield from islice(real(search, size, state), 3)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        wait_until(lambda: state.cells[STOP])

    monkeypatch.setattr(Search, "sets_of_size", sets_of_size)
    with pytest.raises(Interrupted) as stop:
        solve_all(nx.cycle_graph(9), 1)
    assert 3 <= len(stop.value.solutions) <= 4 and not stop.value.solutions.complete


def test_a_problem_picks_its_solver_and_a_solver_its_problem():
    assert solve(SQUARE_WITH_TAIL, 2, problem="plex").solver == "plex-plus"
    assert solve(SQUARE_WITH_TAIL, 0, problem="defective").solver == "defective-plus"
    assert solve(SQUARE_WITH_TAIL, 2, solver="plex-plus").problem == "plex"
    assert solve(SQUARE_WITH_TAIL, 2, problem="defective", solver="kdbb").size == 4


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"problem": "plex", "solver": "kdbb"}, "kdbb is for the defective problem"),
        ({"problem": "plex", "s": 0}, "at least 1"),
        ({"problem": "defective", "s": -1}, "at least 0"),
        ({"problem": "clique"}, "unknown problem"),
        ({"solver": "kdbb"}, "defective-plus can"),
        ({"limit": 0}, "limit must be"),
    ],
)
def test_a_wrong_call_names_its_cause(arguments, expected):
    with pytest.raises(InputError, match=expected):
        solve_all(SQUARE_WITH_TAIL, **{"s": 2, **arguments})
