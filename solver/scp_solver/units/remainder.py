"""All that is needed to go on with a run that has stopped."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any, NamedTuple

from scp_solver.standing import Standing
from scp_solver.units.unit import Lot, Unit

NEVER_AGAIN = 1 << 62
"""As the target of a part that was too large: no higher one will come."""


class Aim(NamedTuple):
    """A `Goal` without its techniques."""

    s: int
    target: int
    missing: int

    def covers(self, other: "Aim") -> bool:
        """Whether every set for the other aim holds one for this."""
        return self.s >= other.s and self.target <= other.target and self.missing >= other.missing


class Phase(IntEnum):
    MATRIX = 0
    """A dense core is one part, which holds all sets."""
    BALLS = 1
    """The parts hold the connected sets. The others come next."""
    PIECES = 2
    """No connected set is left, and one part holds the others."""


class LostUnitError(RuntimeError):
    """Without it, the end of the search would prove nothing."""


@dataclass(frozen=True)
class Frontier:
    """The open units. If this phase has a set for the aim, then a unit or a part too large has one.

    Unless the phase is PIECES, that holds for every stricter aim as well.
    """

    aim: Aim
    phase: Phase
    grows: bool
    """Whether a set that is found only raises the target. Otherwise it ends the search."""
    lots: tuple[Lot, ...]
    count: int
    """Of the units. It is kept apart from them, so that the loss of one is noticed."""
    too_large: tuple[tuple[int, int], ...] = ()
    """The parts that were cut short, each with the target at which that happened."""

    @classmethod
    def of(cls, aim: Aim, phase: Phase, grows: bool, units: list[Unit]) -> "Frontier":
        return cls(aim, phase, grows, (Lot(tuple(units)),) if units else (), len(units))

    def after_a_find(self) -> "Frontier":
        """What a search of pieces leaves to a stricter aim: that the connected sets are done."""
        too_large = ((0, NEVER_AGAIN),) if self.too_large else ()
        return Frontier(self.aim, Phase.BALLS, self.grows, (), 0, too_large)

    @property
    def units(self) -> list[Unit]:
        self.check()
        return [unit for lot in self.lots for unit in lot.units]

    def check(self) -> None:
        if (held := sum(len(lot.units) for lot in self.lots)) != self.count:
            raise LostUnitError(f"the search has {held} of its {self.count} open units")


@dataclass(frozen=True, kw_only=True)
class Remainder(Standing):
    """A standing, and what is left to search."""

    frontier: Frontier | None = None
    rung: tuple[int, ...] = ()
    """On a ladder, the last set that is proved to miss the fewest edges for its size."""
    incumbent: tuple[int, ...] = ()
    """On a ladder, the set that the search is to beat."""
    searched_seconds: float = 0.0
    """CPU time, on all cores."""
    bound_spent_at: int = 0
    """A target against which the semidefinite bound has done all that it can."""

    @property
    def guessed_seconds(self) -> float:
        """What its units seem to need. Unless there is an `estimate`, it may be far too little."""
        return sum(lot.seconds for lot in self.frontier.lots) if self.frontier else 0.0

    @classmethod
    def of(cls, standing: Standing, **others: Any) -> "Remainder":
        return cls(**{f.name: getattr(standing, f.name) for f in fields(Standing)}, **others)


Keep = Callable[[Remainder], None]
"""Is handed remainders while a search goes on."""
