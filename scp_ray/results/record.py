"""What is stored about one instance. docs/records.md defines each field."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple, Protocol

FORMAT_VERSION = 2

Status = Literal["optimal", "feasible", "timeout", "memout", "error", "missing"]
FAILURES: tuple[Status, ...] = ("error", "missing")  # every other status is a result


class Instance(NamedTuple):
    benchmark: str
    graph: str
    s: int
    solver: str
    seed: int | None = None

    def __str__(self) -> str:
        seed = "" if self.seed is None else f" (seed {self.seed})"
        return f"{self.graph} with s={self.s} and {self.solver}{seed}"

    def sort_key(self) -> tuple[str, str, int, str, int]:
        """Instances with and without a seed cannot be compared as they are."""
        return *self[:4], -1 if self.seed is None else self.seed


class TracePoint(NamedTuple):
    """A moment at which the size or the bound improved."""

    seconds: float
    size: int
    upper_bound: int | None


@dataclass(frozen=True, kw_only=True, slots=True)
class Record:
    benchmark: str
    graph: str
    s: int
    solver: str
    problem: str
    status: Status
    size: int | None = None
    vertices: list[str] | None = None
    upper_bound: int | None = None
    verified: bool = False
    n: int | None = None
    m: int | None = None
    graph_sha256: str | None = None
    initial_size: int | None = None
    reduced_n: int | None = None
    reduced_m: int | None = None
    nodes: int | None = None
    solve_seconds: float | None = None
    load_seconds: float | None = None
    heuristic_seconds: float | None = None
    cpu_seconds: float | None = None
    peak_rss_bytes: int | None = None
    timeout_seconds: float | None = None
    memory_limit_bytes: int | None = None
    heuristic_only: bool = False
    version: str | None = None
    solver_fingerprint: str | None = None
    host: str | None = None
    cpu_model: str | None = None
    started_at: datetime | None = None
    message: str | None = None
    run_number: int = 0
    format_version: int = FORMAT_VERSION
    # Since format 2
    seed: int | None = None
    cpus: int = 1
    sittings: int = 1
    certified: bool = False
    trace: list[TracePoint] | None = None
    parameters: dict[str, str] | None = None
    captured: dict[str, float] | None = None
    log: str | None = None

    @property
    def instance(self) -> Instance:
        return Instance(self.benchmark, self.graph, self.s, self.solver, self.seed)


class Timed(Protocol):
    @property
    def status(self) -> str: ...
    @property
    def cpu_seconds(self) -> float | None: ...
    @property
    def timeout_seconds(self) -> float | None: ...


def is_starved(run: Timed) -> bool:
    """Whether it timed out with under half its limit in CPU time, as when a job is suspended."""
    if run.status != "timeout" or run.cpu_seconds is None:
        return False
    return run.cpu_seconds < (run.timeout_seconds or 0) / 2


class Ended(Protocol):
    @property
    def status(self) -> str: ...
    @property
    def heuristic_only(self) -> bool | None: ...


def is_finished(run: Ended) -> bool:
    """Whether its search came to an end, so that no checkpoint is of any use."""
    return run.status == "optimal" or (run.status == "feasible" and not run.heuristic_only)
