"""The heaviest set of a given size that shares few members with each earlier set.

A subset of such a set need not be one, so each size has a search of its own. A part's best set
stays its best until a set that is taken overlaps it too much, and only then is it searched again.

A disconnected set weighs what its pieces do (see `pieces`). So the heaviest piece of each size
shows how heavy the others must be, and only the vertices of those are searched together.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from heapq import heappop, heappush
from itertools import combinations
from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers, Members, Vertices
from scp_solver.engine.finder import Finder
from scp_solver.engine.pieces import piece_goal
from scp_solver.engine.steering import ByVertex, Wishes, steer
from scp_solver.graph import Graph, induced, read_only
from scp_solver.model.goal import Goal
from scp_solver.model.layout import Layout
from scp_solver.model.node import DEAD, FOUND, GAVE_UP, PARENT, TOP
from scp_solver.problems import problem_of
from scp_solver.question import Question
from scp_solver.runtime import progress
from scp_solver.runtime.state import RunState, new_state
from scp_solver.subproblems.parts import WHOLE_CORE, Parts
from scp_solver.subproblems.subproblem import STEP_WORK, Subproblem
from scp_solver.units.turn import Turn

Weigh = Callable[[Vertices], Mapping[tuple[int, int], float]]
"""Gives the weights of the edges among some vertices, lower end first. It may take long."""

_MARGIN = 0.15  # how far the bar lies below the best set's weight
_ROUNDING = 1e-12  # sums that differ by less than this part count as equal


class Ranking:
    """A set shares at most the part `overlap` of its members with each that was taken.

    Required vertices count for neither.
    """

    def __init__(self, question: Question, graph: Graph, overlap: float, weigh: Weigh) -> None:
        self._overlap, self._weigh = overlap, weigh
        self._allowance = problem_of(question.solver).allowance
        self._question = replace(
            question,
            s=min(question.s, max(self._allowance(graph.n), 1)),
            techniques=replace(question.techniques, dominance=False),
        )
        self._layout, self._judge = (
            Layout(read_only(graph), question.required),
            _Judge(graph, question.connected),
        )
        self._finder = Finder(self._layout, new_state(0), self._question, Turn(), keep_ties=True)
        self._weighed_degree = graph.n + 1
        self._goal = self._finder.goal
        self.weight_of = self._judge.weight_of

    @property
    def is_exact(self) -> bool:
        """Whether the last `best` has searched everything."""
        return not (self._judge.is_cut_short or self._judge.state.interrupted)

    def take(self, members: Members) -> None:
        self._judge.take([int(v) for v in members if v not in self._question.required])

    def quota(self, size: int) -> int:
        """How many members a set of this size may share with each earlier one."""
        free = size - len(self._layout.required)
        return sum(count / free <= self._overlap for count in range(1, free))

    def fetch_weights(self, size: int) -> bool:
        """Whether sets of this size have any. It looks ahead, so as to ask only a few times."""
        layout, goal = self._layout, self._goal
        if (degree := max(size - goal.s, 0)) < self._weighed_degree:
            self._weighed_degree = 2 * degree // 3
            deep = layout.deep_enough(goal._replace(target=self._weighed_degree + goal.s))
            self._judge.weigh(self._weigh(layout.after_required(deep)))
        return bool(self._judge.weights)

    def best(self, size: int, state: RunState) -> list[int] | None:
        """The heaviest, or None if there is none. Call `fetch_weights` first."""
        was_stopped, self._judge.state = self._judge.state.interrupted, state
        if size != self._goal.target or was_stopped:
            self._begin(size)
        best = self._whole.best()
        if self._pieces and (self._judge.weights or not best):
            best = self._with_disconnected(best)
        return best.members if best else None

    def _begin(self, size: int) -> None:
        layout, judge = self._layout, self._judge
        self._goal = goal = self._goal._replace(target=size)
        piece_sizes = goal.piece_sizes
        if self._question.connected:  # the usual tree, as the other one skips sets that can grow
            goal = goal._replace(s=min(goal.s, size - 1), only_connected=False)
        judge.quota, judge.is_cut_short = self.quota(size), False
        self._names = layout.deep_enough(goal)
        if not judge.quota:
            self._names = self._names[~np.isin(self._names, list(judge.holders))]
        parts = self._finder.parts_of(self._names, goal)
        roots = np.arange(len(parts.core.names), dtype=np.int32)[::-1].copy()
        self._pieces: dict[int, _Candidates] = {}
        is_trivial = self._allowance(size) <= self._question.s and not self._question.connected
        if is_trivial or 1 in piece_sizes:
            self._whole = _Candidates(parts, WHOLE_CORE, judge)
            return
        self._whole = _Candidates(parts, roots[-1:] if len(layout.required) else roots, judge)
        for own in piece_sizes:
            piece = replace(parts, goal=piece_goal(goal, own), required=parts.required[:0])
            self._pieces[own] = _Candidates(piece, roots, judge)

    def _with_disconnected(self, best: "_Best | None") -> "_Best | None":
        size = self._goal.target
        heaviest = {
            own: each.weight for own, found in self._pieces.items() if (each := found.best())
        }
        together = [0.0]  # the most that pieces of so many vertices can weigh
        for count in range(1, size):
            sums = (together[count - own] + heaviest[own] for own in heaviest if own <= count)
            together.append(max(sums, default=-math.inf))
        for is_a_glance in (True, False):  # the first makes the second's floor high
            floor, vertices = _above(best.weight) if best else -math.inf, set[int]()
            for own in heaviest:
                if heaviest[own] + together[size - own] > floor:
                    least = floor - together[size - own]
                    vertices |= self._pieces[own].vertices_above(
                        least, size if is_a_glance else None
                    )
            if vertices:
                parts = self._finder.parts_of(np.array(sorted(vertices), np.int32), self._goal)
                best = _Candidates(parts, WHOLE_CORE, self._judge, floor).best() or best
        return best


class _Best(NamedTuple):
    """In a heap, the heaviest comes first."""

    lightness: float
    members: list[int]
    root: int

    @property
    def weight(self) -> float:
        return -self.lightness


class _Judge:
    """The weights and the earlier sets, for Python and for `steer`."""

    def __init__(self, graph: Graph, connected: bool) -> None:
        n, self._graph, self._connected = graph.n, graph, connected
        self.holders: dict[int, list[int]] = {}
        self.quota, self.is_cut_short, self.state = 0, False, new_state(0)
        self.weights: Mapping[tuple[int, int], float] = {}
        self._n, self._count, self._held = n, 0, np.empty((0, 2), np.int64)
        none, roles = _lists(n, self._held)[0], np.zeros(n, np.int32)
        tallies = np.zeros((2, 1), np.int32)
        self._wishes = Wishes(0, 0, 0, False, none, none, np.zeros(0), roles, *tallies)

    def take(self, members: list[int]) -> None:
        for vertex in members:
            self.holders.setdefault(vertex, []).append(self._count)
        self._held = np.concatenate([self._held, [(vertex, self._count) for vertex in members]])
        self._count += 1
        taken, offered = np.zeros((2, self._count + 1), np.int32)
        holders = _lists(self._n, self._held)[0]
        self._wishes = self._wishes._replace(holders=holders, taken=taken, offered=offered)

    def weigh(self, weights: Mapping[tuple[int, int], float]) -> None:
        self.weights, ends = weights, np.array(list(weights), np.int64).reshape(-1, 2)
        both_ways = np.tile(np.fromiter(weights.values(), float), 2)
        heaviest_first = np.argsort(-both_ways, kind="stable")
        edges, order = _lists(self._n, np.concatenate([ends, ends[:, ::-1]])[heaviest_first])
        self._wishes = self._wishes._replace(edges=edges, weights=both_ways[heaviest_first[order]])

    def wishes_for(self, goal: Goal, connected: bool) -> Wishes:
        return Wishes(goal.target, goal.target - goal.s, self.quota, connected, *self._wishes[4:])

    def accepts(self, members: list[int]) -> bool:
        """Whether a set that the tree has found keeps to the quota, and is connected if it must."""
        if not (self.fits(members) and self._connected):
            return self.fits(members)
        offsets, neighbors = induced(self._graph, np.array(members, np.int32))
        reached = [0]
        for place in reached:
            reached += set(neighbors[offsets[place] : offsets[place + 1]].tolist()) - set(reached)
        return len(reached) == len(members)

    def fits(self, members: list[int]) -> bool:
        shared = Counter(number for vertex in members for number in self.holders.get(vertex, ()))
        return max(shared.values(), default=0) <= self.quota

    def weight_of(self, members: Iterable[int]) -> float:
        pairs = combinations(sorted(members), 2) if self.weights else ()
        return math.fsum(self.weights.get(pair, 0.0) for pair in pairs)


class _Candidates(Subproblem):
    """The best set of each part for one goal, of those heavier than `floor`.

    Parts whose sets are far lighter than the best are left for another pass. Until then, it is only
    known that they have none above the bar.
    """

    def __init__(
        self, parts: Parts, roots: Vertices, judge: _Judge, floor: float = -math.inf
    ) -> None:
        super().__init__(parts)
        self._all = self._unseen = roots
        self._judge, self._floor, self._bar = judge, floor, floor
        self._heap: list[_Best] = []

    def best(self, is_hasty: bool = True) -> _Best | None:
        """Without weights, any set is a best one."""
        judge, heap = self._judge, self._heap
        while not judge.state.interrupted:
            if heap and not judge.fits(heap[0].members):
                self._keep_best(np.array([heappop(heap).root], np.int32))
            elif len(self._unseen) and (judge.weights or not (heap and is_hasty)):
                if heap and judge.weights:
                    self._bar = max(self._bar, heap[0].weight - _MARGIN * abs(heap[0].weight))
                self._unseen = self._keep_best(self._unseen)
            elif self._bar > (heap[0].weight if heap else self._floor):
                self._unseen = self._all[~np.isin(self._all, [each.root for each in heap])]
                self._bar = self._floor
            else:
                return heap[0] if heap else None
        return min((each for each in heap if judge.fits(each.members)), default=None)

    def vertices_above(self, least: float, most_parts: int | None) -> set[int]:
        """Of every set heavier than `least`; or only of the best sets of so many parts."""
        self.best(is_hasty=bool(most_parts))
        heavy = sorted(each for each in self._heap if each.weight > least)
        if not most_parts:
            roots = np.array([each.root for each in heavy], np.int32)
            heavy = list(
                self._sets(roots if least >= self._bar else self._all, least, is_improving=False)
            )
        return {vertex for each in heavy[:most_parts] for vertex in each.members}

    def _keep_best(self, roots: Vertices) -> Vertices:
        """Up to the first part that has a set. Returns the roots after it."""
        if found := list(self._sets(roots, self._bar, is_improving=True)):
            heappush(self._heap, found[-1])
        return self.roots

    def _sets(self, roots: Vertices, floor: float, is_improving: bool) -> Iterator[_Best]:
        judge, goal, budget, left = self._judge, self.parts.goal, 1, 0
        is_loose = goal.target < 2 * goal.s - 1
        self.parts.state, wishes = (
            judge.state,
            judge.wishes_for(goal, is_loose and self._all is not WHOLE_CORE),
        )
        self.begin(roots, goal.techniques["most_vertices"])
        while len(self.roots) > left:
            outcome = self.step(budget)
            if outcome in (DEAD, GAVE_UP) or len(self.roots) <= left:
                break
            is_single = outcome == FOUND and len(self.found()) == goal.target
            if is_single:
                members = sorted(self.found().tolist())
                if (weight := judge.weight_of(members)) > floor and judge.accepts(members):
                    yield _Best(-weight, members, int(self.roots[0]))
                    if is_improving:
                        floor, left = _above(weight), len(self.roots) - 1
                self._cells[TOP] = self._cells[self._cells[TOP] + PARENT]
            # Where little is asked of a set, the tree's own choice of a vertex says nothing.
            branches = (outcome == FOUND and not is_single) or is_loose
            is_of_use = steer(self._cells, wishes, floor, branches)
            budget = 1 if is_of_use else min(2 * budget, STEP_WORK)
            if not self._cells[TOP]:
                self.settle_part()
            if progress.expired(judge.state):
                break
        judge.is_cut_short |= bool(self.cut_short)


def _above(weight: float) -> float:
    return weight + _ROUNDING * abs(weight)


def _lists(n: int, pairs: Integers) -> tuple[ByVertex, Integers]:
    """Each vertex's items in the order given, and the pair that each came from."""
    vertices, items = pairs.T
    order = np.argsort(vertices, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(vertices, minlength=n))])
    return ByVertex(starts, items[order].astype(np.int32)), order.astype(np.int64)
