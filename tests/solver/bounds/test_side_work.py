"""The bound and its branching as the solvers use them."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from scp_solver.bounds import branching, semidefinite
from scp_solver.engine.side_work import SideWork
from scp_solver.problems import PROBLEMS
from scp_solver.runtime import progress
from scp_solver.runtime.state import request_stop
from scp_solver.standing import read_standing
from scp_solver.techniques import Techniques
from tests.oracles import optimum_of
from tests.solver.engine.harness import solve
from tests.solver.running import finder_of

from .graphs import circulant, graph_of, hamming, johnson, random_apart, shuffled

EAGER = Techniques(semidefinite_after=0, long_search=0, survey_work=50)


def side_work_alone(problem, graph, s, required=(), stop=False, known=(0,)):
    """With no other search, from a set of which only the size matters."""
    solver, techniques = PROBLEMS[problem].default_solver, Techniques(ladder=False)
    finder = finder_of(solver, graph, s, required=required, techniques=techniques)
    state, side_work = finder.state, SideWork(finder)
    progress.publish(state, np.array(required or known, np.int32))
    if stop:
        request_stop(state)
    for _ in range(30):
        side_work._lower_the_bound(1e6)
    return read_standing(state)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("relaxes", [True, False])
def test_the_cases_hold_a_largest_set(monkeypatch, problem, relaxes):
    monkeypatch.setattr(branching, "_MOST_GAP", 100)
    if not relaxes:  # then the searches of the cases decide alone, and are cut short at once
        monkeypatch.setattr(semidefinite.SemidefiniteBound, "_improve", ends_at_once)
        monkeypatch.setattr(branching, "first_work", lambda _: 1)
        monkeypatch.setattr("scp_solver.engine.side_work._WORK_PER_STEP", 1)
    proved = 0
    for seed in range(40):
        random = np.random.default_rng(seed)
        graph = graph_of(shuffled(circulant(random, int(random.integers(7, 14))), seed))
        s, required = int(random.integers(1, 5)), (5,) * (seed % 3 == 0)
        result = side_work_alone(problem, graph, s, required)
        assert PROBLEMS[problem].accepts(graph, result.members, s), seed
        assert set(required) <= set(result.members), seed
        assert result.size <= optimum_of(problem, graph, s, required) <= result.upper_bound, seed
        proved += result.size == result.upper_bound
    assert proved >= 25


def ends_at_once(bound, _rows):
    bound.converged = True
    yield 1


def test_a_tight_relaxation_leads_to_its_set():
    apart = random_apart(np.random.default_rng(0), 120, 0.7)
    apart[:45, :45] = False
    result = side_work_alone("bundle", graph_of(shuffled(apart)), 2, known=np.arange(43))
    assert (result.size, result.upper_bound) == (45, 45)


def test_a_stop_request_leaves_the_bound_as_it_was():
    result = side_work_alone("plex", graph_of(hamming(6, 4)), 2, stop=True)
    assert result.upper_bound == 64


@pytest.mark.parametrize("problem", PROBLEMS)
def test_changes_no_optimum(problem):
    solver, saved = PROBLEMS[problem].default_solver, 0
    for apart in (hamming(6, 4), johnson(9, 2, 4), johnson(10, 2, 4)):
        for s, required in [(2, ()), (3, (7, 1)), (4, ())]:
            graph = graph_of(shuffled(apart))
            plain, eager = (
                solve(graph, s, solver, required=required, techniques=techniques)
                for techniques in (replace(EAGER, semidefinite=False), EAGER)
            )
            assert (eager.size, eager.optimal) == (plain.size, True)
            saved += plain.nodes - eager.nodes
    assert saved > 0


@pytest.mark.parametrize(
    ("apart", "s", "size"),
    [(hamming(8, 4), 2, 16), (hamming(8, 4), 5, 32), (johnson(16, 2, 4), 15, 64)],
)
def test_proves_codes_that_the_search_alone_cannot(apart, s, size):
    result = solve(graph_of(shuffled(apart)), s, nodes=5_000_000)
    assert (result.size, result.optimal) == (size, True)


def test_takes_one_course_every_time():
    graph = graph_of(shuffled(johnson(12, 2, 4)))
    first, second = (solve(graph, 4, techniques=EAGER) for _ in range(2))
    assert (first.nodes, list(first.members)) == (second.nodes, list(second.members))


def test_a_short_search_pays_nothing(monkeypatch):
    monkeypatch.setattr(SideWork, "_new_bound", lambda _: pytest.fail("the bound was started"))
    result = solve(graph_of(random_apart(np.random.default_rng(0), 150, 0.5)), 3)
    assert result.optimal
    assert result.nodes > 10_000


LIMITED = """
import resource, sys, psutil
from scp_solver.run import warm_up
from tests.solver.running import run
from scp_solver.graph import from_edges
from scp_solver.techniques import Techniques
pairs = [{a, b} for a in range(16) for b in range(a)]
graph = from_edges(120, [(u, v) for u in range(120) for v in range(u) if not pairs[u] & pairs[v]])
warm_up("plex-plus")
eager = Techniques(semidefinite_after=0, long_search=0)
before = psutil.Process().memory_info().vms
for megabytes in (20, 100, 150, 260):
    resource.setrlimit(resource.RLIMIT_AS, (before + (megabytes << 20), resource.RLIM_INFINITY))
    print(run("plex-plus", graph, 5, nodes=100_000, techniques=eager).optimal)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_the_search_goes_on_alone_where_a_memory_limit_leaves_no_room(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    printed = subprocess.check_output([sys.executable, "-c", LIMITED], text=True, timeout=600)
    assert printed.split() == ["False", "False", "False", "True"]
