"""The tabu search that passes through invalid sets must report only valid ones."""

import numpy as np
import pytest

from scp_solver.problems import problem_of
from scp_solver.techniques import Techniques
from tests.solver.running import finder_of
from tests.solver.tiny_kernels import keep_least_counted

from .cases import planted_cases, small_cases


@pytest.mark.parametrize("required", [(), (0,)])
def test_every_set_is_valid_and_most_are_as_large_as_sought(problem, solver, required):
    techniques, reached = Techniques(moves_per_restart=150), 0
    cases = [*small_cases(problem)[:300], *planted_cases(problem)[:100]]
    for seed, (graph, s, size) in enumerate(cases):
        finder = finder_of(solver, graph, s, required=required, techniques=techniques)
        goal = finder.goal._replace(target=max(size - seed % 2, 1))
        search = finder.densest(goal) if size > s or problem != "bundle" else None
        found = [each for _ in range(3) if search for each in search.improve(200, seed, True)]
        for members in found:
            assert len(members) >= goal.target and set(required) <= set(members), seed
            assert problem_of(solver).accepts(graph, members, s), seed
        reached += bool(found)
    assert reached > 150


@pytest.mark.parametrize("vertices", [512, 1536])
def test_a_tally_keeps_the_chosen_vertices_of_least_count(vertices):
    def packed(flags):
        return np.packbits(flags, bitorder="little").view(np.int64)

    for seed in range(40):
        random = np.random.default_rng(seed)
        steps = np.r_[:30, random.permutation(30)[:seed]]  # the later ones undo an earlier one
        rows, places = (
            random.random((30, vertices))[steps] < 0.6,
            random.integers(2, size=30)[steps],
        )
        changes = np.where(np.arange(len(steps)) < 30, 1, -1)
        counts, chosen = (changes << places) @ rows, random.random(vertices) < 0.1
        digits, kept = np.zeros(6 * vertices // 64, np.int64), packed(chosen)
        keep_least_counted(digits, packed(rows), places, changes, kept)
        assert np.array_equal(kept, packed(chosen & (counts == counts[chosen].min()))), seed
