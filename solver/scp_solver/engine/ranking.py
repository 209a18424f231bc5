"""The heaviest set of a given size that shares few members with each earlier set.

A subset of such a set need not be one, so each size has a search of its own. A part's best set
stays its best until a set that is taken overlaps it too much, and only then is it searched again.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from heapq import heappop, heappush

import numpy as np

from scp_solver.arrays import Members, Vertices
from scp_solver.engine.finder import Finder
from scp_solver.engine.steering import Lists, Wishes, steer
from scp_solver.graph import Graph, read_only
from scp_solver.model.layout import Layout
from scp_solver.model.node import DEAD, FOUND, GAVE_UP, PARENT, TOP
from scp_solver.problems import problem_of
from scp_solver.question import Question
from scp_solver.runtime import progress
from scp_solver.runtime.state import RunState, new_state
from scp_solver.subproblems.subproblem import STEP_WORK, Subproblem
from scp_solver.units.turn import Turn

Weigh = Callable[[Vertices], Mapping[tuple[int, int], float]]
"""Gives the weights of the edges among some vertices, lower end first. It may take long."""

_ROUNDING = 1e-12  # sums that differ by less than this part count as equal


class Ranking:
    """A set shares at most the part `overlap` of its members with each that was taken.

    Required vertices count for neither.
    """

    def __init__(self, question: Question, graph: Graph, overlap: float, weigh: Weigh) -> None:
        self._graph, self._overlap, self._weigh = read_only(graph), overlap, weigh
        self._allowance = problem_of(question.solver).allowance
        self._question = replace(
            question,
            s=min(question.s, max(self._allowance(graph.n), 1)),
            techniques=replace(question.techniques, dominance=False),
        )
        self._layout = Layout(self._graph, question.required)
        self._earlier: list[list[int]] = []
        self._holders: dict[int, list[int]] = {}
        self._weights: Mapping[tuple[int, int], float] = {}
        self._weighed_degree = graph.n + 1
        self._size = 0
        self.is_exact = True
        """Whether the last `best` has searched everything."""

    def take(self, members: Members) -> None:
        self._earlier.append([int(v) for v in members if v not in self._question.required])
        for vertex in self._earlier[-1]:
            self._holders.setdefault(vertex, []).append(len(self._earlier) - 1)

    def quota(self, size: int) -> int:
        """How many members a set of this size may share with each earlier one."""
        free = size - len(self._layout.required)
        return sum(count / free <= self._overlap for count in range(1, free))

    def weight_of(self, members: Iterable[int]) -> float:
        ordered = sorted(members) if self._weights else []
        pairs = ((u, v) for at, v in enumerate(ordered) for u in ordered[:at])
        return math.fsum(self._weights.get(pair, 0.0) for pair in pairs)

    def best(self, size: int, state: RunState) -> list[int] | None:
        """The heaviest, or None if there is none. Call `fetch_weights` first."""
        if size != self._size:
            self._begin(size, state)
        self._search.parts.state = state
        pairs = [(v, number) for number, members in enumerate(self._earlier) for v in members]
        tallies = np.zeros((2, len(self._earlier) + 1), np.int32)
        self._wishes = self._wishes._replace(
            holders=_lists(self._graph.n, pairs)[0], taken=tallies[0], offered=tallies[1]
        )
        while not state.interrupted:
            if self._found and not self._fits(self._found[0][1]):
                self._search_parts(np.array([heappop(self._found)[2]], np.int32))
            elif len(self._unseen) and (self._weights or not self._found):
                self._unseen = self._search_parts(self._unseen)
            else:
                break
        self.is_exact = not (state.interrupted or self._is_cut_short)
        if state.interrupted:
            self._size = 0
        return next((each for _, each, _ in sorted(self._found) if self._fits(each)), None)

    def fetch_weights(self, size: int) -> bool:
        """Whether sets of this size have any. It looks ahead, so as to ask only a few times."""
        finder = Finder(self._layout, new_state(0), self._question, Turn())
        if (degree := max(size - finder.goal.s, 0)) < self._weighed_degree:
            self._weighed_degree = 2 * degree // 3
            goal = finder.goal._replace(target=self._weighed_degree + finder.goal.s)
            self._weights = self._weigh(self._layout.after_required(self._layout.deep_enough(goal)))
        return bool(self._weights)

    def _begin(self, size: int, state: RunState) -> None:
        layout, n = self._layout, self._graph.n
        finder = Finder(layout, state, self._question, Turn(), keep_ties=True)
        goal, quota = finder.goal._replace(target=size), self.quota(size)
        names = layout.deep_enough(goal)
        if not quota:
            names = names[~np.isin(names, list(self._holders))]
        self._search = _Steered(finder.parts_of(names, goal))
        is_trivial = self._allowance(size) <= self._question.s
        self._is_loose = bool(goal.piece_sizes) or (is_trivial and not self._question.connected)
        roots = range(1 if len(layout.required) else len(names))[::-1]
        self._unseen = np.array([~0] if self._is_loose else roots, np.int32)
        self._found: list[tuple[float, list[int], int]] = []  # a heap: -weight, members and root
        self._size, self._is_cut_short = size, False
        ends = np.array(list(self._weights), np.int64).reshape(-1, 2)
        weights = np.tile(np.fromiter(self._weights.values(), float), 2)
        heaviest_first = np.argsort(-weights, kind="stable")
        edges, order = _lists(n, np.concatenate([ends, ends[:, ::-1]])[heaviest_first])
        roles = np.zeros(n, np.int32)
        weights = weights[heaviest_first[order]]
        self._wishes = Wishes(
            size, size - goal.s, quota, edges, edges, weights, roles, roles, roles
        )

    def _fits(self, members: list[int]) -> bool:
        shared = Counter(number for v in members for number in self._holders.get(v, ()))
        return max(shared.values(), default=0) <= self._wishes.quota

    def _search_parts(self, roots: Vertices) -> Vertices:
        """Up to the first part that has a set, whose best is kept. Returns the roots after it."""
        search, state = self._search, self._search.parts.state
        search.begin(roots, self._question.techniques.most_vertices)
        floor, budget, best, left = -math.inf, 1, None, 0
        while len(search.roots) > left and not progress.expired(state):
            outcome = search.step(budget)
            if outcome in (DEAD, GAVE_UP) or len(search.roots) <= left:
                break
            is_single = outcome == FOUND and len(members := search.found()) == self._size
            if is_single:
                found, root = sorted(members.tolist()), int(search.roots[0])
                if self._fits(found) and (weight := self.weight_of(found)) > floor:
                    floor, best = weight + _ROUNDING * abs(weight), (-weight, found, root)
                    left = len(search.roots) - 1
                search.close_node()
            branches = (outcome == FOUND and not is_single) or self._is_loose
            is_of_use = search.steer(self._wishes, floor, branches)
            budget = 1 if is_of_use else min(2 * budget, STEP_WORK)
        if best:
            heappush(self._found, best)
        self._is_cut_short |= bool(search.cut_short)
        return search.roots


class _Steered(Subproblem):
    def close_node(self) -> None:
        self._cells[TOP] = self._cells[self._cells[TOP] + PARENT]

    def steer(self, wishes: Wishes, floor: float, branches: bool) -> bool:
        is_of_use = steer(self._cells, wishes, floor, branches)
        if not self._cells[TOP]:
            self.settle_part()
        return is_of_use


def _lists(n: int, pairs: object) -> tuple[Lists, Vertices]:
    """Each vertex's items in the order given, and the pair that each came from."""
    vertices, items = np.array(pairs, np.int64).reshape(-1, 2).T
    order = np.argsort(vertices, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(vertices, minlength=n))])
    return Lists(starts, items[order].astype(np.int32)), order
