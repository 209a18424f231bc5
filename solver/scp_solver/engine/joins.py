"""A core whose complement falls apart: each vertex of a *summand* is adjacent to all outside it.

Only missing edges keep vertices from being a plex or a bundle, and none runs between summands. So
their largest sets add up to the core's, where the tree would try every combination. That fails for
defective cliques, whose summands share one budget.
"""

from collections import deque

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.engine.finder import Finder, whole
from scp_solver.graph import Graph, induced
from scp_solver.links import links_to
from scp_solver.model.node import DEAD, FOUND
from scp_solver.runtime import progress
from scp_solver.runtime.state import RunState
from scp_solver.subproblems.subproblem import STEP_WORK


def summands_of(graph: Graph, names: Vertices) -> list[Vertices]:
    """The components of the complement on `names`, each in that order."""
    places = np.argsort(names)
    core, label = induced(graph, names[places]), np.zeros(len(names), int)
    while len(reached := np.flatnonzero(label == 0)[:1]):
        number = label.max() + 1
        while len(reached):
            label[reached] = number
            is_missed = links_to(core, reached.astype(np.int32)) < len(reached)
            reached = np.flatnonzero(is_missed & (label == 0))
    return [names[np.sort(places[label == each + 1])] for each in range(label.max(initial=0))]


class Join:
    """Searches of the summands, which take turns. Between them they hold every set of `target`."""

    def __init__(self, finder: Finder, summands: list[Vertices], target: int) -> None:
        self._required, self._target = finder.layout.required, target
        goal = finder.goal._replace(target=len(self._required) + 1)
        self._open = deque(enumerate(whole(finder.parts_of(each, goal)) for each in summands))
        self._added: dict[int, Vertices] = {}

    def advance(self, state: RunState, work: int) -> None:
        while self._open and work > 0 and state.is_open:
            index, search = self._open.popleft()
            search.parts.state, before = state, search.work
            outcome = search.step(min(work, STEP_WORK))
            work -= search.work - before + 1
            if outcome == FOUND:
                self._added[index] = np.setdiff1d(found := search.found(), self._required, True)
                search.parts.goal = search.parts.goal._replace(target=len(found) + 1)
            if outcome != DEAD:
                self._open.append((index, search))
        progress.publish(state, np.concatenate([self._required, *self._added.values()]))
        if not self._open:
            progress.prove_bound(state, self._target - 1)
