"""The checker accepts no false claim, however near a valid proof comes to it."""

import random
from dataclasses import replace

import pytest

from scp_solver.checking.certificate.claim import Rejected
from scp_solver.graph import from_edges
from scp_solver.problems import PROBLEMS
from tests.oracles import clique, edges_of, optimum_of, random_graph, union
from tests.solver.bounds.graphs import graph_of, johnson

from .false_claims import count_proofs
from .helpers import (
    EIGENVALUES,
    absent_edges,
    accepted,
    check,
    opened,
    optimum,
    sealed,
    small_cases,
    write,
)


def is_true(graph, claim):
    has_set = set(claim.required) <= set(claim.members) and PROBLEMS[claim.problem].accepts(
        graph, claim.members, claim.s
    )
    largest = optimum_of(claim.problem, graph, claim.s, claim.required)
    return (has_set or not claim.members) and largest <= claim.upper_bound


def mutated(numbers, rng):
    numbers, at = list(numbers), rng.randrange(len(numbers))
    length = rng.randint(1, 6)
    match rng.randrange(5):
        case 0:
            numbers[at] = max(numbers[at] + rng.choice([-1, 1]), 0)
        case 1:
            numbers[at] = rng.choice([0, 1, 2, 6, rng.randrange(16), 1 << rng.randrange(56)])
        case 2:
            del numbers[at : at + length]
        case 3:
            numbers[at:at] = numbers[rng.randrange(len(numbers)) :][:length]
        case 4:
            other = rng.randrange(len(numbers))
            numbers[at], numbers[other] = numbers[other], numbers[at]
    return numbers


def test_the_prover_writes_no_proof_of_a_false_claim(problem):
    assert count_proofs(problem) == (0, 0)


def test_a_proof_fails_once_added_edges_make_a_larger_set(problem):
    """The hash is "-", which matches any graph. Some proofs still hold, and those are true."""
    rng, refuted, still_proved = random.Random(0), 0, 0
    for graph, claim, techniques in small_cases(problem):
        data, edges = write(graph, claim, techniques), list(edges_of(graph))
        absent = absent_edges(graph)
        for edge in rng.sample(absent, min(len(absent), 4)):
            edges.append(edge)
            enriched = from_edges(graph.n, edges)
            is_proved = accepted(enriched, data) is not None
            if optimum_of(problem, enriched, claim.s, claim.required) > claim.upper_bound:
                assert not is_proved, claim
                refuted += 1
                break
            still_proved += is_proved
    assert refuted > 200 and still_proved > 100


def test_a_proof_serves_no_stronger_claim(problem):
    for graph, claim, techniques in small_cases(problem)[:400]:
        _, numbers = opened(write(graph, claim, techniques))
        proof = numbers[2 + len(claim.required) + len(claim.members) :]
        for other in (
            replace(claim, upper_bound=max(claim.upper_bound - 1, 0)),
            replace(claim, s=claim.s + 1),
            replace(claim, required=claim.required[1:]),
            *(replace(claim, problem=name) for name in PROBLEMS if name != problem),
        ):
            title = f"{other.problem} {other.s} {other.upper_bound} -"
            data = sealed(title, [len(other.required), *other.required, 0, *proof])
            assert not (proved := accepted(graph, data)) or is_true(graph, proved), other


@pytest.mark.parametrize("piece", [3, 4, 6])
def test_a_proof_that_overlooks_the_smallest_pieces_is_rejected(piece):
    """Two cliques apart are a plex but no bundle. The proof rules out connected sets alone."""
    graph, n = union([clique(piece)] * 2), 2 * piece
    numbers = [0, 0, 0, n, *range(n), n, n, n, 0, 1]
    assert accepted(graph, sealed(f"bundle {piece + 1} {n - 1} -", numbers))
    assert not accepted(graph, sealed(f"plex {piece + 1} {n - 1} -", numbers))


def test_a_mutated_proof_is_rejected_or_its_claim_is_true(problem):
    """Every other one is for a graph with one more edge, where the claim is often false."""
    rng, verdicts = random.Random(1), []
    for graph, claim, techniques in small_cases(problem):
        title, numbers = opened(write(graph, claim, techniques))
        enriched = from_edges(graph.n, [*edges_of(graph), *absent_edges(graph)[:1]])
        for checked in (graph, enriched) * 2:
            proved = accepted(checked, sealed(title, mutated(numbers, rng)))
            assert not proved or is_true(checked, proved), proved
            verdicts.append(proved is not None)
    assert 50 < sum(verdicts) < len(verdicts) / 2


def test_only_what_meets_the_definition_passes_as_a_set(problem):
    """The bound is n, so that the proof is only that the graph has no more vertices."""
    rng, verdicts = random.Random(2), []
    for seed in range(1500):
        graph = random_graph(seed, 4, 16)
        members = rng.sample(range(graph.n), rng.randint(graph.n // 2, graph.n))
        least = next(s for s in range(1, 200) if PROBLEMS[problem].accepts(graph, members, s))
        s = max(least - seed % 2, 1)
        data = sealed(f"{problem} {s} {graph.n} -", [0, len(members), *members, 0, 0, 0, 0, 1])
        verdicts.append(accepted(graph, data) is not None)
        assert verdicts[-1] == (s == least), seed
    assert 600 < sum(verdicts) < 1000


def test_an_eigenvalue_step_fails_on_a_graph_with_a_larger_set(problem):
    rng, refuted = random.Random(3), 0
    for seed in range(40):
        graph = graph_of(johnson(6, 2, 4)) if seed % 4 == 0 else random_graph(seed, 12, 14)
        claim = optimum(problem, graph, 1 + seed % 3)
        data, edges = write(graph, claim, EIGENVALUES), list(edges_of(graph))
        assert accepted(graph, data) == claim
        if max(opened(data)[1]) > 1 << 20:  # only that step has such numbers
            absent = absent_edges(graph)
            while absent and is_true(graph, claim):
                edges.append(absent.pop(rng.randrange(len(absent))))
                graph = from_edges(graph.n, edges)
            refuted += not is_true(graph, claim)
            assert is_true(graph, claim) or not accepted(graph, data), seed
    assert refuted > 10


@pytest.mark.parametrize("multipliers", [(0, 0, 0), (1, 0, 0), (0, 0, 1), (0, 1, 0)])
def test_an_eigenvalue_step_fails_where_a_set_meets_every_row_exactly(multipliers):
    """A 4-cycle misses two edges, one at each vertex."""
    (g, p, y), cycle = multipliers, from_edges(4, [(0, 1), (1, 2), (2, 3), (3, 0)])
    ball = [4, 0, 1, 2, 3]
    for title in ("plex 2 3 -", "defective 2 3 -"):
        step = [6, g, p, *[y] * 4, *[0] * 14]
        with pytest.raises(Rejected, match="does not hold"):
            check(cycle, sealed(title, [0, 0, 0, *ball, 0, 0, 0, *ball, *step]))
    assert accepted(
        cycle, sealed("plex 1 3 -", [0, 0, 0, *ball, 0, 0, 0, *ball, 6, 0, 1, *[0] * 18])
    )
