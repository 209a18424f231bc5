"""What the driver, a Ray task and its helper process tell each other."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from scp_ray.graphs.cache import CachedGraph
from scp_ray.graphs.cache_file import DamagedCache
from scp_ray.run.outcome import Outcome
from scp_ray.sweep.order import Order
from scp_solver.units.remainder import Remainder

STOP = "stop"  # to a helper: have the search hand in what is left of it

Answer = Outcome | DamagedCache


class Assignment(NamedTuple):
    """The work of one task."""

    order: Order
    graph: CachedGraph
    series: int | None = None
    """Equal for the turns of one split search, so a worker opens their graph only once."""
    optimum: list[str] | None = None
    """A largest set. With it, the task is to certify that, and not to search."""
    certificate: Path | None = None
    """Where on the node that is written."""


class Snapshot(NamedTuple):
    """What is left of a task's search, which goes on."""

    remainder: Remainder
    cpu_seconds: float  # of this task


class Reply(NamedTuple):
    """What a task returns."""

    answer: Answer
    node: str  # which now has a free CPU
    pieces: Sequence[Any] = ()  # of a certificate: bytes, or references to them
