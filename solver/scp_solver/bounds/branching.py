"""Orbital branching, for symmetric graphs that the semidefinite bound nearly closes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Flags, Integers, Members
from scp_solver.bounds.blas import one_thread
from scp_solver.bounds.semidefinite import SemidefiniteBound, first_work
from scp_solver.bounds.symmetry import Symmetry

_MOST_QUICK_VERTICES = 2048  # with more, the first bound stands for many seconds
_MOST_VERTICES = 512  # for branching
_MOST_GAP = 6  # between the root's bound and the best set
_MOST_OPEN_CASES = 256
_OPEN_CASES_PER_HALVING = 64  # of the hope that the tree ends
_RELAXATION_WORK = 5  # for one case, times that of its first bound; most close early or never


class Case(NamedTuple):
    """The sets that hold the first `members` of `vertices`, and nothing beyond `vertices`."""

    vertices: Integers
    members: int
    bound: int


Search = Callable[[Case, int], tuple[int, int]]
"""Searches a case for about so much work. Returns a bound on its sets, and the work spent."""


class BranchingBound:
    """A `SemidefiniteBound` that, given a `search`, goes on to branch where that may close.

    Attributes:
        root: The bound on the whole graph, which has all the work until it converges.
    """

    def __init__(
        self,
        apart: Flags,
        most_apart: int,
        budget: int | None = None,
        required: Members = (),
        should_stop: Callable[[], bool] = lambda: False,
        search: Search | None = None,
    ) -> None:
        self.root = SemidefiniteBound(apart, most_apart, budget, required, should_stop)
        self._apart = apart
        self._limits = (most_apart, budget)
        self._should_stop, self._search = should_stop, search
        self._required = np.unique(np.asarray(required, np.int64))
        self._has_branched = False
        self._open: list[Case] = []
        self._closed_bound = self._pause = self._wait = 0

    @property
    def bound(self) -> int:
        """No set is larger."""
        if not self._has_branched:
            return self.root.bound
        return max([self._closed_bound, *(case.bound for case in self._open)])

    def promise(self, target: int) -> float:
        """What more work seems worth, from 1 if it may rule out `target` down to 0."""
        root = self.root
        if self.bound < target:
            return 0
        if not root.converged:
            if root.fall is None:
                return 1 if len(self._apart) <= _MOST_QUICK_VERTICES else 0.25
            return 1 if root.can_rule_out(target) or root.fall > root.estimate / 100 else 0.25
        if not self._has_branched:
            is_near = self.bound < target + _MOST_GAP and len(self._apart) <= _MOST_VERTICES
            return float(is_near and self._search is not None)
        if self._closed_bound >= target or len(self._open) > _MOST_OPEN_CASES:
            return 0
        return float(0.5 ** (len(self._open) // _OPEN_CASES_PER_HALVING))

    def advance(self, work: int, target: int) -> int:
        """Spend about `work`, or less if no more is promising; return what was spent."""
        spent = self.root.advance(work, target)
        if spent and self.root.converged:
            spent += self._search_the_likeliest(target)
        while self._search and spent < work and self.promise(target) and not self._should_stop():
            if self._has_branched:
                # The highest first, so that `bound` falls on the way; of those, the newest.
                index = max(reversed(range(len(self._open))), key=lambda i: self._open[i].bound)
                spent += self._visit(self._open[index], self._search, target)
                del self._open[index]  # only now, so that `bound` holds even after an error
            else:
                spent += self._branch(np.arange(len(self._apart)), self._required, self.root)
                self._has_branched = True
        return spent

    def _search_the_likeliest(self, target: int) -> int:
        """A nearly tight relaxation points at a largest set, which local search may miss."""
        root, members = self.root, len(self._required)
        if not self._search or root.ranking is None or not target <= root.bound <= 1.1 * target:
            return 0
        likeliest = root.ranking[: root.bound + root.bound // 8 - members]
        case = Case(np.concatenate([self._required, likeliest[::-1]]), members, root.bound)
        return self._search(case, root.work // 8)[1]

    def _visit(self, case: Case, search: Search, target: int) -> int:
        """Try a short search, then a short relaxation, and else branch."""
        unit = first_work(len(case.vertices))
        bound, spent = search(case, unit)
        if bound >= target:
            apart, members = self._apart[case.vertices][:, case.vertices], range(case.members)
            relaxed = SemidefiniteBound(apart, *self._limits, members, self._should_stop)
            relaxed.bound = min(relaxed.bound, bound)
            if self._wait:
                self._wait -= 1
            else:  # less often while it fails
                spent += relaxed.advance(_RELAXATION_WORK * unit, target)
                self._pause = self._wait = 0 if relaxed.bound < target else self._pause + 1
            if (bound := relaxed.bound) >= target:
                return spent + self._branch(case.vertices, np.arange(case.members), relaxed)
        self._closed_bound = max(self._closed_bound, bound)
        return spent + unit // 4  # for setting it up

    def _branch(self, names: Integers, members: Integers, relaxed: SemidefiniteBound) -> int:
        """A set has no vertex of some orbit, or else an image of it has the chosen one."""
        if relaxed.rows is None or not relaxed.rows.size:
            self._closed_bound = max(self._closed_bound, relaxed.bound)
            return 0
        names, count = names[np.concatenate([members, relaxed.rows.candidates])], len(members)
        apart = self._apart[names][:, names]
        with one_thread():
            symmetry = Symmetry(apart, count, self._should_stop)
            vertex = _choose(apart, count, symmetry.colors)
            orbit = symmetry.orbit(vertex)
        if not self._has_branched and orbit.sum() == 1:  # without symmetry, the search is faster
            self._closed_bound = relaxed.bound
            return symmetry.work
        reordered = np.insert(np.delete(names, vertex), count, names[vertex])
        self._open.append(Case(reordered, count + 1, relaxed.bound))
        self._open.append(Case(names[~orbit], count, relaxed.bound))
        return symmetry.work


def _choose(apart: Flags, members: int, colors: Integers) -> int:
    """A non-neighbour of the members that have most already, so that their rows fill up."""
    loads = apart[:members, :members].sum(axis=1)
    pressure = 8.0 ** (loads - loads.max(initial=0)) @ apart[:members, members:]
    missed = apart[members:].sum(axis=1)
    is_hub = missed > 2 * missed.mean()
    return members + int(np.lexsort([np.bincount(colors)[colors[members:]], pressure, is_hub])[-1])
