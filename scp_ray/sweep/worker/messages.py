"""What the driver asks of a task, and what it gets back."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from scp_ray.graphs.cache import CachedGraph
from scp_ray.results.record import Record, Run
from scp_ray.run.request import Request
from scp_solver.units.remainder import Remainder
from scp_solver.units.turn import Turn


class Assignment(NamedTuple):
    run: Run
    request: Request
    graph: CachedGraph
    turn: Turn = Turn()
    series: int | None = None
    """Equal for the turns of one split search, so a worker opens their graph only once."""
    optimum: list[str] | None = None
    """A largest set. With it, the task is to certify that, and not to search."""


class Reply(NamedTuple):
    record: Record
    remainder: Remainder | None = None
    log: bytes | None = None
    """What an outside solver printed, as a gzip file."""
    certificate: Sequence[Any] = ()
    """In pieces: bytes, or references to them."""
    node: str = ""
    """Which now has a free CPU."""
    node_cpus: float = math.inf
    """How many that has, once the driver has looked."""
