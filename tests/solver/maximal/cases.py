"""Seeded graphs with their maximal sets by brute force, and listings in random pieces."""

import math
from collections import Counter
from functools import cache
from itertools import pairwise

from scp_solver.listing import CheckedLister, layout_for
from scp_solver.problems import PROBLEMS
from scp_solver.question import Question
from scp_solver.units.listing import Errand, Inventory, shares_of
from tests.oracles import maximal_sets_of, random_graph
from tests.solver.engine.cases import s_for


@cache
def small_cases(problem):
    """(graph, s, its maximal sets)"""
    graphs = [(random_graph(seed, 1, 11), s_for(problem, seed, 5)) for seed in range(200)]
    return [(graph, s, maximal_sets_of(problem, graph, s)) for graph, s in graphs]


def lister_of(problem, graph, s, min_size, **options):
    question = Question(solver=PROBLEMS[problem].default_solver, s=s, **options)
    return CheckedLister(question, layout_for(question, graph), min_size, spares_no_effort=True)


def sets_in(harvest):
    members, offsets = harvest.sets.members.tolist(), harvest.sets.offsets.tolist()
    sets = [tuple(sorted(members[start:end])) for start, end in pairwise(offsets)]
    assert Counter(map(len, sets)) == harvest.by_size
    assert harvest.checked == len(sets)
    return sets


def listed(problem, graph, s, min_size, **options):
    lister, sets = lister_of(problem, graph, s, min_size, **options), []
    units = lister.everything
    while units:
        harvest = lister.take_turn(Errand(units, math.inf, keeps=True, check_every=1))
        assert not harvest.too_large
        units, sets = harvest.left, sets + sets_in(harvest)
    return sorted(sets)


def listed_in_pieces(problem, graph, s, min_size, rng, most=6, **options):
    """Turns end after a few sets or nodes. Some are lost, and what is left is saved and divided."""
    listers = [
        lister_of(problem, graph, s, min_size, nodes=nodes, **options)
        for nodes in (rng.randint(1, 3 * most), 1 << 62)
    ]
    lots, sets = [listers[0].everything], []
    while lots:
        units = lots.pop(rng.choice([-1, rng.randrange(len(lots))]))
        errand = Errand(units, rng.choice([0, math.inf]), rng.randint(1, most), True, 1)
        harvest = rng.choice(listers).take_turn(errand)
        if rng.random() < 0.1:
            lots.append(units)
        else:
            assert not harvest.too_large
            sets += sets_in(harvest)
            left = Inventory.from_bytes(Inventory(harvest.left).to_bytes()).left
            lots += (
                shares_of(left, rng.randint(2, 3)) if rng.random() < 0.3 else [left] * bool(left)
            )
    return sorted(sets)
