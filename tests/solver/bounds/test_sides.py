"""A core of two sides, searched with each as the larger in turn."""

from functools import cache

import numpy as np
import pytest

from scp_solver.bounds import sides
from scp_solver.engine.side_work import SideWork
from scp_solver.problems import PROBLEMS
from scp_solver.runtime import progress
from scp_solver.standing import read_standing
from scp_solver.techniques import Techniques
from tests.oracles import optimum_of
from tests.solver.engine.harness import solve
from tests.solver.running import finder_of

from .graphs import graph_of


def two_sided(random, sizes, colors, linked):
    """The missing edges: within the colours of each side, and at random between the sides."""
    side = random.permutation(np.repeat([0, 1], sizes))
    color = 2 * random.integers(colors, size=len(side)) + side
    apart = np.triu((random.random((len(side),) * 2) > linked) & (side != side[:, None]), 1)
    apart |= np.triu(color == color[:, None], 1)
    return apart | apart.T, side == 0


@cache
def small_cases(problem):
    cases = []
    for seed in range(500):
        random = np.random.default_rng(seed)
        sizes, colors = random.integers(3, 8, 2), random.integers(1, 5)
        apart, inside = two_sided(random, sizes, colors, random.uniform(0.4, 0.95))
        graph, s, required = graph_of(apart), int(random.integers(1, 5)), (1,) * (seed % 4 == 0)
        cases.append((graph, inside, s, required, optimum_of(problem, graph, s, required)))
    return cases


def by_sides_alone(monkeypatch, problem, graph, inside, s, required, known):
    """From a set of which only the size matters, and with the cut that is given."""
    solver, techniques = PROBLEMS[problem].default_solver, Techniques(ladder=False)
    finder = finder_of(solver, graph, s, required=required, techniques=techniques)
    progress.publish(finder.state, np.arange(known, dtype=np.int32))
    side_work = SideWork(finder)
    monkeypatch.setattr(sides, "cut_of", lambda _: inside[side_work._hopeful()[len(required) :]])
    side_work._take_sides(1e6)
    return read_standing(finder.state)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("depth", [1, 16])
def test_the_brute_force_optimum_is_found_from_one_less(monkeypatch, problem, depth):
    monkeypatch.setattr(sides.Side, "depth", lambda *_: 1)
    monkeypatch.setattr(sides, "_MOST_WALKED", depth)
    if depth == 1:  # then cases are cut short, and searched again
        monkeypatch.setattr(sides, "_FIRST_CASE_WORK", 1)
        monkeypatch.setattr("scp_solver.engine.side_work._WORK_PER_STEP", 1)
    proved = 0
    for seed, (graph, inside, s, required, optimum) in enumerate(small_cases(problem)):
        result = by_sides_alone(monkeypatch, problem, graph, inside, s, required, optimum - 1)
        assert result.size <= optimum <= result.upper_bound, seed
        if result.size == optimum:
            assert PROBLEMS[problem].accepts(graph, result.members, s), seed
            assert set(required) <= set(result.members), seed
        proved += result.optimal
    assert proved >= 100


@pytest.mark.parametrize("s", [2, 4])
def test_a_planted_set_is_found_however_it_straddles_the_sides(monkeypatch, s):
    monkeypatch.setattr(sides.Side, "depth", lambda *_: 3)
    for seed in range(30):
        random = np.random.default_rng(seed)
        apart, inside = two_sided(random, [70, 70], 3, 0.15)
        halves = np.flatnonzero(inside)[: 2 + seed % 12], np.flatnonzero(~inside)[: 13 - seed % 12]
        planted = random.permutation(np.concatenate(halves))
        apart[np.ix_(planted, planted)] = False
        for group in np.split(planted, range(s, 15, s)):
            apart[np.ix_(group, group)] = ~np.eye(len(group), dtype=bool)
        result = by_sides_alone(monkeypatch, "plex", graph_of(apart), inside, s, (), 14)
        assert result.upper_bound >= 15, seed


def test_the_cut_is_found_from_the_graph():
    apart, inside = two_sided(np.random.default_rng(1), [90, 120], 9, 0.5)
    assert len(set(sides.cut_of(apart) ^ inside)) == 1


def test_a_random_graph_has_no_sides():
    apart = np.triu(np.random.default_rng(1).random((300, 300)) < 0.3, 1)
    assert sides.Sides(apart | apart.T, 0, 3, 29).steps > Techniques().side_steps


def test_sides_prove_what_the_tree_leaves_open():
    graph = graph_of(two_sided(np.random.default_rng(2), [200, 200], 6, 0.2)[0])
    ways = (Techniques(semidefinite=False, side_steps=steps) for steps in (1e10, 0))
    with_them, without = (solve(graph, 4, nodes=100_000, techniques=each) for each in ways)
    assert with_them.optimal and not without.optimal and with_them.size >= without.size
