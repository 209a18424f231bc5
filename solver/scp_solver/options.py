"""How a solver is to run."""

import math
from dataclasses import dataclass, field

from scp_solver.techniques import Techniques
from scp_solver.units.turn import Turn


@dataclass(frozen=True)
class Options:
    seconds: float = math.inf
    """For the whole run, with the time of the remainder that it starts from."""
    nodes: int = 1 << 62
    """A limit on work, which unlike `seconds` stops every run at the same place."""
    heuristic_only: bool = False
    """Stop after the first solution and the reduction."""
    required: tuple[int, ...] = ()
    """Vertices that the set must contain. If none does, size and upper bound are both 0."""
    seed: int = 0
    """Of the tabu search."""
    techniques: Techniques = field(default_factory=Techniques)
    """The paper's solvers ignore these, the seed and all that follows."""
    threads: int = 1
    turn: Turn = field(default_factory=Turn)
    keep_seconds: float = 20.0
    """Between two remainders that a run hands out while it goes on."""
