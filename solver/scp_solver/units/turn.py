"""What one core is asked to do with a search, and for how long."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from scp_solver.units.remainder import Remainder

SHORTEST_SECONDS, LONGEST_SECONDS = 0.02, 20.0
WORK_PER_SECOND = 2_000_000
"""Roughly. Turns go by seconds, and a search by work."""
_TURNS_AHEAD = 3  # for each worker, so that all end at about the same time
DRIVER_SECONDS = 0.004
"""For each turn, of the one process that hands them all out; with room for turns that end early."""


class Role(Enum):
    WHOLE = auto()
    """Go on with the run. This alone moves to the next search, and proves the optimum."""
    SHARE = auto()
    """Search some of the units, until they are settled or a set is found."""
    BOUND = auto()
    """Work on the upper bound, and leave the units as they are."""


@dataclass(frozen=True)
class Turn:
    """The default is a run from its start to its end."""

    start: Remainder | None = None
    role: Role = Role.WHOLE
    seconds: float = math.inf
    """After this it ends at the next pause. For a bound, the search time that has earned it."""
    number: int = 0
    workers: int = 1
    """Among how many to divide the units that are left."""
    seconds_elsewhere: float = 0.0
    """The CPU time that the other units seem to need."""

    @property
    def is_split(self) -> bool:
        return self.seconds < math.inf

    def seed_from(self, seed: int | None) -> int:
        """Each turn's tabu search begins afresh, and would otherwise repeat the last one's."""
        return (seed or 0) + (self.start.nodes + self.number if self.start else 0)


def grain(seconds_left: float, workers: int) -> float:
    """The CPU time that one lot should take.

    With shorter turns than workers · DRIVER_SECONDS, the driver cannot keep all busy. Near the end
    it need not: n turns take n · DRIVER_SECONDS + seconds_left / n, which is least at the root.
    """
    least = min(workers * DRIVER_SECONDS, math.sqrt(max(seconds_left, 0) * DRIVER_SECONDS))
    even = seconds_left / (_TURNS_AHEAD * workers)
    return min(max(even, least, SHORTEST_SECONDS), LONGEST_SECONDS)
