"""One solver's run on one instance, as reports see it."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from scp_ray.verification.claims import CLIQUE, relaxation

REFUTED = "refuted"  # a status that only reports give: the record's claim is known to be false
ONE_CPU = "on one CPU"  # the paper's way of timing a run

RunKey = tuple[str, str, int, str, int | None]  # benchmark, graph, s, solver, seed
InstanceKey = tuple[str, str, int]  # benchmark, graph, s
TracePoint = tuple[float, int | None, int | None]  # seconds, size, upper bound


class Run(NamedTuple):
    """The fields of a record that reports use. A tuple, as those are quick to build."""

    benchmark: str
    graph: str
    s: int
    solver: str
    seed: int | None
    problem: str
    status: str
    size: int | None
    upper_bound: int | None
    verified: bool
    n: int | None
    m: int | None
    graph_sha256: str | None
    initial_size: int | None
    reduced_n: int | None
    reduced_m: int | None
    nodes: int | None
    solve_seconds: float | None
    cpu_seconds: float | None
    peak_rss_bytes: int | None
    timeout_seconds: float | None
    memory_limit_bytes: int | None
    heuristic_only: bool | None
    version: str | None
    solver_fingerprint: str | None
    host: str | None
    cpu_model: str | None
    started_at: datetime | None
    message: str | None
    log: str | None
    cpus: int
    sittings: int
    certified: bool
    trace: Sequence[TracePoint]
    captured: Mapping[str, float]
    source: str
    """The OUT folder that holds the record."""

    @property
    def key(self) -> RunKey:
        return self[:5]

    @property
    def instance(self) -> InstanceKey:
        """What was solved, whichever the solver and the seed."""
        return self[:3]

    @property
    def sought(self) -> str:
        """The problem, or "clique" at the s where all three problems are that one."""
        is_clique = self.s <= 1 and relaxation(self.problem, self.s) == CLIQUE
        return "clique" if is_clique else self.problem

    @property
    def solved(self) -> bool:
        return self.status == "optimal"

    @property
    def certified_optimal(self) -> bool:
        """A certificate does not count once its claim is refuted."""
        return self.solved and self.certified

    @property
    def timing(self) -> str:
        """How its time came about, in words that follow "ran"."""
        where = "on several CPUs" if self.cpus > 1 else ONE_CPU
        return where + " in several sittings" * (self.sittings > 1)

    @property
    def hit_limit(self) -> bool:
        return self.status in ("timeout", "memout")

    @property
    def finished(self) -> bool:
        """It ended by itself, with or without a proof."""
        return self.status in ("optimal", "feasible")

    @property
    def charged_seconds(self) -> float | None:
        """The time that counts in a comparison: the limit for a run that hit one."""
        if self.finished:
            return self.solve_seconds
        return self.timeout_seconds if self.hit_limit else None

    @property
    def seconds_to_best(self) -> float | None:
        """When the run first had a set of its final size."""
        for seconds, size, _ in self.trace:
            if size is not None and size == self.size:
                return seconds
        return None

    @property
    def gap(self) -> int | None:
        size, bound = self.size, self.upper_bound
        return None if size is None or bound is None else bound - size
