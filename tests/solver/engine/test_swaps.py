"""The tabu search that passes through invalid sets must report only valid ones."""

import pytest

from scp_solver.problems import problem_of
from scp_solver.techniques import Techniques
from tests.solver.running import finder_of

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
