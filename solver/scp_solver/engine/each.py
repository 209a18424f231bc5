"""A largest set for each vertex, where a brief search settles it.

A set that is found serves all of its members. And once a vertex's optimum is known, no search for
a larger set needs that vertex. So the vertices with least hope go first.
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.engine.finder import Finder
from scp_solver.engine.pieces import piece_goal
from scp_solver.graph import Graph, read_only
from scp_solver.heuristics.first_set import greedy_clique
from scp_solver.model.core import Core, renumber
from scp_solver.model.goal import UNLIMITED, Goal
from scp_solver.model.layout import Layout
from scp_solver.model.node import DEAD, FOUND, MOST_WIDE
from scp_solver.problems import problem_of
from scp_solver.question import Question
from scp_solver.runtime.state import RunState
from scp_solver.subproblems.ball.lists import TAKEN, new_ball
from scp_solver.subproblems.parts import Parts, first_places
from scp_solver.subproblems.subproblem import Subproblem
from scp_solver.units.turn import Turn

_MOVES = 30  # of the tabu search
_LEAST_WORK = 1 << 20  # about half a second
_NEAR, _FAR, _MOST_VERTICES = 64, 256, MOST_WIDE


class EachVertex:
    """`sets[v]` is the largest known set with v, and no set with v is larger than `bounds[v]`."""

    def __init__(self, question: Question, graph: Graph, state: RunState) -> None:
        self._graph = graph = read_only(graph)
        layout, allowance = Layout(graph, ()), problem_of(question.solver).allowance
        s = min(question.s, max(allowance(graph.n), 1))
        techniques = replace(question.techniques, ear_vertices=0)  # ears know no barred vertex
        self._question = replace(question, s=s, techniques=techniques)
        self._goal = Finder(layout, state, self._question, Turn()).goal
        self._any_will_do = bisect_right(range(graph.n + 1), s, key=allowance) - 1
        self._connected_will_do = self._any_will_do + (self._goal.missing == UNLIMITED)
        order, depths = layout.peeling
        self._clique = greedy_clique(graph, order)
        self._around = _Around(graph, order, self._goal, state)
        self._work = max(_LEAST_WORK, graph.m // 4)  # a search of its own would start no sooner
        self.sets: dict[int, Vertices] = {}
        self.sizes = np.zeros(graph.n, int)
        self.bounds = np.minimum(depths.astype(int) + self._goal.s, graph.n)

    def note(self, members: Vertices) -> None:
        gaining = members[self.sizes[members] < len(members)]
        self.sizes[gaining] = len(members)
        self.sets |= dict.fromkeys(gaining.tolist(), members)

    def in_order(self, vertices: Iterable[int]) -> list[int]:
        return sorted(vertices, key=self._around.places.__getitem__)

    def try_briefly(self, vertex: int) -> None:
        """Afterwards it has a set. That is proved largest unless this would take long."""
        if self.sizes[vertex] < self._connected_will_do:
            self._take_any(vertex)
        if self._around.parts.state.interrupted or self.sizes[vertex] == self.bounds[vertex]:
            return
        self._improve_poor_set(vertex)
        if self._has_no_larger_connected(vertex) and self._has_no_larger_in_pieces(vertex):
            self.bounds[vertex] = self.sizes[vertex]

    def _improve_poor_set(self, vertex: int) -> None:
        """Its whole ball would be large, so a tabu search gets the nearest vertices only."""
        neighbors = self._neighbors(vertex, int(self.sizes[vertex]) + 1)
        for most in (min(max(len(neighbors), _NEAR), 8 * _FAR), _FAR):
            if self.sizes[vertex] <= 2 * self._goal.s and self._question.techniques.tabu_search:
                self._around.begin_at(vertex, neighbors, self._next_goal(vertex), most)
                for members in self._around.improve(_MOVES, 0):
                    self.note(members)

    def _next_goal(self, vertex: int) -> Goal:
        return self._goal._replace(target=int(self.sizes[vertex]) + 1)

    def _neighbors(self, vertex: int, size: int) -> Vertices:
        """Those that can be in a set of this size."""
        offsets = self._graph.offsets
        neighbors: Vertices = self._graph.neighbors[offsets[vertex] : offsets[vertex + 1]]
        return neighbors.compress(self.bounds[neighbors] >= size)

    def _take_any(self, vertex: int) -> None:
        """The nearest vertices, as many as are a set for that reason or for none."""
        members, queue, count = {vertex: None}, [vertex], self._connected_will_do
        for member in queue:
            for other in self._neighbors(member, 0)[:count].tolist():
                if len(members) < count and other not in members:
                    members[other] = None
                    queue.append(other)
        if len(members) < count and self._question.connected:
            self.bounds[vertex] = len(members)
        elif len(members) < count:
            count = self._any_will_do
            members |= dict.fromkeys(range(count))
        self.note(np.array(list(members)[:count], np.int32))

    def _has_no_larger_connected(self, vertex: int) -> bool:
        search, goal = self._around, self._next_goal(vertex)
        if goal.target > self.bounds[vertex]:
            return True
        search.begin_at(vertex, self._neighbors(vertex, goal.target), goal, _MOST_VERTICES)
        while (outcome := search.step(self._work)) == FOUND:
            self.note(search.found())
            search.parts.goal = self._next_goal(vertex)
        return outcome == DEAD and not search.cut_short

    def _has_no_larger_in_pieces(self, vertex: int) -> bool:
        """The vertex's own piece meets a goal: see `pieces`. No rest does better than a clique."""
        search, is_sure = self._around, True
        whole = self._next_goal(vertex)
        for size in whole.piece_sizes[::-1] if whole.target <= self.bounds[vertex] else ():
            piece = [vertex]
            if size > 1:
                goal = piece_goal(whole, size)
                search.begin_at(vertex, self._neighbors(vertex, whole.target), goal, _MOST_VERTICES)
                if (outcome := search.step(self._work)) != FOUND:
                    is_sure &= outcome == DEAD and not search.cut_short
                    continue
                piece = list(dict.fromkeys([vertex, *search.found().tolist()]))[:size]
            members = list(dict.fromkeys(piece + self._clique[: whole.target].tolist()))
            if len(members) >= whole.target:
                self.note(np.array(members[: whole.target], np.int32))
                return self._has_no_larger_in_pieces(vertex)
            is_sure = False
        return is_sure


class _Around(Subproblem):
    """A ball has only vertices after its root. So this core has a spare one before all others,
    which stands in for any vertex, and no graph is renumbered for that."""

    def __init__(self, graph: Graph, order: Vertices, goal: Goal, state: RunState) -> None:
        own = renumber(graph, order)
        self.places = np.empty(graph.n, np.int32)
        self.places[order] = np.arange(1, graph.n + 1)
        first, later, end = (np.insert(each, 0, len(own.neighbors)) for each in own[:3])
        neighbors = np.concatenate([own.neighbors + 1, np.zeros(graph.n, np.int32)])
        core = Core(first, later, end, neighbors, np.insert(order, 0, 0))
        super().__init__(Parts(core, new_ball(core), first_places(0), goal, state))

    def begin_at(self, vertex: int, neighbors: Vertices, goal: Goal, most_vertices: int) -> None:
        """Search for the connected sets in which `vertex` has no other neighbours than these."""
        core, ball = self.parts.core, self.parts.ball
        ball.marks[self.places[core.names[0]]] = 0
        ball.marks[self.places[vertex]] = TAKEN
        core.names[0], core.end[0] = vertex, core.later[0] + len(neighbors)
        core.neighbors[core.later[0] : core.end[0]] = np.sort(self.places[neighbors])
        self.parts.goal = goal
        self.begin(first_places(1), most_vertices)
