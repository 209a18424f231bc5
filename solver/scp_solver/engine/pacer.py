"""The one part of a run that goes by the clock: ending a turn, estimating, handing out remainders.

It only looks at the search, so a run that nothing stops takes the same course with it as without.
"""

import time
import weakref
from dataclasses import replace

from scp_solver.engine.dividing import divide
from scp_solver.engine.estimate import Needed, seconds_needed
from scp_solver.engine.finder import Finder
from scp_solver.engine.schedule import Schedule
from scp_solver.engine.side_work import SideWork
from scp_solver.runtime import progress
from scp_solver.runtime.state import PAUSE, request_stop
from scp_solver.standing import Estimate, read_standing, show_estimate
from scp_solver.units.remainder import Frontier, Keep, Remainder
from scp_solver.units.turn import Role, grain
from scp_solver.units.unit import Unit

_FIRST_ESTIMATE_SECONDS, _LONGEST_ESTIMATE_SECONDS = 1.0, 20.0
_SAMPLING_SHARE, _MOST_SAMPLING_SHARE = 0.005, 0.05  # of the time so far
_TELLING_SAMPLE = 4  # an unfinished one is shown if it foresees this many times the time so far
_MOST_LOTS = 64  # of one turn; more are made sooner by the turns that take these
_MOST_CARE = 16  # the more workers wait for an uneven lot, the more a division may cost


class Pacer:
    """Call it at each pause of the finder's search."""

    def __init__(self, finder: Finder, keep: Keep | None) -> None:
        self._finder, self._turn, self._keep = finder, finder.turn, keep
        start = self._turn.start
        self.side_work: SideWork | None = None
        self._spent_at = start.bound_spent_at if start else 0
        self._earlier = start.searched_seconds if start else 0.0
        self._started = self._estimated_at = self._kept_at = time.monotonic()
        self._left = start.estimate.cpu_seconds_left if start and start.estimate else 0.0
        self._estimated: weakref.ref[Schedule] | None = None  # weak, as its hooks point back here
        self._next_estimate = _FIRST_ESTIMATE_SECONDS
        self._has_ended_turn = False

    def __call__(self) -> None:
        finder, now = self._finder, time.monotonic()
        if not (finder.schedule and finder.schedule.has_units and finder.state.is_open):
            return
        if self._turn.is_split:
            is_over = now - self._started >= self._turn.seconds or finder.state.cells[PAUSE]
            if is_over and self._turn.role is not Role.BOUND:
                self.end_turn()
            return
        if now - self._started >= self._next_estimate:
            self._estimate(now)
        if self._estimated and self._estimated() is not finder.schedule:  # that search has ended
            self._left, self._estimated = 0.0, None
            show_estimate(finder.state, None)
        if self._left:
            show_estimate(finder.state, Estimate.of(self._searched, self._seconds_left))
        if self._keep and now - self._kept_at >= finder.question.keep_seconds:
            self._kept_at = now
            self._keep(self.remainder())

    def end_turn(self) -> None:
        self._has_ended_turn = True
        request_stop(self._finder.state)
        progress.expired(self._finder.state)

    def remainder(self) -> Remainder:
        finder, frontier = self._finder, self._finder.frontier
        if frontier and finder.schedule:
            frontier = (
                self._divided(frontier) if self._has_ended_turn else self._in_one_lot(frontier)
            )
        return Remainder.of(
            read_standing(finder.state),
            frontier=frontier,
            rung=finder.rung,
            incumbent=finder.incumbent,
            searched_seconds=self._searched,
            bound_spent_at=self.side_work.spent_at if self.side_work else self._spent_at,
        )

    @property
    def _searched(self) -> float:
        return self._earlier + time.monotonic() - self._started

    @property
    def _seconds_left(self) -> float:
        """The estimate runs down until the next one, but not out. Once outlived, it grows."""
        since = time.monotonic() - self._estimated_at
        return max(abs(self._left - since), self._left / 8) if self._left else 0.0

    def _estimate(self, now: float) -> None:
        schedule = self._finder.schedule
        assert schedule
        budget = _SAMPLING_SHARE * (now - self._estimated_at)
        limit = _MOST_SAMPLING_SHARE * min(now - self._started, _LONGEST_ESTIMATE_SECONDS)
        left, is_complete = _needed(schedule, schedule.left().units, budget, limit)
        if is_complete or left > max(_TELLING_SAMPLE * self._searched, self._seconds_left):
            # A lopsided tree fools one sample after another. By how much is the best guide then.
            overrun = now - self._estimated_at - self._left if self._left else 0
            self._left, self._estimated = max(left, overrun), weakref.ref(schedule)
        self._estimated_at = time.monotonic()
        elapsed, cost = self._estimated_at - self._started, self._estimated_at - now
        wait = min(max(elapsed / 4, _FIRST_ESTIMATE_SECONDS), _LONGEST_ESTIMATE_SECONDS)
        self._next_estimate = elapsed + max(wait, cost / (2 * _SAMPLING_SHARE))

    def _in_one_lot(self, frontier: Frontier) -> Frontier:
        left = max(self._seconds_left - self._turn.seconds_elsewhere, 0)
        return replace(frontier, lots=tuple(lot._replace(seconds=left) for lot in frontier.lots))

    def _divided(self, frontier: Frontier) -> Frontier:
        schedule, turn, units = self._finder.schedule, self._turn, frontier.units
        assert schedule
        elapsed = time.monotonic() - self._started
        care = min(turn.workers, _MOST_CARE)
        limit = _MOST_SAMPLING_SHARE * max(elapsed, care / _MOST_CARE)
        budget = _SAMPLING_SHARE * max(care * 3 / 8, 1) * elapsed
        seconds, is_complete = _needed(schedule, units, budget, limit)
        if not is_complete:
            seconds = max(seconds, 4 * turn.workers * elapsed)
        wanted = round(seconds / grain(seconds + turn.seconds_elsewhere, turn.workers))
        count = min(max(wanted, 1), 4 * turn.workers - 3, _MOST_LOTS)
        lots = divide(schedule.main, units, seconds, count, max(care, 2), max(elapsed / 20, 0.02))
        return replace(frontier, lots=lots, count=sum(len(lot.units) for lot in lots))


def _needed(schedule: Schedule, units: list[Unit], budget: float, limit: float) -> Needed:
    return seconds_needed(schedule.main, units, schedule.seconds_per_work, budget, limit)
