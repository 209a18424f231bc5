"""A stored remainder means the same to all later code, whatever its settings."""

import json
import random
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from scp_solver.graph import from_edges
from scp_solver.techniques import Techniques
from scp_solver.units.encoding import from_bytes, to_bytes
from scp_solver.units.remainder import Aim, Frontier, Phase
from scp_solver.units.turn import Turn
from scp_solver.units.unit import Untouched
from tests.oracles import largest_sets, random_graph
from tests.solver.engine.cases import s_for, small_cases
from tests.solver.engine.harness import BALLS, ONE_MATRIX, solve
from tests.solver.running import finder_of, remainder_of_set

from .driving import STEPPING, split

# Written by release 0.2, each before it had found a largest set
SAVED = [
    json.loads(line) for line in Path(__file__).with_name("saved.jsonl").read_text().splitlines()
]


@pytest.mark.parametrize("row", SAVED, ids=lambda row: f"{row['solver']}-{row['seed']}")
def test_a_release_s_remainder_is_written_back_as_it_was_and_leads_to_the_optimum(row):
    start = from_bytes(zlib.compress(json.dumps(row["saved"]).encode()))
    assert json.loads(zlib.decompress(to_bytes(start))) == row["saved"]
    graph, asked = random_graph(row["seed"], 20, 30), {"required": tuple(row["required"])}
    for techniques in BALLS, ONE_MATRIX, replace(BALLS, ladder=False):
        last = solve(
            graph, row["s"], row["solver"], turn=Turn(start), techniques=techniques, **asked
        )
        assert start.size < last.size == last.upper_bound == row["optimum"]


def test_parts_are_numbered_as_ever():
    """Part p holds the connected sets whose earliest member is the p-th from the order's end."""
    pairs = [(u, v) for u in range(24) for v in range(u) if (u * u + 3 * v * v + u * v) % 11 < 2]
    graph, roots = from_edges(24, pairs), []
    for part in range(graph.n):
        finder = finder_of("scp-plus", graph, 1, techniques=BALLS)
        frontier = Frontier.of(Aim(1, 1, 0), Phase.BALLS, False, [Untouched.hard(part)])
        schedule = finder.take_up(frontier, finder.goal._replace(target=1))
        schedule.main.begin_parts(range(part, part + 1), graph.n)
        roots += schedule.parts.core.names[schedule.main.roots].tolist()
    assert roots == [
        22,
        11,
        9,
        2,
        0,
        20,
        21,
        4,
        23,
        17,
        12,
        10,
        1,
        15,
        6,
        13,
        19,
        18,
        16,
        14,
        8,
        7,
        5,
        3,
    ]


def test_the_order_of_larger_graphs_is_as_ever():
    orders = [finder_of("scp-plus", random_graph(seed, 50, 200), 1).layout for seed in range(40)]
    order = np.concatenate([layout.peeling.order for layout in orders]).astype("<i4")
    assert zlib.crc32(order.tobytes()) == 2618031935


def test_a_search_goes_on_as_it_began_under_other_techniques(problem, solver):
    rng, continued = random.Random(8), 0
    for seed, (graph, s, optimum) in enumerate(small_cases(problem)[:800]):
        before, after = (
            replace(rng.choice(STEPPING), ladder=ladder, first_bounding_work=0)
            for ladder in rng.sample([True, False], 2)
        )
        start = solve(graph, s, solver, nodes=rng.randint(1, 6), techniques=before).remainder
        if start and start.frontier:
            last = solve(graph, s, solver, turn=Turn(start), techniques=after)
            assert last.size == last.upper_bound == optimum, seed
            last, _ = split(solver, graph, s, rng, start, techniques=after)
            assert last.size == last.upper_bound == optimum, seed
            continued += 1
    assert continued > 20


def test_a_search_starts_afresh_from_any_set(problem, solver):
    for seed in range(300):
        rng, graph, s = random.Random(seed), random_graph(seed, 2, 12), s_for(problem, seed, 6)
        required = rng.sample(range(graph.n), seed % 3)
        for largest in largest_sets(problem, graph, s, tuple(required), ties=False)[:1]:
            members = [each for each in largest if each in required or rng.random() < 0.8]
            start = from_bytes(to_bytes(remainder_of_set(members, graph.n)))
            asked = {"required": tuple(required), "threads": 1 + seed % 2}
            techniques = [Techniques(), BALLS, ONE_MATRIX][seed // 6 % 3]
            last = solve(graph, s, solver, turn=Turn(start), techniques=techniques, **asked)
            assert last.size == last.upper_bound == len(largest), seed
            assert set(required) <= set(last.members) and last.remainder is None, seed
