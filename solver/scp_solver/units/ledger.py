"""The account of a search that is split among workers.

A unit is either here or lent to exactly one turn, and only that turn's remainder replaces it. When
no unit is left, a whole turn draws the conclusion. The ledger has neither a clock nor the graph, so
threads, a cluster and a simulation all use it in the same way.
"""

from bisect import insort
from dataclasses import replace
from itertools import count
from typing import Any

from scp_solver.standing import Estimate, Standing
from scp_solver.units.remainder import Phase, Remainder
from scp_solver.units.turn import (
    DRIVER_SECONDS,
    LONGEST_SECONDS,
    SHORTEST_SECONDS,
    Role,
    Turn,
    grain,
)
from scp_solver.units.unit import Lot

_FIRST_SECONDS = 0.1  # of the first turn and of any share, unless its units end sooner
_SECONDS_ALONE = 1.0  # of any turn, while no other worker is to be had
_FIRST_BOUND_SECONDS = 0.4  # of search, before the bound gets a turn


class Ledger:
    """`seconds` is always the run's wall time so far, that of earlier sittings included."""

    def __init__(self, start: Remainder | None, limit_seconds: float) -> None:
        self._limit, self._numbers = limit_seconds, count(1)
        self._searching: dict[int, Turn] = {}
        self._bounding: Turn | None = None
        self._searched_before = self._searched_at_bound = start.searched_seconds if start else 0.0
        self._adopt(start)

    def lend(self, workers: int, seconds: float) -> Turn | None:
        """A turn for one idle CPU of `workers`, or None if there is none just now."""
        now, is_late = self._now, seconds >= self._limit
        if now is None or is_late or not self._lots:
            if self._searching or (is_late and self._bounding):
                return None
            length = SHORTEST_SECONDS if now else _FIRST_SECONDS
            length = length if workers > 1 else _SECONDS_ALONE
            turn = Turn(self.remainder(seconds), Role.WHOLE, length, next(self._numbers), workers)
        elif self._is_bound_due(now):
            earned = now.searched_seconds - self._searched_at_bound
            self._searched_at_bound = now.searched_seconds
            if workers == 1:  # nothing is searched or saved meanwhile
                earned = min(earned, LONGEST_SECONDS)
            self._bounding = Turn(self.remainder(seconds), Role.BOUND, earned, next(self._numbers))
            return self._bounding
        else:
            turn = self._share(now, workers, seconds)
        self._searching[turn.number] = turn
        return turn

    def settle(self, turn: Turn, remainder: Remainder | None) -> bool:
        """Take in what a turn has left. True if its result is the run's: no other is needed."""
        is_current = self._searching.pop(turn.number, None) is not None
        if turn.role is Role.WHOLE:
            return is_current and self._go_on_from(remainder)
        assert remainder and turn.start and self._now
        nodes = self._now.nodes + remainder.nodes - turn.start.nodes
        if turn.role is Role.BOUND:
            self._bounding = None
            self._keep_the_better(remainder, nodes=nodes, bound_spent_at=remainder.bound_spent_at)
            return False
        searched = remainder.searched_seconds - turn.start.searched_seconds
        searched += self._now.searched_seconds
        self._keep_the_better(remainder, nodes=nodes, searched_seconds=searched)
        if is_current and not self._now.optimal:
            self._replace_units(turn.start, remainder)
        return False

    def awaits(self, turn: Turn) -> bool:
        """False once another turn's set has made this one needless."""
        return turn.number in self._searching or turn is self._bounding

    def take_back(self, turn: Turn) -> None:
        """The turn is lost, so its units are lent again."""
        if turn.role is Role.BOUND:
            self._bounding = None
        elif self._searching.pop(turn.number, None):
            self._put(_lent_lots(turn))

    def remainder(self, seconds: float) -> Remainder | None:
        """The run as it could be continued from now, if every turn were lost."""
        now = self.standing(seconds)
        if now and now.frontier:
            lent = [lot for turn in self._searching.values() for lot in _lent_lots(turn)]
            return replace(now, frontier=replace(now.frontier, lots=(*lent, *reversed(self._lots))))
        return now

    def standing(self, seconds: float) -> Remainder | None:
        """A remainder without its units, which is much quicker to make."""
        if not (now := self._now):
            return None
        lots, seconds_in_them = self._revealed  # the unsampled ones are taken to be like those
        left = self._seconds_left + self._unsampled * seconds_in_them / max(lots, 1)
        estimate = Estimate.of(now.searched_seconds, left) if lots or not self._unsampled else None
        return replace(now, seconds=seconds, estimate=estimate)

    def _go_on_from(self, remainder: Remainder | None) -> bool:
        """Take over a whole turn's remainder. True if there is no going on."""
        if remainder is None:
            return True
        earlier = self._now
        self._adopt(remainder)
        if earlier:  # a turn on the bound may have ended meanwhile
            self._keep_the_better(earlier, bound_spent_at=earlier.bound_spent_at)
            if earlier.size > remainder.size or earlier.upper_bound < remainder.upper_bound:
                return False
        return remainder.seconds >= self._limit

    def _adopt(self, remainder: Remainder | None) -> None:
        self._now = remainder
        self._lots: list[Lot] = []  # the longest last, and those that may be far longer after them
        self._seconds_left, self._unsampled = 0.0, 0  # of all lots, lent or not
        self._revealed = 0, 0.0  # the lots that a first sample has since sized, and their seconds
        if remainder and (frontier := remainder.frontier):
            self._now = replace(remainder, frontier=replace(frontier, lots=()))
            self._exchange((), remainder)

    def _exchange(self, lent: tuple[Lot, ...], left: Remainder) -> None:
        assert left.frontier
        lots = tuple(lot._replace(is_sampled=bool(left.estimate)) for lot in left.frontier.lots)
        self._put(lots)
        self._seconds_left += _seconds_of(lots) - _seconds_of(lent)
        unsampled = sum(not lot.is_sampled for lot in lent)
        self._unsampled += len(lots) * (not left.estimate) - unsampled
        if unsampled and left.estimate:
            self._revealed = self._revealed[0] + unsampled, self._revealed[1] + _seconds_of(lots)

    def _put(self, lots: tuple[Lot, ...]) -> None:
        for lot in lots:
            insort(self._lots, lot, key=lambda each: (not each.is_sampled, each.seconds))

    def _is_bound_due(self, now: Remainder) -> bool:
        """Its turns double in length, as another worker would have to begin again."""
        wait = max(self._searched_at_bound - self._searched_before, _FIRST_BOUND_SECONDS)
        return not self._bounding and now.searched_seconds >= self._searched_at_bound + wait

    def _share(self, now: Remainder, workers: int, seconds: float) -> Turn:
        """More than its turn has time for, as estimates are rough and an early end costs a turn.

        It takes the longest, and leaves enough for every idle worker.
        """
        assert now.frontier
        length, idle = grain(self._seconds_left, workers), max(workers - len(self._searching), 1)
        lots, most = [self._lots.pop()], len(self._lots) // idle
        while len(lots) <= most and _seconds_of(tuple(lots)) < 1.5 * length:
            lots.append(self._lots.pop())
        if workers == 1:
            length = max(min(length, seconds), _SECONDS_ALONE)
        elif len(self._lots) < idle - 1:  # others wait for what this turn leaves
            length = len(self._searching) * DRIVER_SECONDS
        else:  # an estimate can be far too high, and the time so far cannot
            length = min(1.25 * length, max(seconds / 3, 2 * workers * DRIVER_SECONDS))
        length = min(max(length, _FIRST_SECONDS), LONGEST_SECONDS)
        frontier = replace(now.frontier, lots=tuple(lots), count=_units_in(lots), too_large=())
        is_sampled = all(lot.is_sampled for lot in lots)
        own = Estimate.of(now.searched_seconds, _seconds_of(frontier.lots)) if is_sampled else None
        start = replace(now, frontier=frontier, seconds=seconds, trace=(), estimate=own)
        elsewhere = max(self._seconds_left - _seconds_of(frontier.lots), 0)
        return Turn(start, Role.SHARE, length, next(self._numbers), workers, elsewhere)

    def _keep_the_better(self, other: Standing, **changes: Any) -> None:
        now = self._now
        assert now
        members = other.members if other.size > now.size else now.members
        bound, trace = min(now.upper_bound, other.upper_bound), now.trace
        if (len(members), bound) != (now.size, now.upper_bound):
            trace += ((max(other.seconds, trace[-1][0] if trace else 0), len(members), bound),)
        self._now = replace(now, members=members, upper_bound=bound, trace=trace, **changes)
        if self._now.optimal:
            self._end_the_search(frontier=None)

    def _end_the_search(self, **changes: Any) -> None:
        """Its units no longer matter, so no turn that has them is waited for."""
        assert self._now
        self._searching.clear()
        self._adopt(replace(self._now, **changes))

    def _replace_units(self, start: Remainder, left: Remainder) -> None:
        now = self._now
        assert now and now.frontier and start.frontier and left.frontier
        has_found = left.incumbent != start.incumbent
        if has_found and not now.frontier.grows:
            kept = now.frontier.after_a_find() if now.frontier.phase is Phase.PIECES else None
            self._end_the_search(frontier=kept, incumbent=left.incumbent)
            return
        frontier = replace(
            now.frontier,
            aim=max(now.frontier.aim, left.frontier.aim),  # they differ in the target alone
            count=now.frontier.count - start.frontier.count + left.frontier.count,
            too_large=now.frontier.too_large + left.frontier.too_large,
        )
        incumbent = max(now.incumbent, left.incumbent, key=len)
        self._now = replace(now, frontier=frontier, incumbent=incumbent)
        self._exchange(start.frontier.lots, left)


def _lent_lots(turn: Turn) -> tuple[Lot, ...]:
    """A whole turn works on a copy of the units."""
    is_share = turn.role is Role.SHARE
    return turn.start.frontier.lots if is_share and turn.start and turn.start.frontier else ()


def _seconds_of(lots: tuple[Lot, ...]) -> float:
    return sum(lot.seconds for lot in lots)


def _units_in(lots: list[Lot]) -> int:
    return sum(len(lot.units) for lot in lots)
