import csv
import math
import random

import numpy as np
import pytest

from scp_ray import read_graph
from scp_solver.checking.maximality import MaximalityChecker
from scp_solver.graph import from_edges, read_only
from scp_solver.problems import PROBLEMS
from scp_solver.techniques import Techniques
from scp_solver.units.listing import Errand
from tests.oracles import (
    CAN_JOIN,
    clique,
    is_connected,
    join,
    masks_of,
    maximal_sets_of,
    random_graph,
    renumbered,
)

from .cases import listed, listed_in_pieces, lister_of, small_cases


def test_lists_equal_brute_force_for_every_least_size(problem):
    for seed, (graph, s, sets) in enumerate(small_cases(problem)):
        techniques = Techniques(survey_vertices=(1, 2, 2048)[seed % 3])  # what counts as a hub
        for size in range(1, max(map(len, sets)) + 2):
            expected = [each for each in sets if len(each) >= size]
            assert listed(problem, graph, s, size, techniques=techniques) == expected, (seed, size)


def test_lists_equal_brute_force_when_stopped_split_and_continued(problem):
    for seed, (graph, s, sets) in enumerate(small_cases(problem)):
        rng = random.Random(seed)
        size = rng.randint(1, max(map(len, sets)))
        required = tuple(rng.sample(range(graph.n), min(rng.choice([0, 0, 1, 2, 3]), graph.n)))
        expected = [each for each in sets if len(each) >= size and set(required) <= set(each)]
        assert listed_in_pieces(problem, graph, s, size, rng, required=required) == expected, seed


def test_wide_matrices_list_the_same_as_narrow_ones(problem):
    """A clique that is adjacent to all is in every maximal set, and connects it."""
    for seed in range(12):
        small, s, extra = random_graph(seed, 7, 10), 1 + seed % 4, (58, 122, 140)[seed % 3]
        apex = maximal_sets_of(problem, join([small, clique(1)]), s)
        expected = [(*each, *range(small.n + 1, small.n + extra)) for each in apex]
        graph, rng = join([small, clique(extra)]), random.Random(seed)
        assert listed(problem, graph, s, 1 + seed % 2 * extra) == expected, seed
        assert listed_in_pieces(problem, graph, s, extra, rng, most=20) == expected, seed


def test_larger_graphs_list_the_same_in_any_order_and_for_any_least_size(problem):
    for seed in range(3):
        rng, s, n = random.Random(seed), 1 + seed, 150
        edges = [(u, v) for u in range(n) for v in range(u) if rng.random() < 4 / (v + 4) + 0.03]
        graph, size = from_edges(n, edges), 7 + s + (problem != "defective" and s == 3)
        sets = listed(problem, graph, s, size - 1)
        larger = listed_in_pieces(problem, renumbered(graph, seed), s, size, rng, most=100)
        assert len(set(sets)) == len(sets) > len(larger) > 0
        assert sorted(map(len, larger)) == sorted(len(each) for each in sets if len(each) >= size)


def test_a_part_that_is_too_large_is_told_and_gives_no_wrong_set(problem):
    passed_over = 0
    for graph, s, sets in small_cases(problem)[:80]:
        lister = lister_of(problem, graph, s, 2, techniques=Techniques(most_vertices=6))
        harvest = lister.take_turn(Errand(lister.everything, math.inf, check_every=1))
        assert harvest.too_large or harvest.checked == sum(len(each) > 1 for each in sets)
        passed_over += harvest.too_large
    assert passed_over


def test_the_checker_passes_the_maximal_sets_and_no_others(problem):
    faults = set()
    for seed, (graph, s, sets) in enumerate(small_cases(problem)):
        rng, masks = random.Random(seed), masks_of(graph)
        checker = MaximalityChecker(read_only(graph), PROBLEMS[problem].verifier, s)
        near = [set(rng.choice(sets)) ^ {rng.randrange(graph.n)} for _ in range(8)]
        anywhere = [rng.sample(range(graph.n), rng.randint(1, graph.n)) for _ in range(8)]
        for own in map(sorted, filter(None, [*sets[:4], *near, *anywhere])):
            expected = "" if tuple(own) in sets else "is not maximal"
            if not all(CAN_JOIN[problem](masks, own[:i], v, s) for i, v in enumerate(own)):
                expected = "does not meet the definition"
            elif not is_connected(masks, own):
                expected = "is not connected"
            verdict = checker.check(np.array([0, len(own)], np.int32), np.array(own, np.int32))
            assert verdict == (not expected, expected), (seed, own)
            faults.add(expected)
        for wrong in [0, 0], [0, graph.n], [-1, 0]:
            assert checker.check(np.array([0, 2], np.int32), np.array(wrong, np.int32))[1]
    assert len(faults) == 4


def test_a_hub_is_no_obstacle():
    triangles = [(v, v + 1) for v in range(1, 80_000, 2)]
    graph = from_edges(80_001, [*triangles, *((0, v) for v in range(1, 80_001))])
    for problem, s in ("plex", 1), ("defective", 0):
        lister = lister_of(problem, graph, s, 3)
        harvest = lister.take_turn(Errand(lister.everything, math.inf))
        assert (harvest.by_size, harvest.too_large) == ({3: 40_000}, 0)


@pytest.mark.parametrize("name", ["socfb-Caltech36", "soc-wiki-Vote", "bio-celegans", "ca-GrQc"])
def test_counts_equal_those_of_other_programs(shared, name):
    def rows(file):
        lines = (shared / file).read_text().splitlines()
        return [row for row in csv.DictReader(lines, delimiter="\t") if row["graph"] == name]

    graph = read_graph(shared / "graphs" / rows("graphs.tsv")[0]["file"]).graph
    for row in rows("answers/maximal-plexes.tsv"):
        lister = lister_of("plex", graph, int(row["s"]), int(row["min_size"]))
        harvest = lister.take_turn(Errand(lister.everything, math.inf, check_every=100))
        assert sum(harvest.by_size.values()) == int(row["count"])
