"""The resume rules: which planned instances have to run, and in which order."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from scp_ray.benchmarks.catalogue import Entry
from scp_ray.benchmarks.store import GraphMissing
from scp_ray.errors import InputError
from scp_ray.messages import warn
from scp_ray.results.certificates import CERTIFICATES, certificate_name
from scp_ray.results.folder import Folder
from scp_ray.results.graph_finder import GraphFinder, GraphKey
from scp_ray.results.load import Results, take
from scp_ray.results.plan import Plan
from scp_ray.results.record import FAILURES, Instance, Record, is_starved
from scp_ray.results.schema import instances_of, to_records
from scp_ray.sweep.machine import usable_memory
from scp_ray.sweep.order import Order
from scp_ray.sweep.requests import requests_of

_DENSE = 0.1


class Stored(NamedTuple):
    """What the rules need of a record."""

    status: str
    graph_sha256: str | None
    timeout_seconds: float | None
    cpu_seconds: float | None
    memory_limit_bytes: int | None
    heuristic_only: bool | None
    solver_fingerprint: str | None
    run_number: int
    certified: bool


@dataclass
class Pending:
    graphs: dict[GraphKey, dict[Instance, Order]] = field(default_factory=dict)
    uncertified: dict[GraphKey, list[tuple[Record, Order]]] = field(default_factory=dict)
    """Stored optima that are to get a certificate. They count as done."""
    planned: int = 0
    other_fingerprints: Counter[str] = field(default_factory=Counter)  # kept records, by solver

    def __len__(self) -> int:
        return sum(map(len, self.graphs.values()))

    @property
    def certificates(self) -> int:
        return sum(map(len, self.uncertified.values()))

    @property
    def has_work(self) -> bool:
        return bool(self.graphs or self.uncertified)


def pending_in(results: Results, folder: Folder | None = None) -> Pending:
    """What `resume` would run on this machine. It downloads nothing, and leaves OUT as it is."""
    content_of = partial(current_content, GraphFinder(results.plans, results.graph_hashes))
    return find_pending(results.plans, results.table, content_of, usable_memory, folder)


def due_instances(results: Results) -> set[Instance]:
    """The instances of `pending_in`, for a summary."""
    try:
        pending = pending_in(results)
    except InputError as error:  # the records can be shown all the same
        warn(f"in {results.location}, {error}")
        return results.planned().difference(instances_of(results.table))
    return {instance for requests in pending.graphs.values() for instance in requests}


def find_pending(
    plans: list[Plan],
    table: pa.Table,
    content_of: Callable[[GraphKey], str | None],
    default_memory: Callable[[], int],
    folder: Folder | None = None,
) -> Pending:
    """What the plans ask for, and the table lacks.

    Args:
        plans: Oldest first.
        table: One row for each instance.
        content_of: A graph's hash today, or None if there is no telling.
        default_memory: The limit of an instance that was given none.
        folder: With it, a certificate that has been deleted is due again.
    """
    columns = (table[name].to_pylist() for name in Stored._fields)
    records = dict(zip(instances_of(table), map(Stored, *columns), strict=True))
    content_of, default_memory = cache(content_of), cache(default_memory)
    pending, uncertified = Pending(), {}
    files = cache(lambda: set(folder.names(CERTIFICATES) if folder else ()))

    def has_certificate(instance: Instance, stored: Stored) -> bool:
        name = certificate_name(instance, stored.graph_sha256)
        return stored.certified and (not folder or name in files())

    for instance, asked in _requests_by_instance(plans).items():
        pending.planned += 1
        key, stored = instance[:2], records.get(instance)
        due = [
            request
            for request, oldest_run in asked
            if not stored
            or stored.run_number < oldest_run
            or is_due(stored, request, default_memory)
        ]
        if (
            stored
            and not due
            and stored.graph_sha256
            and content_of(key) not in (None, stored.graph_sha256)
        ):
            due = [request for request, _ in asked]
        limits = [request.certificate_limit for request, _ in asked if request.certify]
        if due:
            pending.graphs.setdefault(key, {})[instance] = _most_generous(due, limits)
        elif stored:
            if stored.solver_fingerprint != asked[-1][0].fingerprint:
                pending.other_fingerprints[instance.solver] += 1
            if limits and stored.status == "optimal" and not has_certificate(instance, stored):
                uncertified[instance] = _most_generous([request for request, _ in asked], limits)
    if uncertified:
        rows = [row for row, instance in enumerate(instances_of(table)) if instance in uncertified]
        for record in to_records(take(table, rows)):
            optima = pending.uncertified.setdefault(record.instance[:2], [])
            optima.append((record, uncertified[record.instance]))
    return pending


def is_due(stored: Stored, request: Order, default_memory: Callable[[], int]) -> bool:
    """Whether to run again on an unchanged graph."""
    heuristic_only = request.options.heuristic_only
    if stored.status in FAILURES:
        return True
    if heuristic_only and not stored.heuristic_only:
        return False  # a full run, however it ended, has been through the heuristic
    if stored.status == "timeout":
        limit, asked = stored.timeout_seconds or 0, request.options.seconds
        return asked > limit or (is_starved(stored) and asked > (stored.cpu_seconds or 0))
    if stored.status == "memout":
        return (request.memory_limit or default_memory()) > (stored.memory_limit_bytes or 0)
    return stored.status == "feasible" and bool(stored.heuristic_only) and not heuristic_only


def current_content(finder: GraphFinder, key: GraphKey) -> str | None:
    """Results outlive their graph's file, and checking them is no reason to download it."""
    if known := finder.known_hash(key):
        return known
    path = finder.entry(key).path
    if path and not Path(path).exists():
        return None
    try:
        return finder.obtain(key, download=False, quick=True).sha256
    except GraphMissing:
        return None
    except (InputError, OSError):  # the run will say why
        return "unreadable"


def hardest_first(keys: list[GraphKey], finder: GraphFinder) -> list[GraphKey]:
    """So that the long instances do not form the sweep's tail."""
    return sorted(keys, key=lambda key: _difficulty(finder.entry(key)), reverse=True)


def _difficulty(entry: Entry) -> tuple[bool, float]:
    """Dense graphs defeat the reductions whatever their size; the others cost by their edges."""
    if entry.n and entry.m:
        return 2 * entry.m >= _DENSE * entry.n**2, entry.m**2 / entry.n
    with suppress(OSError):
        return False, Path(entry.path).stat().st_size if entry.path else 0
    return False, 0


def _requests_by_instance(plans: list[Plan]) -> dict[Instance, list[tuple[Order, int]]]:
    """Each request with the oldest run whose record it accepts; so a stopped --rerun resumes."""
    by_instance: dict[Instance, list[tuple[Order, int]]] = {}
    for plan in plans:
        requests, oldest_run = (
            requests_of(plan),
            plan.run_number if plan.settings.get("rerun") else 0,
        )
        for instance in plan.instances():
            by_instance.setdefault(instance, []).append((requests[instance[2:]], oldest_run))
    return by_instance


def _most_generous(orders: list[Order], certificate_limits: list[int]) -> Order:
    """The latest of those. It is certified if any sweep asks for that."""
    order = max(reversed(orders), key=_generosity)
    if not certificate_limits:
        return order
    limit = max(certificate_limits)
    is_same = order.certify and order.certificate_limit == limit
    return order if is_same else replace(order, certify=True, certificate_limit=limit)


def _generosity(request: Order) -> tuple[bool, float, float]:
    options = request.options
    return not options.heuristic_only, options.seconds, request.memory_limit or math.inf
