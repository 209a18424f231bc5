"""A listing of maximal sets: lending its units for turns, and taking in what those bring."""

import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace

from scp_ray.errors import InputError
from scp_ray.run.crew import Crew
from scp_ray.run.judging import GRACE_SECONDS
from scp_solver.units.listing import Errand, Harvest, Inventory, Sets, Units, shares_of

CHECKED_IN_FULL, CHECKED_ONE_IN = 10_000, 1000
COUNTED_IN_FULL = 1000  # checking a set takes twenty times as long as counting it
_TURNS_SO_FAR = 16  # a turn is this many times shorter than the time so far, as others may wait
_SHORTEST_TURN_SECONDS, _POLL_SECONDS = 0.01, 0.1
_FIRST_PATIENCE_SECONDS = 120.0  # for a turn on a node that has frozen
_MOST_LOSSES_IN_A_ROW = 20  # for each core
_LOOK_AHEAD_SECONDS = 0.5


class Listing:
    """Between two results of `turns`, `inventory` counts exactly the sets that were handed out."""

    def __init__(self, crew: Crew, start: Inventory | None) -> None:
        self._crew, self._request, self._started = crew, crew.request, time.monotonic()
        self._so_far = start or Inventory(crew.own.everything)
        self._lots: list[Units] = [self._so_far.left] if self._so_far.left else []
        self._large = self._so_far.left
        """The latest lot that has outlasted a turn. Any other may be too small to divide."""
        self._lent: dict[Future[Harvest], tuple[Errand, float]] = {}
        self._patience, self._losses = _FIRST_PATIENCE_SECONDS, 0
        self._earlier_seconds = self._so_far.seconds + time.monotonic() - self._started
        self.keeps = True
        """Whether turns bring their sets, or only count them."""
        self.interrupted = False

    @property
    def inventory(self) -> Inventory:
        lots = [*(errand.units for errand, _ in self._lent.values()), *self._lots]
        left = tuple(unit for lot in lots for unit in lot)
        return replace(self._so_far, left=left, by_size=Counter(self._so_far.by_size))

    @property
    def count(self) -> int:
        return self._so_far.count

    @property
    def gap(self) -> str | None:
        """Why the list is not complete, unless it is."""
        if not (self._lots or self._lent):
            return "a part of the graph is too large to list" if self._so_far.too_large else None
        if self.count >= self._request.limit:
            return "the limit was reached"
        return "time ran out" if self._seconds_left <= 0 else "it was stopped"

    def interrupt(self) -> None:
        self.interrupted = True

    def turns(self) -> Iterator[Sets | None]:
        """Yields the sets of each turn, and None now and then while it waits for one."""
        self._started = time.monotonic()
        while not self.interrupted and self._tick() > -GRACE_SECONDS:
            self._lend()
            if not self._lent:
                break
            ended = wait(self._lent, _POLL_SECONDS, FIRST_COMPLETED).done
            sets = self._settle(next(iter(ended))) if ended else None
            self._take_back_overdue()
            if self._crew.size > 1:  # they work while the caller does
                self._lend()
            yield sets
        for turn in [*self._lent]:
            self._take_back(turn)
        if self._lots and self.count >= self._request.limit:
            ahead = self._crew.own.take_turn(Errand(self.inventory.left, _LOOK_AHEAD_SECONDS, 1))
            if not ahead.by_size:
                self._lots.clear()
                self._take_in(ahead)
        self._tick()

    def estimate(self) -> tuple[float, bool]:
        """How many sets there are in all, and whether that is exact. It takes about a second."""
        own = self._crew.own
        ahead = own.take_turn(Errand(self.inventory.left, _LOOK_AHEAD_SECONDS))
        rest = own.estimate(ahead.left, _LOOK_AHEAD_SECONDS) if ahead.left else 0
        is_exact = not (ahead.left or ahead.too_large or self._so_far.too_large)
        return self.count + sum(ahead.by_size.values()) + rest, is_exact

    @property
    def _seconds_left(self) -> float:
        return self._request.seconds - self._so_far.seconds

    def _tick(self) -> float:
        self._so_far.seconds = self._earlier_seconds + time.monotonic() - self._started
        return self._seconds_left

    def _lend(self) -> None:
        """The lot that came back last goes out first, so that its core keeps its stack."""
        size, request = self._crew.size, self._request
        while self._lots and (free := size - len(self._lent)) > 0 and self._tick() > 0:
            allowed = request.limit - self.count - sum(e.wanted for e, _ in self._lent.values())
            if allowed <= 0:
                return
            in_reserve = size - 1  # for cores that run out before another's turn ends
            lacking = free + in_reserve - len(self._lots)
            if lacking > 0 and self._lots[-1] is self._large:
                self._lots += shares_of(self._lots.pop(), lacking + 1)
            wanted, check_every = -(-allowed // free), CHECKED_ONE_IN
            in_full = (CHECKED_IN_FULL if self.keeps else COUNTED_IN_FULL) - self.count
            if request.checks_all:
                check_every = 1
            elif in_full > 0:
                wanted, check_every = min(wanted, in_full), 1
            seconds = (time.monotonic() - self._started) / _TURNS_SO_FAR
            seconds = min(max(seconds, _SHORTEST_TURN_SECONDS), self._crew.longest_turn_seconds)
            errand = Errand(
                self._lots[-1], seconds, wanted, self.keeps, check_every, self._seconds_left
            )
            self._lent[self._crew.start(errand)] = errand, time.monotonic()
            self._lots.pop()

    def _settle(self, turn: Future[Harvest]) -> Sets | None:
        if loss := self._crew.loss_of(turn):
            self._take_back(turn)
            self._losses += 1
            if self._losses > _MOST_LOSSES_IN_A_ROW * self._crew.size:
                raise InputError(f"the cluster has lost {self._losses} tasks in a row: {loss}")
            return None
        harvest, self._losses = turn.result(), 0
        del self._lent[turn]
        self._take_in(harvest)
        return harvest.sets

    def _take_in(self, harvest: Harvest) -> None:
        if harvest.left:
            self._lots.append(harvest.left)
            self._large = harvest.left
        self._so_far.by_size.update(harvest.by_size)
        self._so_far.too_large += harvest.too_large
        self._so_far.checked += harvest.checked

    def _take_back(self, turn: Future[Harvest]) -> None:
        """Whatever it may still bring is ignored."""
        self._lots.append(self._lent.pop(turn)[0].units)
        self._crew.abandon(turn)

    def _take_back_overdue(self) -> None:
        due = time.monotonic() - self._patience
        if late := [turn for turn, (_, at) in self._lent.items() if at < due and not turn.done()]:
            self._patience *= 2  # or turns that are merely slow would never end
        for turn in late:
            self._take_back(turn)
