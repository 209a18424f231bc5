"""From a stored plan to the run layer's requests, and from their outcomes to records."""

from dataclasses import replace
from datetime import UTC, datetime
from itertools import product
from pathlib import Path
from typing import Any

from scp_ray import __version__
from scp_ray.errors import InputError
from scp_ray.graphs.cache import CachedGraph
from scp_ray.results.plan import Plan, damaged_plan
from scp_ray.results.record import Instance, Record, is_starved
from scp_ray.run.outcome import Outcome
from scp_ray.run.outside.command import filled
from scp_ray.run.request import Request
from scp_ray.sweep.config import parse_options
from scp_ray.sweep.order import Order
from scp_ray.sweep.settings import SweepSettings
from scp_ray.sweep.solvers import chosen_solvers
from scp_solver.options import Options
from scp_solver.problems import SOLVERS
from scp_solver.techniques import Techniques


def settings_of(plan: Plan) -> SweepSettings:
    """A plan's settings, checked like a config's, since people edit these files too."""
    try:
        settings = SweepSettings(**parse_options(plan.settings | {"solver": plan.solvers}, Path()))
        chosen_solvers(settings)
    except InputError as error:
        raise damaged_plan(plan.file, error) from None
    return settings


def requests_of(plan: Plan) -> dict[tuple[int, str, int | None], Order]:
    """The plan's requests by s, solver and seed. All its graphs share them."""
    settings, requests = settings_of(plan), {}
    s_values = {s for graph in plan.graphs for s in graph.s}
    for name, point in chosen_solvers(settings).items():
        options = Options(settings.timeout)
        if outside := settings.outside_solvers.get(point.solver):
            outside = replace(outside, command=filled(outside.command, point.texts))
        else:
            techniques = Techniques(**point.values)
            options = replace(
                options, heuristic_only=settings.heuristic_only, techniques=techniques
            )
        is_tuned = not outside and SOLVERS[point.solver].is_tuned
        for s, seed in product(s_values.difference(plan.skipped.get(name, ())), plan.seeds):
            requests[s, name, seed] = Order(
                point.solver,
                s,
                options,
                memory_limit=settings.memory_limit,
                outside=outside,
                seed=seed,
                parameters=point.texts,
                split=settings.split and is_tuned,
                certify=settings.certify and is_tuned,
                certificate_limit=settings.certificate_limit,
            )
    return requests


def record_of(
    instance: Instance,
    request: Request,
    outcome: Outcome,
    run_number: int,
    graph: CachedGraph | None = None,
) -> Record:
    """`graph` is None if it could not be had."""
    known: dict[str, Any] = {
        "memory_limit_bytes": request.memory_limit,
        "cpus": request.cpus,
        "started_at": datetime.now(UTC),
    }
    if graph:
        known |= {"n": graph.n, "m": graph.m, "graph_sha256": graph.sha256}
    record = Record(
        **instance._asdict() | known | outcome.fields(),
        problem=request.problem.name,
        timeout_seconds=request.options.seconds,
        heuristic_only=request.options.heuristic_only,
        version=__version__,
        solver_fingerprint=request.fingerprint,
        run_number=run_number,
        parameters=dict(request.parameters) or None,
    )
    if is_starved(record):
        starved = f"it got only {record.cpu_seconds:.2f} s of CPU time, so `resume` runs it again"
        return replace(record, message=f"{record.message}; {starved}")
    return record
