"""Searches that know of a set one smaller than the optimum, and have no heuristic to help."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from scp_solver.graph import from_edges
from scp_solver.model.node import FOUND, GAVE_UP, OPEN, SCRATCH
from scp_solver.model.scratch import CELLS_PER_WORD
from scp_solver.runtime.state import DEADLINE_NS, INTERRUPTED, NODES, clock_ns
from scp_solver.subproblems.parts import first_places
from scp_solver.subproblems.sampling import NO_SAMPLE
from scp_solver.subproblems.subproblem import Subproblem
from tests.oracles import blown_up, clique, join, union
from tests.solver.running import finder_of

from .cases import baseline_cases, planted_cases, small_cases
from .harness import BALLS, ONE_MATRIX, finds

WAYS = {"balls": BALLS, "matrix": ONE_MATRIX}


@pytest.fixture(params=WAYS)
def techniques(request):
    return WAYS[request.param]


def each_way_up(problem, techniques):
    """Without its ladder, the search for a defective clique has large budgets to deal with."""
    return [techniques, replace(techniques, ladder=False)][: 1 + (problem == "defective")]


def test_the_brute_force_optimum_is_found(problem, solver, techniques):
    for each in each_way_up(problem, techniques):
        for seed, (graph, s, optimum) in enumerate(small_cases(problem)):
            assert finds(optimum, graph, s, solver, techniques=each), seed


def test_a_planted_set_is_never_ruled_out(problem, solver, techniques):
    for each in each_way_up(problem, techniques):
        found_at = []
        for seed, (graph, s, size) in enumerate(planted_cases(problem)):
            outcome = finds(size, graph, s, solver, techniques=each, nodes=3000)
            assert outcome is not False, seed
            found_at += [s] if outcome else []
        assert len(found_at) > 250 and max(found_at) == 40


def test_no_plex_is_ruled_out_where_counts_outgrow_a_byte():
    copies, outcomes = 45, []
    cases = [(graph, s, size) for graph, s, size in small_cases("plex") if size > s > 3]
    for graph, s, size in cases[:40]:
        large, large_s = blown_up(graph, [copies] * graph.n), copies * (s - 1) + 1
        options = {"techniques": ONE_MATRIX, "nodes": 1500}
        outcomes.append(finds(copies * size, large, large_s, "plex-plus", **options))
    assert False not in outcomes and outcomes.count(True) > 20


def test_the_set_of_another_solver_is_never_ruled_out(problem, solver, techniques):
    for seed, (graph, s, known) in enumerate(baseline_cases(problem.replace("plex", "bundle"))):
        assert (
            finds(known.size, graph, s, solver, techniques=techniques, nodes=5000) is not False
        ), seed


def test_no_set_is_lost_behind_hubs(problem, solver):
    """With so little room in a ball, the vertices of higher degree count as hubs."""
    for seed, (graph, s, optimum) in enumerate(small_cases(problem)):
        for room in range(max(optimum - 4, 2), optimum + 1):
            small = replace(BALLS, survey_vertices=room)
            assert finds(optimum, graph, s, solver, techniques=small), seed


def test_a_plex_that_only_its_hubs_hold_together_is_found():
    for s, hubs in product(range(4, 9), (1, 2)):
        graph = join([union([clique(s - 1)] * 2), clique(hubs)])
        small = replace(BALLS, survey_vertices=graph.n - 2)
        assert finds(graph.n, graph, s, "plex-plus", techniques=small), (s, hubs)


def test_a_clique_is_found_whose_members_collide_in_every_signature():
    """The bound is tight where the root's first neighbour has a bit of its own."""
    for stride, size, own_bit in product([16, 32, 64, 128], range(3, 12), [0, 1]):
        members = [0, stride + own_bit, *range(2 * stride, stride * size, stride)]
        graph = from_edges(stride * size, combinations(members, 2))
        finder = finder_of("scp-plus", graph, 1, techniques=BALLS)
        parts = finder.parts_of(first_places(graph.n), finder.goal._replace(target=size))
        (search := Subproblem(parts)).begin(first_places(1), graph.n)
        assert search.step(1 << 30) == FOUND, (stride, size)


def in_single_steps(monkeypatch, between):
    """Make every search pause after each node, and call `between` there."""
    step = Subproblem.step

    def single_steps(self, budget, sample=NO_SAMPLE):
        if len(sample):
            return step(self, budget, sample)
        spent_before = self.work
        while True:
            between(self, step)
            outcome = step(self, min(budget, 1))
            if outcome != OPEN or self.work - spent_before >= budget:
                return outcome

    monkeypatch.setattr(Subproblem, "step", single_steps)


def test_nothing_is_kept_in_scratch_space_between_nodes(problem, solver, techniques, monkeypatch):
    rng = np.random.default_rng(0)

    def scramble(search, _step):
        scratch = search._cells[SCRATCH : SCRATCH + CELLS_PER_WORD * search.words]
        scratch[:] = rng.integers(-(2**63), 2**63, len(scratch))

    in_single_steps(monkeypatch, scramble)
    cases = [*planted_cases(problem)[:60], *small_cases(problem)[:400]]
    for seed, (graph, s, size) in enumerate(cases):
        assert finds(size, graph, s, solver, techniques=techniques, nodes=300) is not False, seed


def test_a_search_that_gave_up_within_a_node_can_go_on(techniques, monkeypatch):
    stops_within_a_node = []

    def give_up(search, step):
        """At the node's first test of connectivity, and then a moment into its second try."""
        cells = search.parts.state.cells
        step(search, 0)
        for deadline in lambda: 0, lambda: clock_ns() + 50_000:
            nodes, cells[DEADLINE_NS] = cells[NODES], deadline()
            stops_within_a_node.append(step(search, 1) == GAVE_UP and cells[NODES] > nodes)
            cells[DEADLINE_NS], cells[INTERRUPTED] = 1 << 62, 0

    in_single_steps(monkeypatch, give_up)
    cases = [case for case in planted_cases("bundle") if case[1] > 32]
    outcomes = [finds(size, graph, s, techniques=techniques, nodes=600) for graph, s, size in cases]
    assert False not in outcomes and outcomes.count(True) > 20
    assert sum(stops_within_a_node) >= len(cases)
