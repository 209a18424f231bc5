"""The tabu search that passes through invalid sets must report only valid ones."""

import pytest
from scp_solver.options import Options

from scp_solver.engine.finder import Finder
from scp_solver.engine.layout import Layout
from scp_solver.engine.solve import goal_of
from scp_solver.problems import problem_of
from scp_solver.runtime.state import new_state
from scp_solver.techniques import Techniques

from .cases import planted_cases, small_cases


@pytest.mark.parametrize("required", [(), (0,)])
def test_every_set_is_valid_and_most_are_as_large_as_sought(problem, solver, required):
    options, reached = Options(required=required, techniques=Techniques(moves_per_restart=150)), 0
    cases = [*small_cases(problem)[:300], *planted_cases(problem)[:100]]
    for seed, (graph, s, size) in enumerate(cases):
        finder = Finder(Layout(graph, required), new_state(graph.n), options)
        goal = goal_of(solver, graph, s, options)._replace(target=max(size - seed % 2, 1))
        search = finder.densest(goal) if size > s or problem != "bundle" else None
        found = [each for _ in range(3) if search for each in search.improve(200, seed, True)]
        for members in found:
            assert len(members) >= goal.target and set(required) <= set(members), seed
            assert problem_of(solver).accepts(graph, members, s), seed
        reached += bool(found)
    assert reached > 150
