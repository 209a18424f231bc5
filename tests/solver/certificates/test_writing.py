"""True claims get certificates that pass."""

import io
import os
import pickle
import subprocess
import sys
from dataclasses import replace

import pytest

from scp_solver.certifying import write as writing
from scp_solver.certifying.errors import LargerSet, NotCertified
from scp_solver.checking.certificate.claim import Claim
from scp_solver.graph import from_edges
from scp_solver.problems import PROBLEMS
from scp_solver.runtime.state import new_state, request_stop
from scp_solver.techniques import Techniques
from tests.oracles import clique, random_graph, renumbered, union
from tests.solver.bounds.graphs import graph_of, hamming, johnson
from tests.solver.engine.harness import solve
from tests.solver.engine.test_stopping import uniform_graph

from .helpers import BALLS, EIGENVALUES, ONE_MATRIX, check, one_less, small_cases, write


def solved(problem, graph, s, **options):
    result = solve(graph, s, PROBLEMS[problem].default_solver, **options)
    return Claim(problem, s, tuple(map(int, result.members)), result.upper_bound)


def test_each_optimum_by_brute_force_is_certified(problem):
    cases = small_cases(problem)
    for graph, claim, techniques in cases:
        assert check(graph, write(graph, claim, techniques)) == claim
    assert sum(not claim.members for _, claim, _ in cases) > 10  # no set holds the required


def test_larger_graphs_are_certified(problem):
    certified = 0
    for seed in range(60):
        graph, s = random_graph(seed, 30, 150 if seed % 3 else 50), 1 + seed % 7
        claim = solved(problem, graph, s, nodes=3000)
        if claim.is_optimum:
            data = write(graph, claim, [BALLS, ONE_MATRIX][seed % 2])
            assert check(graph, data) == claim, seed
        certified += claim.is_optimum
    assert certified > 30


def test_a_tree_that_outgrows_the_log_goes_on_where_it_was():
    graph, impatient = uniform_graph(135, 0.5), Techniques(semidefinite_after=5, long_search=0)
    claim = solved("bundle", graph, 4)
    data = write(graph, claim, impatient)
    assert len(data) > 1.1 * 2**20 and check(graph, data) == claim


@pytest.mark.parametrize(("problem", "s"), [("bundle", 3), ("plex", 5)])
def test_the_eigenvalue_bound_closes_what_the_tree_cannot(problem, s):
    graph = renumbered(graph_of(johnson(16, 2, 4)), 1)
    claim = solved(problem, graph, s)
    assert check(graph, write(graph, claim, EIGENVALUES, most_bytes=50_000)) == claim


def test_a_hub_does_not_make_every_ball_the_whole_graph():
    rim = 40_000
    wheel = from_edges(rim + 1, [(v, u) for v in range(rim) for u in ((v + 1) % rim, rim)])
    claim = solved("bundle", wheel, 4)
    assert check(wheel, write(wheel, claim)) == claim


def test_pieces_that_all_overlap_are_searched_as_a_whole():
    """Two disjoint 4-cliques would be a 5-plex of 8. Its one 5-clique has several."""
    prism = [(v, (v + step) % 400) for v in range(400) for step in (1, 37)]
    graph = union([clique(5), from_edges(400, prism)])
    claim = solved("plex", graph, 5)
    assert claim.upper_bound == 7
    assert check(graph, write(graph, claim)) == claim


def test_a_timeout_gets_a_bound_that_is_cheap(problem, monkeypatch):
    monkeypatch.setattr(writing, "_SECONDS_PER_TRY", 0.2)
    graph = graph_of(hamming(7, 3))
    claim = solved(problem, graph, 6, nodes=100)
    claim = replace(claim, upper_bound=len(claim.members) + 1)
    file = io.BytesIO()
    bound = writing.write_certificate(graph, claim, file, new_state(0))
    assert check(graph, file.getvalue()) == replace(claim, upper_bound=bound)
    assert claim.upper_bound <= bound < 99  # the degree


def test_without_any_time_a_timeout_still_gets_the_bound_of_the_core():
    graph, claim = graph_of(hamming(7, 3)), Claim("plex", 4, (0,), 20)
    assert check(graph, write(graph, claim, seconds=0)).upper_bound == 99 + 4


def test_a_false_optimum_is_answered_with_a_larger_set(problem):
    for graph, claim, techniques in small_cases(problem)[:200]:
        if len(claim.members) > len(claim.required):
            with pytest.raises(LargerSet) as caught:
                write(graph, one_less(claim), techniques)
            members = caught.value.members
            assert len(members) == claim.upper_bound and set(claim.required) <= set(members)
            assert PROBLEMS[problem].accepts(graph, members, claim.s)


def test_each_limit_ends_the_writing_with_its_reason():
    graph = graph_of(hamming(6, 4))
    claim, file, stopped = solved("plex", graph, 3), io.BytesIO(), new_state(0)
    with pytest.raises(NotCertified, match="limit of 2,000 bytes"):
        writing.write_certificate(
            graph, claim, file, new_state(0), most_bytes=2000, techniques=BALLS
        )
    assert len(file.getvalue()) <= 2000
    with pytest.raises(NotCertified, match="time ran out"):
        write(graph, claim, seconds=0)
    request_stop(stopped)
    with pytest.raises(NotCertified, match="stopped"):
        writing.write_certificate(graph, claim, io.BytesIO(), stopped)


def test_too_large_a_subproblem_is_given_as_the_reason():
    """The required vertices have no neighbours, so any others could join them."""
    graph = from_edges(40_000, [(v, v + 1) for v in range(2, 39_999)])
    claim = Claim("defective", 3, (0, 2, 3), 3, (0,))
    assert check(graph, write(graph, claim)) == claim
    with pytest.raises(NotCertified, match="more than 32,767 vertices"):
        write(graph, Claim("defective", 4, (0, 1, 2), 3, (0, 1)))


def test_the_checker_also_runs_without_numba():
    cases = [
        (graph, write(graph, claim, techniques), claim)
        for problem in PROBLEMS
        for graph, claim, techniques in small_cases(problem)[:150]
    ]
    program = """
import io, pickle, sys
from scp_solver.checking.certificate.check import check_certificate
for graph, data, claim in pickle.load(sys.stdin.buffer):
    assert check_certificate(graph, "-", io.BytesIO(data)) == claim
assert "numba" not in sys.modules
"""
    command, env = [sys.executable, "-W", "error", "-c", program], {"SCP_RAY_NO_JIT": "1"}
    subprocess.run(command, input=pickle.dumps(cases), env=os.environ | env, check=True)
