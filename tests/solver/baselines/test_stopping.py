"""Deadlines, stop requests and heuristic-only runs leave a valid set and a valid bound."""

from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import pytest

from scp_solver.graph import Graph
from scp_solver.problems import problem_of
from scp_solver.run import warm_up
from scp_solver.runtime.compilers import compiling
from scp_solver.runtime.state import NODES, new_state, request_stop
from tests.oracles import random_graph
from tests.solver.running import run

from .helpers import BUNDLE_SOLVERS, DEFECTIVE_SOLVERS, solve, uniform_graph

pytestmark = pytest.mark.parametrize("name", BUNDLE_SOLVERS + DEFECTIVE_SOLVERS)


def stopped_during_search(name, graph, s):
    state = new_state(graph.n)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(run, name, graph, s, state)
        while state.cells[NODES] < 10 and not running.done():
            wait([running], 0.001)
        request_stop(state)
        return running.result()


def test_a_deadline_in_any_phase_leaves_true_bounds(name):
    warm_up(name)
    interrupted = 0
    for seed in range(8):
        graph, s = uniform_graph(seed, 26, 0.5), 2 + seed % 3
        full = solve(name, graph, s)
        for step in range(24):
            early = solve(name, graph, s, seconds=full.seconds * (step / 24) ** 3)
            assert early.size <= full.size <= early.upper_bound
            assert problem_of(name).accepts(graph, early.members, s)
            interrupted += early.interrupted
    assert interrupted >= 8


def test_a_stop_request_ends_the_search(name):
    graph = uniform_graph(0, 300, 0.8)
    result = stopped_during_search(name, graph, 4)
    assert result.interrupted
    assert 4 <= result.size < result.upper_bound < graph.n


def test_heuristic_only_stops_after_the_reduction(name):
    for seed in range(40):
        graph = random_graph(seed, 8, 20)
        full, first = solve(name, graph, 3), solve(name, graph, 3, heuristic_only=True)
        assert first.nodes == 0
        assert first.size == first.initial_size == full.initial_size
        assert (first.reduced_n, first.reduced_m) == (full.reduced_n, full.reduced_m)
        assert first.heuristic_seconds is not None
        assert first.size <= full.size <= first.upper_bound


def test_a_large_graph_needs_no_square_matrix(name):
    """A bit matrix of this graph would take 31 GB."""
    n = 500_000
    ring = np.sort((np.arange(n)[:, None] + [-1, 1]) % n, axis=1)
    result = stopped_during_search(name, Graph(np.arange(n + 1) * 2, ring.ravel()), 3)
    assert result.reduced_n == n
    assert result.nodes > 0


def test_nothing_is_left_to_compile_after_warming_up(name):
    warm_up(name)
    compiled = []
    with compiling(compiled.append):
        for seed in range(20):
            solve(name, random_graph(seed, 0, 20), 1 + seed % 5)
    assert compiled == []
