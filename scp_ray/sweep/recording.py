"""A result and its provenance make a record."""

from datetime import UTC, datetime
from typing import Any

from scp_ray.graphs.cache import CachedGraph
from scp_ray.results.record import Record, Result, Run
from scp_ray.run.request import Request
from scp_ray.version import VERSION


def record_of(
    run: Run, request: Request, result: Result, graph: CachedGraph | None = None, **provenance: Any
) -> Record:
    """`graph` is None if it could not be had. `provenance` is what only a worker knows."""
    fields = vars(result) | run._asdict()
    fields |= {
        "members": None,
        "problem": request.problem.name,
        "parameters": dict(request.parameters) or None,
        "cpus": request.cpus,
        "timeout_seconds": None if request.budget else request.seconds,
        "clock": request.clock,
        "budget_seconds": request.budget,
        "memory_limit_bytes": request.memory_limit,
        "heuristic_only": request.heuristic_only,
        "version": VERSION,
        "solver_fingerprint": request.fingerprint,
        "started_at": datetime.now(UTC),
    }
    if graph:
        fields |= {"n": graph.n, "m": graph.m, "graph_sha256": graph.sha256}
    return Record(**fields | provenance)
