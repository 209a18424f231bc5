import random
from functools import cache
from itertools import combinations, islice

import networkx as nx
import pytest

from scp_solver.graph import from_edges
from scp_solver.question import Question
from scp_solver.run import Search
from scp_solver.runtime.state import DEADLINE_NS, STOP, new_state
from tests.oracles import clique, join, largest_sets, random_graph, union

from .cases import s_for
from .harness import ONE_MATRIX


def search_of(solver, graph, s, **options):
    return Search(Question(solver=solver, s=s, **options), graph)


def listed(solver, graph, s, size, limit=None, **options):
    search = search_of(solver, graph, s, **options)
    sets = islice(search.sets_of_size(size, new_state(graph.n)), limit)
    return sorted(tuple(members.tolist()) for members in sets), search.is_exhausted


@cache
def cases(problem):
    found = []
    for seed in range(700):
        rng = random.Random(seed)
        graph, s = random_graph(seed, 1, 12), s_for(problem, seed, 6)
        if seed % 4 == 0:
            graph = union([random_graph(rng.random(), 2, 4) for _ in range(3)])
        required = tuple(rng.sample(range(graph.n), min(graph.n, rng.choice([0, 0, 1, 2]))))
        found.append((graph, s, required, largest_sets(problem, graph, s, required)))
    return found


def test_lists_what_brute_force_does(problem, solver, mode):
    for seed, (graph, s, required, expected) in enumerate(cases(problem)):
        size = len(expected[0]) if expected else 0
        found = listed(solver, graph, s, size, required=required, techniques=mode)
        assert found == (expected, True), seed


def test_no_tie_is_lost_where_many_members_own_groups():
    """Any set that a rule loses shows in a list, and these graphs keep the partition busy."""
    for seed in range(150):
        rng = random.Random(seed)
        graph = from_edges(16, [pair for pair in combinations(range(16), 2) if rng.random() < 0.6])
        s = 2 + seed % 3
        expected = largest_sets("plex", graph, s)
        found = listed("plex-plus", graph, s, len(expected[0]), techniques=ONE_MATRIX)
        assert found == (expected, True), seed


def test_no_tie_among_cliques_is_lost_to_the_colouring():
    for seed in range(90):
        n, density = [(30, 0.8), (50, 0.6), (140, 0.3)][seed % 3]
        model = nx.gnp_random_graph(n, density, seed)
        cliques = [tuple(sorted(members)) for members in nx.find_cliques(model)]
        size = max(map(len, cliques))
        expected = sorted(members for members in cliques if len(members) == size)
        assert listed("plex-plus", from_edges(n, model.edges), 1, size) == (expected, True), seed


def test_ties_in_a_wide_matrix_are_all_listed(problem, solver):
    for seed, (graph, s, required, expected) in enumerate(cases(problem)[:120]):
        if expected:
            added = tuple(range(graph.n, graph.n + (60, 130)[seed % 2]))
            wide = join([graph, clique(len(added))])
            found = listed(solver, wide, s, len(expected[0]) + len(added), required=required)
            assert found == ([members + added for members in expected], True), seed


def test_a_list_that_is_left_early_is_not_complete(problem, solver):
    for graph, s, required, expected in cases(problem)[:300]:
        if len(expected) > 1:
            size, count = len(expected[0]), len(expected)
            some, complete = listed(solver, graph, s, size, count - 1, required=required)
            assert len(set(some) & set(expected)) == count - 1 and not complete


@pytest.mark.parametrize(("solver", "size"), [("scp-plus", 40), ("defective-plus", 9)])
def test_countless_trivial_sets_end_at_the_limit(solver, size):
    sets, complete = listed(solver, from_edges(1_000_000, []), 40, size, 5)
    assert len(set(sets)) == 5 and not complete


@pytest.mark.parametrize(("solver", "size"), [("scp-plus", 5), ("plex-plus", 6)])
@pytest.mark.parametrize(("cell", "value"), [(STOP, 1), (DEADLINE_NS, 0)])
def test_no_set_comes_after_a_stop_or_the_deadline(solver, size, cell, value):
    matching, state = union([clique(2)] * 100), new_state(200)
    search = search_of(solver, matching, 5)
    sets = search.sets_of_size(size, state)
    assert len({members.tobytes() for members in islice(sets, 500)}) == 500
    state.cells[cell] = value
    assert next(sets, None) is None and state.interrupted and not search.is_exhausted
