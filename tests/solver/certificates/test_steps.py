"""Each kind of step on its own: whatever the checker lets through keeps a set, by brute force."""

import random
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest

from scp_solver.checking.certificate import balls, steps
from scp_solver.checking.certificate.claim import CheckedGoal, Rejected
from scp_solver.graph import from_edges
from tests.oracles import clique, is_bundle, is_connected, join, masks_of, random_graph, union
from tests.solver.engine import planting

from .helpers import apart_of


def meets(graph, masks, goal, members):
    within = sum(1 << v for v in members)
    missed = [(within & ~masks[v]).bit_count() - 1 for v in members]
    is_plex = max(missed) < goal.s and sum(missed) <= 2 * goal.missing
    return is_plex and (not goal.is_bundle or is_bundle(graph, members, goal.s))


def tight_case(problem, seed):
    """A graph, a goal at the largest size that has sets, and all those sets."""
    rng = random.Random(seed)
    graph = random_graph(seed, 6, 10)
    masks, s = masks_of(graph), rng.randint(1, 5)
    for size in range(graph.n, 0, -1):
        missing = s - 1 + seed % 3 if problem == "defective" else size * (size - 1) // 2
        goal = CheckedGoal(size, min(s, size), missing if s > 1 else 0, problem == "bundle")
        sets = [
            each for each in combinations(range(graph.n), size) if meets(graph, masks, goal, each)
        ]
        if sets:
            return graph, goal, sets
    raise AssertionError


def random_witness(kind, members, candidates, rng):
    if kind == steps.PARTITION:
        witness = [x for v in rng.sample(members, rng.randint(0, len(members))) for x in (1, v)]
        group = rng.sample(candidates, rng.randint(0, len(candidates)))
        return [len(group), *group, *witness] if group and rng.random() < 0.5 else witness
    if kind == steps.PRICES:
        prices = [(v, rng.choice([0, 0, 1 << 12, 1 << 13, 1 << 14])) for v in members + candidates]
        return [number for pair in prices for number in pair]
    return {steps.BRANCH: candidates[:1], steps.COLORS: [rng.randint(1, 3)]}.get(kind, [])


def test_no_step_that_passes_loses_the_last_set(problem):
    """The node is cut down to few sets, so that nearly any conclusion that loses one shows."""
    passed = Counter()
    for seed in range(400):
        rng, (graph, goal, sets) = random.Random(seed), tight_case(problem, seed)
        apart, kept = apart_of(graph), rng.choice(sets)
        flags = np.array([np.isin(range(graph.n), each) for each in sets])
        for _ in range(150):
            members = rng.sample(kept, rng.randrange(goal.size))
            others = [v for v in range(graph.n) if v in kept or rng.random() < 0.7]
            candidates = [v for v in rng.sample(others, len(others)) if v not in members]
            stack = np.zeros((2, 2, graph.n), bool)
            stack[0, 0, members] = stack[0, 1, candidates] = True
            kind = rng.randrange(steps.EIGENVALUES)
            leaving = rng.sample(others, min(rng.choice([0, 1, 1, 2]), len(others)))
            joining = rng.sample(candidates, rng.choice([0, 0, 1]))
            leaving, joining = ([], []) if kind == steps.DEGREES else (leaving, joining)
            lists = [leaving, joining, random_witness(kind, members, candidates, rng)]
            step = np.array([kind, *map(len, lists), *leaving, *joining, *lists[2]])
            try:
                depth, used = steps.check_steps(goal, apart, stack, 1, step)
            except Rejected:
                continue
            assert used == len(step)
            passed[kind] += bool(leaving or joining or kind == steps.DEGREES)
            assert any(
                ((must <= flags) & (flags <= must | may)).all(axis=1).any()
                for must, may in stack[:depth]
            ), (seed, step)
    assert all(passed[kind] > 50 for kind in range(steps.CUT + (problem == "bundle"))), passed


def assert_in_ball(graph, goal, members, order, hub_degree):
    places = np.sort(np.argsort(order)[list(members)])
    sweep = balls.RootGoal(goal, 0, balls.reach_of(goal))
    for left_out in places:
        lists = balls.ordered(graph, order, np.zeros(graph.n, bool))
        others = np.delete(np.arange(graph.n), left_out)
        with pytest.raises(Rejected):
            balls.matrix_of(lists, sweep, int(places[0]), hub_degree, others)


def test_a_ball_holds_every_connected_set_that_starts_at_its_root(problem):
    for seed in range(500):
        rng, (graph, goal, sets) = random.Random(seed), tight_case(problem, seed)
        goal = goal._replace(s=min(goal.s, goal.size - 1))
        for members in rng.sample(sets, min(len(sets), 3)) if goal.s else []:
            if is_connected(masks_of(graph), members):
                order = np.array(rng.sample(range(graph.n), graph.n))
                assert_in_ball(graph, goal, members, order, rng.randint(2, 9))


@pytest.mark.parametrize(
    ("shape", "is_bundle"), [(planting.thin_layers, True), (planting.chain, False)]
)
def test_a_ball_reaches_the_far_end_of_the_longest_sets(shape, is_bundle):
    for k, s, hubs in product(range(1, 5), range(1, 12), range(3)):
        graph = join([from_edges(k + s, shape(k + s, k))] + [clique(1)] * hubs)
        goal = CheckedGoal(graph.n, s, graph.n**2, is_bundle)
        for hub_degree in (graph.n - 2, graph.n):
            assert_in_ball(graph, goal, range(graph.n), np.arange(graph.n), hub_degree)


def test_a_ball_is_followed_through_hubs_that_hold_a_plex_together():
    for s, hubs in product(range(3, 8), (1, 2)):
        graph = join([union([clique(s - 1)] * 2), clique(hubs)])
        goal = CheckedGoal(graph.n, s, graph.n**2, False)
        assert_in_ball(graph, goal, range(graph.n), np.arange(graph.n), graph.n - 2)


def test_a_vertex_named_twice_counts_once_beyond_a_cut():
    """A path of three is a 2-bundle. Its far end, counted twice, would leave the cut empty."""
    apart, goal = apart_of(from_edges(3, [(0, 1), (1, 2)])), CheckedGoal(3, 2, 3, True)
    stack = steps.first_node(goal, apart, np.arange(3) == 0)
    with pytest.raises(Rejected):
        steps.check_steps(goal, apart, stack, 1, np.array([steps.CUT, 2, 0, 0, 2, 2]))
