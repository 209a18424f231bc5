"""What a long search makes time for: a join, two sides, the semidefinite bound, a ladder's tabu.

Each gets a share of the search's work, so a search that ends soon pays nothing. The bound counts
its work in rough microseconds; no clock is read, so a run that finishes always takes one course.
"""

import weakref
from functools import partial
from typing import cast

import numpy as np

from scp_solver.arrays import Flags, Vertices
from scp_solver.bounds import semidefinite, sides
from scp_solver.bounds.branching import BranchingBound, Case
from scp_solver.engine.finder import Finder, whole
from scp_solver.engine.joins import Join, summands_of
from scp_solver.graph import induced
from scp_solver.model.core import Core
from scp_solver.model.goal import UNLIMITED, Goal
from scp_solver.model.node import DEAD, FOUND, OPEN
from scp_solver.runtime import progress
from scp_solver.subproblems.parts import first_places
from scp_solver.subproblems.subproblem import Subproblem

_BRANCHES_AHEAD = 10  # a guess at how many more are as dear as the root's current one
_MOST_IN_JOIN = 4096
_WORK_PER_STEP = 1000  # of a case's search


class SideWork:
    """Call it with a search, and the work that this has done since the last call."""

    def __init__(self, finder: Finder) -> None:
        self._finder = finder
        self.spent_at = 0
        """A target against which the bound has done all that it can."""
        self._techniques = finder.question.techniques
        self._tabu: Subproblem | None = None
        self._bound: BranchingBound | None = None
        self._built_on = 0  # the best size when the bound last worked
        self._has_memory = True
        self._join: Join | None = None
        self._tried_as_join = _MOST_IN_JOIN
        self._sides: tuple[sides.Sides, Vertices] | None = None
        self._for_sides = self._next_look_for_sides = 0.0
        self._listed: tuple[Core | None, int, Vertices] = None, 0, finder.layout.required
        self._branch = b""
        self._searched = self._searched_in_branch = 0.0
        self._credit = -float(self._techniques.semidefinite_after)

    @property
    def _goal(self) -> Goal:
        return self._finder.goal._replace(target=self._finder.state.best_size + 1)

    def __call__(self, search: Subproblem, work: int) -> None:
        microseconds = work * search.microseconds_per_work
        if (branch := search.oldest_branch) != self._branch:
            self._branch, self._searched_in_branch = branch, 0
        self._searched += microseconds
        self._searched_in_branch += microseconds
        self._spend(work, microseconds, self._searched + _BRANCHES_AHEAD * self._searched_in_branch)

    def go_on_with(self, finder: Finder) -> None:
        """Report to a later turn of the same run."""
        self._finder, self._tabu = finder, None
        if start := finder.turn.start:
            self.spent_at = start.bound_spent_at
        if finder.state.best_size < self._built_on:  # a set that the bound builds on was lost
            self._bound = None
        if self._bound:
            progress.prove_bound(finder.state, self._bound.bound)

    def catch_up(self, work: int, seconds: float, expected_seconds: float) -> None:
        """Spend what a search elsewhere has earned, in steps, as the promise may fall."""
        for _ in range(steps := 16):
            self._spend(work // steps, 1e6 * seconds / steps, 1e6 * expected_seconds)

    def _spend(self, work: int, microseconds: float, expected: float) -> None:
        """The bound's share grows with the time that the search seems to need, up to as much."""
        techniques = self._techniques
        if self._finder.is_ladder and techniques.tabu_search:
            self._improve(work // max(techniques.work_per_move, 1))
        if techniques.joins and self._goal.missing == UNLIMITED and not self._goal.only_connected:
            self._add_up(work)
        earnings = microseconds * min(1, expected / max(techniques.long_search, 1))
        try:
            if techniques.side_steps and self._has_memory:
                self._take_sides(earnings)
            if techniques.semidefinite and self._has_memory and self.spent_at != self._goal.target:
                self._lower_the_bound(earnings)
        except MemoryError:  # the search can go on without them
            self._bound, self._sides, self._has_memory = None, None, False

    def _hopeful(self) -> Vertices:
        """The required vertices, and then those that a better set may add."""
        layout, goal = self._finder.layout, self._goal
        core, least = layout.core_for(goal), goal.target - goal.s
        if self._listed[0] is not core or self._listed[1] != least:
            is_hopeful = np.minimum(core.end - core.first, layout.peeling.core[core.names]) >= least
            self._listed = core, least, layout.after_required(core.names[is_hopeful])
        return self._listed[2]

    def _add_up(self, work: int) -> None:
        """Where the core is a join, that is far the quicker way, and gets most of the time."""
        finder, goal, names = self._finder, self._goal, self._hopeful()
        if not self._join and goal.target < len(names) < self._tried_as_join:
            self._tried_as_join = len(names)
            summands = summands_of(finder.graph, names)
            if sum(len(each) > goal.s for each in summands) > 1:
                self._join = Join(finder, summands, goal.target)
        if self._join:
            self._join.advance(finder.state, 4 * work)

    def _take_sides(self, earnings: float) -> None:
        """They too get most of the time. They are looked for whenever that has grown fourfold."""
        finder, goal = self._finder, self._goal
        self._for_sides += 4 * earnings
        if not self._sides and self._for_sides > self._next_look_for_sides:
            names = self._hopeful()
            if goal.target < len(names) <= min(sides.MOST_VERTICES, 2 * self._for_sides**0.5):
                self._next_look_for_sides = 4 * self._for_sides
                members = len(finder.layout.required)
                found = sides.Sides(self._apart(names), members, goal.s, goal.target)
                self._sides = (found, names) if found.steps < self._techniques.side_steps else None
        if self._sides:
            both, names = self._sides
            while both.is_promising and both.work < self._for_sides and finder.state.is_open:
                both.advance(self._goal.target, partial(self._search_case, names))
                progress.expired(finder.state)
            if both.is_done:
                progress.prove_bound(finder.state, both.bound)

    def _apart(self, names: Vertices) -> Flags:
        core, places = induced(self._finder.graph, np.sort(names)), np.argsort(names)
        apart = ~np.eye(core.n, dtype=bool)
        apart[np.repeat(places, np.diff(core.offsets)), places[core.neighbors]] = False
        return apart

    def _improve(self, work: int) -> None:
        self._tabu = self._tabu or self._finder.densest(self._goal)
        self._tabu.parts.goal = self._goal
        for members in self._tabu.improve(1 + work // max(self._tabu.words, 1), self._finder.seed):
            progress.publish(self._finder.state, members)

    def _lower_the_bound(self, earnings: float) -> None:
        state, target = self._finder.state, self._goal.target
        self._credit += earnings * (self._bound.promise(target) if self._bound else 1)
        if self._credit <= 0 or not state.is_open:
            return
        self._bound = self._bound or self._new_bound()
        if self._bound:
            self._credit -= self._bound.advance(int(self._credit) + 1, target)
            self._built_on = state.best_size
            progress.prove_bound(state, self._bound.bound)
            if not self._bound.promise(self._goal.target):
                self.spent_at = self._goal.target

    def _new_bound(self) -> BranchingBound | None:
        """A bound on the core that can hold a better set, once its first step is earned."""
        finder, goal = self._finder, self._goal
        names = self._hopeful()
        size = len(names)
        if size > semidefinite.MOST_VERTICES or self._credit < semidefinite.first_work(size) / 2:
            return None
        if not semidefinite.has_room(size):
            raise MemoryError
        # A cycle would hold the bound's matrices after the run.
        this = cast(SideWork, weakref.proxy(self))
        search_case = partial(SideWork._search_case, this, names)
        return BranchingBound(
            self._apart(names),
            goal.s - 1,
            goal.missing if goal.missing < UNLIMITED else None,
            range(len(finder.layout.required)),
            lambda: progress.expired(this._finder.state),
            search_case if self._techniques.orbital_branching else None,
        )

    def _search_case(self, names: Vertices, case: Case, microseconds: int) -> tuple[int, int]:
        finder = self._finder
        parts = finder.parts_of(names[case.vertices], self._goal)
        parts.required = first_places(case.members)
        search, spent, outcome = whole(parts), 0.0, OPEN
        while outcome in (OPEN, FOUND) and spent < microseconds:
            before = search.work
            outcome = search.step(_WORK_PER_STEP)
            spent += (search.work - before) * search.microseconds_per_work
            if outcome == FOUND:
                progress.publish(finder.state, search.found())
                parts.goal = self._goal
                if not self._finder.is_ladder:  # whose rungs have targets of their own
                    finder.raise_target(parts.goal.target)
        is_ruled_out = outcome == DEAD and not search.cut_short
        return (parts.goal.target - 1 if is_ruled_out else case.bound), int(spent)
