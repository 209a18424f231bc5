"""Running the engine in the ways that make a faulty rule show."""

from dataclasses import replace

import numpy as np

from scp_solver.problems import problem_of
from scp_solver.runtime import progress
from scp_solver.runtime.state import new_state
from scp_solver.techniques import Techniques
from tests.solver.running import run

# Tabu search alone finds the optimum of a small graph, and would hide a rule that prunes too much.
# So all modes but the first go without it, and each forces one way through the engine.
BALLS = Techniques(tabu_search=False, matrix_density=2, ear_vertices=1, hashed_links_from=0)
ONE_MATRIX = replace(BALLS, matrix_density=0)
PAUSING = replace(BALLS, survey_work=1, survey_vertices=8, first_bounding_work=1)
MODES = {"as shipped": Techniques(), "balls": BALLS, "one matrix": ONE_MATRIX, "pausing": PAUSING}


def solve(graph, s, solver="scp-plus", **options):
    result = run(solver, graph, s, **options)
    assert problem_of(solver).accepts(graph, result.members, s)
    return result


def finds(size, graph, s, solver="scp-plus", **options):
    """Whether a set of that size is found when one less is known, so that every rule is at its
    tightest. None if the search was cut short."""
    state = new_state(graph.n)
    progress.publish(state, np.arange(max(size - 1, 0), dtype=np.int32))  # only its size matters
    progress.prove_bound(state, size)
    result = run(solver, graph, s, state, **options)
    if result.size < size:
        return False if result.optimal else None
    assert problem_of(solver).accepts(graph, result.members, s)
    return True
