"""s-plexes and s-defective cliques that are not connected."""

import random
from functools import cache

import pytest

from scp_solver.engine.pieces import Pieces
from scp_solver.graph import from_edges
from tests.oracles import (
    clique,
    is_connected,
    largest_sets,
    masks_of,
    random_graph,
    renumbered,
    union,
)
from tests.solver.running import finder_of

from .harness import BALLS, ONE_MATRIX, finds, solve


@cache
def scattered_cases(problem):
    cases = []
    for seed in range(500):
        rng = random.Random(seed)
        parts = [random_graph(rng.random(), 2, 5) for _ in range(rng.randint(2, 4))]
        graph = renumbered(union(parts), seed)
        s = rng.randint(3, 8) if problem == "plex" else rng.randint(4, 22)
        cases.append((graph, s, largest_sets(problem, graph, s, ties=False)[0]))
    return cases


@pytest.mark.parametrize("problem", ["plex", "defective"])
def test_scattered_sets_agree_with_brute_force(problem, solver, mode):
    cases = scattered_cases(problem)
    for seed, (graph, s, best) in enumerate(cases):
        result = solve(graph, s, solver, techniques=mode)
        assert result.optimal and result.size == len(best), seed
        assert finds(len(best), graph, s, solver, techniques=mode), seed
    assert sum(not is_connected(masks_of(graph), best) for graph, _, best in cases) > 200


@pytest.mark.parametrize("problem", ["plex", "defective"])
def test_many_copies_of_each_piece_lose_no_set(problem, solver):
    """Enough copies for some to stand in for the others. One matrix needs no such argument."""
    for seed in range(120):
        rng = random.Random(seed)
        parts = [random_graph(rng.random(), 3, 5) for _ in range(3)]
        graph = renumbered(
            union([parts[0]] * 12 + [parts[1]] * rng.choice([1, 12]) + parts[2:]), seed
        )
        s = rng.randint(4, 6) if problem == "plex" else rng.randint(8, 18)
        required = (0,) * (seed % 2)
        sizes = {
            solve(graph, s, solver, techniques=each, required=required).upper_bound
            for each in (BALLS, ONE_MATRIX)
        }
        assert len(sizes) == 1, seed


def test_a_target_raised_during_the_search_for_pieces_gets_new_ones(monkeypatch):
    """As the semidefinite bound's cases can raise it. Pieces for 9 need not hold a set of 10."""
    graph, targets = union([clique(4)] * 20 + [clique(5)] * 2), []
    finder = finder_of("plex-plus", graph, 6, techniques=BALLS)

    def pieces_then_raise(parts, *others):
        pieces = Pieces(parts, *others)
        targets.append(parts.goal.target)
        if targets == [9]:
            pieces.holds[80:] = False
            finder.raise_target(10)
        return pieces

    monkeypatch.setattr("scp_solver.engine.finder.Pieces", pieces_then_raise)
    goal = finder.goal._replace(target=9)
    assert sorted(next(finder.sets(goal))) == list(range(80, 90)) and targets == [9, 10]


def test_pieces_whose_sizes_cannot_add_up_are_not_tried_in_every_combination():
    """19 vertices of degree 4 would be a 15-plex, but cliques of 5 give only 15 or 20."""
    result = solve(union([clique(5)] * 10_000), 15, "plex-plus", nodes=100_000)
    assert result.optimal and result.size == 18


def test_pieces_far_apart_in_a_graph_too_large_for_a_matrix_are_put_together():
    n = 60_000
    ladder = [(v, (v + step) % n) for v in range(n) for step in (1, 7)]  # its girth is 4
    cliques = [
        (start + u, start + v) for start in (100, 30_000) for u in range(5) for v in range(u)
    ]
    graph = from_edges(n, ladder + cliques)
    result = solve(graph, 6, "plex-plus", techniques=BALLS)
    assert result.optimal and result.size == 10
    result = solve(graph, 8, "defective-plus", required=(45_000,))
    assert result.optimal and result.size == 6
