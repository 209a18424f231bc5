"""Every set of the largest size."""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.engine.finder import Finder
from scp_solver.engine.ladder import rungs
from scp_solver.graph import Graph
from scp_solver.model.goal import Goal
from scp_solver.model.layout import Layout
from scp_solver.problems import problem_of
from scp_solver.question import Question
from scp_solver.runtime import progress
from scp_solver.runtime.state import RunState
from scp_solver.units.turn import Turn


def list_sets(
    question: Question, graph: Graph, size: int, state: RunState
) -> Generator[Vertices, None, bool]:
    """See `Search.sets_of_size`. Returns whether it is proved that there are no others."""
    required = np.array(sorted(set(question.required)), np.int32)
    if size < len(required):
        return True
    is_free = problem_of(question.solver).allowance(size) <= question.s and not question.connected
    if size in (1, graph.n) or is_free:
        others = np.delete(np.arange(graph.n, dtype=np.int32), required)  # any of them will do
        for places in _choices(len(others), size - len(required)):
            if progress.expired(state):
                return False
            yield np.sort(np.concatenate([required, others[places]]))
        return True
    layout = Layout(graph, required)
    goal = _goal_of_size(Finder(layout, state, question, Turn()), size)
    # Dominance drops a set for one as good, and tabu search would only repeat some.
    techniques = replace(question.techniques, dominance=False, tabu_search=False)
    finder = Finder(layout, state, replace(question, techniques=techniques), Turn(), keep_ties=True)
    seen: set[bytes] = set()
    for members in finder.sets(goal._replace(techniques=techniques.record)):
        if progress.expired(state):
            return False
        members.sort()
        if (key := members.tobytes()) not in seen:
            seen.add(key)
            yield members
    return finder.exhausted


def _goal_of_size(finder: Finder, size: int) -> Goal:
    """On a ladder, the rung below leaves each member fewer non-neighbours."""
    goal = finder.goal._replace(target=size)
    for reached, fewest in rungs(finder, goal, None) if finder.is_ladder else ():
        if reached == size - 1:
            return goal._replace(s=min(goal.s, goal.missing - fewest + 1))
        if reached >= size:
            break
    return goal


def _choices(total: int, count: int) -> Iterator[list[int]]:
    """`itertools.combinations` of a range, which would first make an object of every number."""
    places = [*range(count), total]
    while True:
        yield places[:count]
        movable = next((at for at in range(count) if places[at] + 1 < places[at + 1]), None)
        if movable is None:
            return
        places[: movable + 1] = [*range(movable), places[movable] + 1]
