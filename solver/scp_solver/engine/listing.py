"""Every set of the largest size."""

from dataclasses import replace
from itertools import combinations, islice

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.engine.finder import Finder
from scp_solver.engine.ladder import rungs
from scp_solver.engine.layout import Layout
from scp_solver.engine.solve import climbs_ladder, goal_of
from scp_solver.graph import Graph
from scp_solver.options import Options
from scp_solver.problems import problem_of
from scp_solver.result import Listing
from scp_solver.runtime.state import RunState


def list_sets(
    name: str, graph: Graph, s: int, size: int, limit: int, state: RunState, options: Options
) -> Listing:
    """See `run.list_largest`."""
    required = sorted(set(options.required))
    if size < len(required):
        return Listing([], True)
    if size == graph.n or problem_of(name).allowance(size) <= s:  # any vertices will do
        others = np.setdiff1d(np.arange(min(graph.n, size + limit + 1)), required).tolist()
        choices = islice(combinations(others, size - len(required)), limit + 1)
        sets = [np.array(sorted([*required, *choice]), np.int32) for choice in choices]
        return Listing(sets[:limit], len(sets) <= limit)
    goal = goal_of(name, graph, s, options)._replace(target=size)
    layout = Layout(graph, required)
    if climbs_ladder(goal, options):
        for reached, fewest in rungs(Finder(layout, state, options), goal, None):
            if reached == size - 1:
                goal = goal._replace(s=min(goal.s, goal.missing - fewest + 1))
            if reached >= size - 1:
                break
    # Dominance drops a set for one as good, and tabu search would only repeat some.
    techniques = replace(options.techniques, dominance=False, tabu_search=False)
    finder = Finder(layout, state, replace(options, techniques=techniques), keep_ties=True)
    found: dict[bytes, Vertices] = {}
    for members in finder.sets(goal._replace(techniques=techniques.record)):
        members.sort()
        found[members.tobytes()] = members
        if len(found) > limit:
            break
    return Listing(sorted(islice(found.values(), limit), key=list), finder.exhausted)
