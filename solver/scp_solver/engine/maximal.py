"""Turns of a listing of the maximal connected sets that have at least a given size."""

import time
from collections import deque
from dataclasses import replace

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.engine.estimate import THIN, seconds_needed
from scp_solver.engine.unit_search import UnitSearch
from scp_solver.graph import Graph
from scp_solver.model.core import Core, renumber
from scp_solver.model.layout import Layout
from scp_solver.model.node import DEAD, MOST_WIDE, OPEN, TOP
from scp_solver.problems import problem_of
from scp_solver.question import Question
from scp_solver.rule_sets.family import goal_for
from scp_solver.runtime.state import new_state
from scp_solver.standing import begin_run
from scp_solver.subproblems.ball.gather import Batch
from scp_solver.subproblems.ball.lists import Ball, new_ball
from scp_solver.subproblems.maximal import kernel
from scp_solver.subproblems.parts import Parts, first_places
from scp_solver.subproblems.sampling import Sample
from scp_solver.units.listing import ANY_NUMBER, Errand, Harvest, Sets, Units
from scp_solver.units.unit import Branch, Unit, Untouched

_MOST_MEMBERS = 1 << 20  # of the sets that one turn brings
_STEP_WORK = 1 << 16  # about ten milliseconds


class MaximalSearch(UnitSearch):
    """A branch keeps no outsiders: they are all the vertices of the graph that it lacks."""

    def __init__(self, parts: Parts, graph: Graph, roots: Vertices) -> None:
        super().__init__(parts, graph, roots)
        self._found = np.empty(_MOST_MEMBERS, np.int32)
        cells, by_size = kernel.no_basket().cells, np.zeros(MOST_WIDE + 1, np.int64)
        self._basket = kernel.Basket(cells, by_size, np.zeros(_MOST_MEMBERS // 4, np.int32))
        self.expect(ANY_NUMBER, ANY_NUMBER)

    def expect(self, wanted: int, stride: int) -> None:
        """Empty the basket."""
        self._basket.by_size[:] = 0
        self._basket.cells[kernel.WANTED :] = wanted, stride, min(stride, 1), 0

    def collected(self) -> tuple[dict[int, int], Sets]:
        cells, by_size, offsets = self._basket
        offsets, (sizes,) = offsets[: cells[kernel.KEPT] + 1].copy(), by_size.nonzero()
        counts = dict(zip(sizes.tolist(), by_size[sizes].tolist(), strict=True))
        return counts, Sets(offsets, self._found[: offsets[-1]].copy())

    def left(self) -> list[Unit]:
        if not isinstance(self.unit, Untouched):
            return super().left()
        done = len(self.unit.parts) - len(self.roots) + bool(self._cells[TOP])
        rest = self.unit.parts[done:]
        return self._branches() + ([Untouched(rest)] if rest else [])

    def _core_of(self, branch: Branch) -> Core:
        """Its own vertices, and then the outsiders with enough links to extend a set."""
        own, goal = np.frombuffer(branch.vertices, np.int32), self.parts.goal
        offsets, neighbors = self._graph
        lists = [neighbors[offsets[vertex] : offsets[vertex + 1]] for vertex in own.tolist()]
        near, links = np.unique(np.concatenate(lists), return_counts=True)
        near = np.setdiff1d(near[links > goal.target - goal.s], own, assume_unique=True)
        to_members = np.sort(np.concatenate(lists[: branch.members]))
        links = to_members.searchsorted(near, "right") - to_members.searchsorted(near)
        near = near[links > branch.members - goal.s]
        self._basket.cells[kernel.OUTSIDERS] = len(near)
        return renumber(self._graph, np.concatenate([own, near]))

    def _search(self, core: Core, ball: Ball, batch: Batch, sample: Sample) -> tuple[int, int]:
        goal, state = self.parts.goal, self.parts.state
        return kernel.list_parts(self._cells, core, ball, batch, goal, state, sample, self._basket)


class Lister:
    """One core's turns. Given the units that it has just left, it goes on from its stack.

    Part i is the ball of the core's vertex i; with required vertices there is only one. So the
    first parts have fewest outsiders, and sets come soonest.
    """

    def __init__(self, question: Question, layout: Layout, min_size: int) -> None:
        graph, required = layout.graph, first_places(len(layout.required))
        techniques = replace(question.techniques, component_reach=0)  # here they cost more
        goal = goal_for(problem_of(question.solver).name, question.s, techniques)
        target = min(max(min_size, len(required)), graph.n + 1)
        goal = kernel.in_one_form(goal._replace(s=min(goal.s, max(graph.n, 1)), target=target))
        core = layout.core_for(goal)
        roots = first_places(1 if len(required) else len(core.names))
        self._parts = Parts(core, new_ball(core), required, goal, new_state(0))
        self._search, self._graph, self._roots = (
            MaximalSearch(self._parts, graph, roots),
            graph,
            roots,
        )
        self._question, self._waiting = question, deque[Unit]()
        self.everything: Units = (Untouched(range(len(roots))),) if len(roots) else ()
        self.left: Units | None = None

    def take_turn(self, errand: Errand) -> Harvest:
        """Its sets are all if the errand `keeps` them, and else those that are to be checked."""
        search, question, ends_at = self._search, self._question, time.monotonic() + errand.seconds
        self._parts.state = new_state(0)
        begin_run(self._parts.state, errand.seconds_left, question.nodes, None)
        if errand.units != self.left:
            self._waiting, search.unit = deque(errand.units), None
        search.expect(errand.wanted, 1 if errand.keeps else errand.check_every)
        self.left, too_large, outcome = None, 0, OPEN
        while outcome in (OPEN, DEAD) and (search.unit or self._waiting):
            if not search.unit:
                search.take(self._waiting.popleft(), question.techniques.most_vertices)
            outcome = search.step(_STEP_WORK)
            too_large, search.cut_short = too_large + len(search.cut_short), []
            if not len(search.roots):
                search.unit = None
            if time.monotonic() >= ends_at:
                break
        self.left = (*search.left(), *self._waiting)
        return Harvest(*search.collected(), self.left, too_large)

    def estimate(self, units: Units, seconds: float) -> float:
        """Roughly how many sets they hold, from a sample of their trees. It is more often too low.

        The sample is densest among the first parts, so they are numbered from the other end.
        """
        self._parts.state, last = new_state(0), len(self._roots) - 1

        def mirrored(parts: range) -> Unit:
            return Untouched(range(last - parts[-1], last - parts[0] + 1, parts.step))

        search = MaximalSearch(self._parts, self._graph, self._roots[::-1])
        own = [mirrored(each.parts) if isinstance(each, Untouched) else each for each in units]
        return seconds_needed(search, own, 1.0, seconds / 3, seconds, THIN)[0]
