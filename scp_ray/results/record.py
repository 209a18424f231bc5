"""What is stored about one instance. docs/records.md defines each field."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

FORMAT_VERSION = 1

Status = Literal["optimal", "feasible", "timeout", "memout", "error", "missing"]
FAILURES: tuple[Status, ...] = ("error", "missing")  # every other status is a result


class Instance(NamedTuple):
    benchmark: str
    graph: str
    s: int
    solver: str

    def __str__(self) -> str:
        return f"{self.graph} with s={self.s} and {self.solver}"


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

    @property
    def instance(self) -> Instance:
        return Instance(self.benchmark, self.graph, self.s, self.solver)
