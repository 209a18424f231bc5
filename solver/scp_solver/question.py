"""What a solver is asked, and within which limits."""

import math
from dataclasses import dataclass

from scp_solver.techniques import Techniques


@dataclass(frozen=True, kw_only=True)
class Question:
    solver: str
    s: int
    seconds: float = math.inf
    """For the whole search, with the time of the remainder that it starts from."""
    nodes: int = 1 << 62
    """A limit on work, which unlike `seconds` stops every run at the same place."""
    heuristic_only: bool = False
    """Stop after the first solution and the reduction."""
    required: tuple[int, ...] = ()
    """Vertices that the set must contain. If none does, size and upper bound are both 0."""
    initial: tuple[int, ...] = ()
    """A set to start from, with the required vertices. The caller has verified it."""
    connected: bool = False
    """Only connected sets count. If none holds the required vertices, the bound is 0."""
    seed: int | None = None
    """Of the tabu search. None seeds like 0. The paper's solvers ignore it and all that follows."""
    techniques: Techniques = Techniques()  # noqa: RUF009 (frozen, and shared so that its record is)
    threads: int = 1
    keep_seconds: float = 20.0
    """Between two remainders that a search hands out while it goes on."""
