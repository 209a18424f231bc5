"""What a run has found, read from its state."""

from dataclasses import dataclass
from typing import NamedTuple

from scp_solver.arrays import Vertices
from scp_solver.runtime.state import RunState
from scp_solver.standing import Standing, read_standing
from scp_solver.units.remainder import Remainder


@dataclass(frozen=True, kw_only=True)
class Result(Standing):
    interrupted: bool
    """The deadline, a stop request or the end of its turn cut the run short."""
    remainder: Remainder | None = None
    """How to go on, if a tuned solver has not come to the end of its run."""


class Listing(NamedTuple):
    sets: list[Vertices]
    complete: bool
    """Whether it is proved that there are no others."""


def read_result(state: RunState, remainder: Remainder | None = None) -> Result:
    return Result(**vars(read_standing(state)), interrupted=state.interrupted, remainder=remainder)
