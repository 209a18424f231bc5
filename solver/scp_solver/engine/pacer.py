"""The one part of a run that goes by the clock: ending a turn, estimating, handing out remainders.

It only looks at the search, so a run that nothing stops takes the same course with it as without.
"""

import math
import time
import weakref
from dataclasses import replace

from scp_solver.engine.dividing import divide
from scp_solver.engine.estimate import AMPLE, THIN, Needed, seconds_needed
from scp_solver.engine.finder import Finder
from scp_solver.engine.schedule import Schedule
from scp_solver.engine.side_work import SideWork
from scp_solver.runtime import progress
from scp_solver.runtime.state import PAUSE, request_stop
from scp_solver.standing import Estimate, read_standing, show_estimate
from scp_solver.units.remainder import Frontier, Keep, Remainder
from scp_solver.units.turn import Role, grain

_FIRST_ESTIMATE_SECONDS, _LONGEST_ESTIMATE_SECONDS = 0.8, 20.0
_SAMPLING_SHARE, _MOST_SAMPLING_SHARE = 0.005, 0.05  # of the time so far
_ASKED_SHARE = 0.2  # for an estimate that someone waits for, and for the first
_DEAREST_SAMPLE, _LONGEST_SAMPLE = 1.0, 4.0  # CPU and wall seconds: a stop has to wait for it
_MOST_LOTS = 64  # of one turn; more are made sooner by the turns that take these
_MOST_CARE = 16  # the more workers wait for an uneven lot, the more a division may cost


class Pacer:
    """Call it at each pause of the finder's search. Estimates go by the CPU time of its thread."""

    def __init__(self, finder: Finder, keep: Keep | None) -> None:
        self._finder, self._turn, self._keep = finder, finder.turn, keep
        start = self._turn.start
        self.side_work: SideWork | None = None
        self._spent_at = start.bound_spent_at if start else 0
        self._earlier = start.searched_seconds if start else 0.0
        self._started = self._kept_at = time.monotonic()
        self._cpu_zero = time.thread_time() - self._earlier
        self._estimated_at = self._earlier
        self._left = start.guessed_seconds if start else 0.0
        self._spread = start.estimate.spread if start and start.estimate else math.inf
        self._estimated: weakref.ref[Schedule] | None = None  # weak, as its hooks point back here
        self._next_estimate = self._earlier + _FIRST_ESTIMATE_SECONDS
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
        if self._estimated and self._estimated() is not finder.schedule:  # that search has ended
            self._left, self._estimated = 0.0, None
        if (is_asked := bool(finder.state.cells[PAUSE])) or self._searched >= self._next_estimate:
            finder.state.cells[PAUSE] = 0
            self._estimate(is_asked)
        self._show()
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
            self._show()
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
        return time.thread_time() - self._cpu_zero

    @property
    def _seconds_left(self) -> float:
        """The estimate runs down until the next one, but not out. Once outlived, it grows."""
        since = self._searched - self._estimated_at
        return max(abs(self._left - since), self._left / 8) if self._left else 0.0

    def _show(self) -> None:
        estimate = Estimate.of(self._searched, self._seconds_left, self._spread)
        show_estimate(self._finder.state, estimate)

    def _estimate(self, is_asked: bool) -> None:
        schedule, searched = self._finder.schedule, self._searched
        assert schedule
        elapsed, since = searched - self._earlier, searched - self._estimated_at
        if is_asked and self._estimated and self._spread < math.inf and since < elapsed / 2:
            return
        early = elapsed if is_asked else min(elapsed, _FIRST_ESTIMATE_SECONDS)
        limit = max(_MOST_SAMPLING_SHARE * elapsed, _ASKED_SHARE * early)
        left, spread = self._needed(schedule.left(), _SAMPLING_SHARE * since, limit, AMPLE)
        now = self._seconds_left
        if spread < math.inf or self._spread == math.inf or not now or left > now * self._spread:
            # A lopsided tree fools one sample after another. By how much is the best guide then.
            overrun = since - self._left if self._left else 0
            now, self._spread = max(left, overrun), spread
        self._left, self._estimated, self._estimated_at = now, weakref.ref(schedule), self._searched
        cost = self._estimated_at - searched
        wait = min(max(elapsed / 4, _FIRST_ESTIMATE_SECONDS), _LONGEST_ESTIMATE_SECONDS)
        needs_more = self._spread == math.inf and limit < _DEAREST_SAMPLE
        share = _MOST_SAMPLING_SHARE if needs_more else 2 * _SAMPLING_SHARE
        self._next_estimate = self._estimated_at + max(wait, cost / share)

    def _needed(self, frontier: Frontier, budget: float, limit: float, least: int) -> Needed:
        """In CPU time, whereas the schedule and the sample go by the wall."""
        schedule = self._finder.schedule
        assert schedule
        wall = time.monotonic() - self._started
        share = min(max((self._searched - self._earlier) / wall, 0.01), 1)
        limit = min(min(limit, _DEAREST_SAMPLE) / share, _LONGEST_SAMPLE)
        rate = schedule.seconds_per_work
        needed = seconds_needed(schedule.main, frontier.units, rate, budget / share, limit, least)
        return Needed(needed.seconds * share, needed.spread)

    def _in_one_lot(self, frontier: Frontier) -> Frontier:
        left = self._seconds_left
        return replace(frontier, lots=tuple(lot._replace(seconds=left) for lot in frontier.lots))

    def _divided(self, frontier: Frontier) -> Frontier:
        schedule, turn, units = self._finder.schedule, self._turn, frontier.units
        assert schedule
        elapsed = self._searched - self._earlier
        care = min(turn.workers, _MOST_CARE)
        limit = _MOST_SAMPLING_SHARE * max(elapsed, care / _MOST_CARE)
        budget = _SAMPLING_SHARE * max(care * 3 / 8, 1) * elapsed
        if self._spread < math.inf:  # a thin sample will do to follow an ample one
            seconds, spread = self._needed(frontier, budget, limit, THIN)
            seconds = seconds if spread < math.inf else max(seconds, self._seconds_left, elapsed)
        else:
            limit = max(limit, min(_ASKED_SHARE * self._searched, turn.seconds))
            seconds, self._spread = self._needed(frontier, budget, limit, AMPLE)
            if self._spread == math.inf:
                seconds = max(seconds, 4 * turn.workers * elapsed)
        wanted = round(seconds / grain(seconds + turn.seconds_elsewhere, turn.workers))
        count = min(max(wanted, 1), 4 * turn.workers - 3, _MOST_LOTS)
        lots = divide(schedule.main, units, seconds, count, max(care, 2), max(elapsed / 20, 0.02))
        self._left, self._estimated_at = seconds, self._searched
        return replace(frontier, lots=lots, count=sum(len(lot.units) for lot in lots))
