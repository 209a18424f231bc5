"""How a run ended, and the record that stores that. docs/records.md defines each field."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal, NamedTuple, Protocol

FORMAT_VERSION = 3

Status = Literal["optimal", "feasible", "timeout", "memout", "error", "missing"]
FAILURES: tuple[Status, ...] = ("error", "missing")


class Run(NamedTuple):
    """One solver on one instance: what a record is about."""

    benchmark: str
    graph: str
    s: int
    solver: str
    seed: int | None = None

    def __str__(self) -> str:
        seed = "" if self.seed is None else f" (seed {self.seed})"
        return f"{self.graph} with s={self.s} and {self.solver}{seed}"

    def sort_key(self) -> tuple[str, str, int, str, int]:
        """Runs with and without a seed cannot be compared as they are."""
        return *self[:4], -1 if self.seed is None else self.seed


class TracePoint(NamedTuple):
    """A moment at which the size or the bound improved."""

    seconds: float
    size: int
    upper_bound: int | None


@dataclass(frozen=True, kw_only=True)
class Result:
    """What a search gave. Nothing in it is to be believed before `run.judging.judge`."""

    status: Status
    message: str | None = None
    size: int | None = None
    vertices: list[Any] | None = None
    members: Sequence[int] | None = field(default=None, compare=False, repr=False)
    """The numbers of `vertices` in their graph. They are not stored."""
    upper_bound: int | None = None
    verified: bool = False
    certified: bool = False
    certify_seconds: float | None = None
    initial_size: int | None = None
    reduced_n: int | None = None
    reduced_m: int | None = None
    nodes: int | None = None
    solve_seconds: float | None = None
    heuristic_seconds: float | None = None
    load_seconds: float | None = None
    cpu_seconds: float | None = None
    peak_rss_bytes: int | None = None
    cpus: int = 1
    sittings: int = 1
    trace: list[TracePoint] | None = None
    captured: dict[str, float] | None = None

    @property
    def seconds_to_best(self) -> float | None:
        """When the run first had a set of its final size."""
        return next((seconds for seconds, size, _ in self.trace or () if size == self.size), None)


@dataclass(frozen=True, kw_only=True, slots=True)
class Record(Result):
    """A result with its provenance: what was asked, of which graph and code, where and when."""

    benchmark: str
    graph: str
    s: int
    solver: str
    seed: int | None = None
    problem: str
    parameters: dict[str, str] | None = None
    graph_parameters: dict[str, str] | None = None
    n: int | None = None
    m: int | None = None
    graph_sha256: str | None = None
    reading: str | None = None
    timeout_seconds: float | None = None
    clock: str = "wall"
    budget_seconds: float | None = None
    memory_limit_bytes: int | None = None
    heuristic_only: bool = False
    version: str | None = None
    solver_fingerprint: str | None = None
    host: str | None = None
    cpu_model: str | None = None
    started_at: datetime | None = None
    log: str | None = None
    run_number: int = 0
    format_version: int = FORMAT_VERSION

    @property
    def run(self) -> Run:
        return Run(self.benchmark, self.graph, self.s, self.solver, self.seed)

    @property
    def is_finished(self) -> bool:
        """Whether its search came to an end, so that no checkpoint is of any use."""
        return self.status == "optimal" or (self.status == "feasible" and not self.heuristic_only)


class Timed(Protocol):
    @property
    def status(self) -> str: ...
    @property
    def solve_seconds(self) -> float | None: ...
    @property
    def cpu_seconds(self) -> float | None: ...
    @property
    def timeout_seconds(self) -> float | None: ...


def is_starved(attempt: Timed) -> bool:
    """Whether it timed out with under half its limit in CPU time, as when a job is suspended."""
    if attempt.status != "timeout" or attempt.cpu_seconds is None:
        return False
    return attempt.cpu_seconds < (attempt.timeout_seconds or 0) / 2


def seconds_had(attempt: Timed) -> float:
    """The limit that a further attempt must exceed. One under a budget has no timeout."""
    if is_starved(attempt):
        return attempt.cpu_seconds or 0.0
    return attempt.timeout_seconds or attempt.solve_seconds or 0.0
