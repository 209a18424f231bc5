"""The resume rules: which planned runs are due, and in which order."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from scp_ray.benchmarks.catalogue import BUILT_IN, Entry
from scp_ray.errors import InputError
from scp_ray.messages import warn
from scp_ray.results.budget import Budget
from scp_ray.results.certificates import CERTIFICATES, certificate_name
from scp_ray.results.folder import Folder
from scp_ray.results.graph_finder import GraphFinder, GraphKey
from scp_ray.results.load import Results, take
from scp_ray.results.plan import Plan
from scp_ray.results.record import FAILURES, Record, Run, seconds_had
from scp_ray.results.schema import runs_of, to_records
from scp_ray.run.outside.declaration import OutsideSolver
from scp_ray.run.request import Request
from scp_ray.sweep.machine import usable_memory
from scp_ray.sweep.planning import matching
from scp_ray.sweep.requests import requests_of
from scp_ray.version import VERSION

_DENSE = 0.1


class Stored(NamedTuple):
    """What the rules need of a record. Whole records take too long to make."""

    status: str
    graph_sha256: str | None
    timeout_seconds: float | None
    solve_seconds: float | None
    cpu_seconds: float | None
    memory_limit_bytes: int | None
    heuristic_only: bool | None
    solver_fingerprint: str | None
    run_number: int
    certified: bool
    version: str | None
    row: int


@dataclass
class Asked:
    """What the plans ask of one run. It is read as the latest of them says."""

    graph: GraphKey
    requests: list[tuple[Request, int]] = field(default_factory=list)
    """Each with the oldest run number whose record it accepts; so a stopped --rerun resumes."""

    def is_rerun(self, stored: Stored | None) -> bool:
        return any((stored.run_number if stored else 0) < oldest for _, oldest in self.requests)

    def most_generous(self, among: list[Request] | None = None) -> Request:
        """The latest of those. It is certified if any sweep asks for that."""
        everyone = [request for request, _ in self.requests]
        request, reading = max(reversed(among or everyone), key=_generosity), everyone[-1].reading
        limit = max((each.certificate_limit for each in everyone if each.certify), default=0)
        if limit and (not request.certify or request.certificate_limit != limit):
            request = replace(request, certify=True, certificate_limit=limit)
        return request if request.reading == reading else replace(request, reading=reading)


@dataclass
class Pending:
    planned: int = 0
    instances: int = 0
    graphs: dict[GraphKey, dict[Run, Request]] = field(default_factory=dict)
    uncertified: dict[GraphKey, list[tuple[Record, Request]]] = field(default_factory=dict)
    """Stored optima that are to get a certificate. They count as done."""
    read_otherwise: dict[GraphKey, str] = field(default_factory=dict)
    """The graphs that an earlier release read by other rules, each with what to do about it."""
    held_back: set[Run] = field(default_factory=set)
    """The runs that would be due on those."""
    unfunded: set[Run] = field(default_factory=set)
    """Those without a result that only a budget would run, while there is none."""
    had: dict[Run, float] = field(default_factory=dict)
    """The limits that due runs have timed out under."""
    other_fingerprints: Counter[str] = field(default_factory=Counter)  # kept records, by solver

    def __len__(self) -> int:
        return sum(map(len, self.graphs.values()))

    @property
    def done(self) -> int:
        return self.planned - len(self) - len(self.held_back) - len(self.unfunded)

    @property
    def certificates(self) -> int:
        return sum(map(len, self.uncertified.values()))

    @property
    def has_work(self) -> bool:
        return bool(self.graphs or self.uncertified)

    def due(self) -> dict[Run, Request]:
        return {run: request for own in self.graphs.values() for run, request in own.items()}

    def programs(self) -> list[OutsideSolver]:
        outside = (each.outside for each in self.due().values() if each.outside)
        return list({each.key: each for each in outside}.values())


def due_runs(results: Results) -> set[Run]:
    """What is left to do on this machine. It downloads nothing, and leaves OUT as it is."""
    try:
        finder = GraphFinder(results.plans, results.graph_hashes)
        pending = find_pending(results.plans, results.table, finder, usable_memory)
    except InputError as error:  # the records can be shown all the same
        warn(f"in {results.location}, {error}")
        return results.planned().difference(runs_of(results.table))
    return pending.held_back.union(pending.unfunded, pending.due())


def find_pending(
    plans: list[Plan],
    table: pa.Table,
    finder: GraphFinder,
    default_memory: Callable[[], int],
    folder: Folder | None = None,
    budget: Budget | None = None,
    only: Sequence[str] = (),
) -> Pending:
    """What the plans ask for, and the table lacks.

    Args:
        plans: Oldest first.
        table: One row for each run.
        finder: It tells whether a graph has changed.
        default_memory: The limit of a run that was given none.
        folder: With it, a certificate that has been deleted is due again.
        budget: It takes the place of the plans' timeouts.
        only: Globs, of which a graph's name must match one.
    """
    columns = [*(table[name].to_pylist() for name in Stored._fields[:-1]), range(len(table))]
    records = dict(zip(runs_of(table), map(Stored, *columns), strict=True))
    by_run, default_memory = _asked_by_run(plans, budget, only), cache(default_memory)
    pending = Pending(len(by_run), len({run[:3] for run in by_run}))
    pending.read_otherwise = _read_otherwise(by_run, records, table, finder)
    files = cache(lambda: set(folder.names(CERTIFICATES) if folder else ()))
    uncertified: dict[int, Asked] = {}
    for run, asked in by_run.items():
        stored, latest = records.get(run), asked.requests[-1][0]
        due = [
            request
            for request, oldest in asked.requests
            if not stored
            or stored.run_number < oldest
            or _is_due(stored, request, default_memory, is_funded=bool(budget))
        ]
        if asked.graph in pending.read_otherwise and not asked.is_rerun(stored):
            pending.held_back.update([run] if due else [])
        elif due or not stored or _has_changed(finder, asked.graph, stored):
            wanted = due or [request for request, _ in asked.requests]
            if not (funded := [request for request in wanted if budget or not request.budget]):
                pending.unfunded.add(run)
                continue
            pending.graphs.setdefault(asked.graph, {})[run] = asked.most_generous(funded)
            if stored and stored.status == "timeout" and not asked.is_rerun(stored):
                pending.had[run] = seconds_had(stored)
        else:
            if stored.solver_fingerprint != latest.fingerprint:
                pending.other_fingerprints[run.solver] += 1
            if stored.status == "optimal" and any(each.certify for each, _ in asked.requests):
                is_there = not folder or certificate_name(run, stored.graph_sha256) in files()
                uncertified |= {} if stored.certified and is_there else {stored.row: asked}
    optima = to_records(take(table, list(uncertified)))
    for record, asked in zip(optima, uncertified.values(), strict=True):
        pending.uncertified.setdefault(asked.graph, []).append((record, asked.most_generous()))
    return pending


def _is_due(
    stored: Stored, request: Request, default_memory: Callable[[], int], is_funded: bool
) -> bool:
    """Whether to run again on an unchanged graph."""
    if stored.status in FAILURES:
        return True
    if request.heuristic_only and not stored.heuristic_only:
        return False  # a full run, however it ended, has been through the heuristic
    if stored.status == "timeout":
        return (is_funded or not request.budget) and request.seconds > seconds_had(stored)
    if stored.status == "memout":
        return (request.memory_limit or default_memory()) > (stored.memory_limit_bytes or 0)
    return stored.status == "feasible" and bool(stored.heuristic_only) > request.heuristic_only


def _has_changed(finder: GraphFinder, key: GraphKey, stored: Stored) -> bool:
    return bool(stored.graph_sha256) and finder.current_hash(key) not in (None, stored.graph_sha256)


def _read_otherwise(
    by_run: dict[Run, Asked], records: dict[Run, Stored], table: pa.Table, finder: GraphFinder
) -> dict[GraphKey, str]:
    """Only the rules have changed if some options give the stored graph, or its file is older."""
    suspects = {
        asked.graph: stored
        for run, asked in by_run.items()
        if (stored := records.get(run)) and stored.version != VERSION
        if run.benchmark not in BUILT_IN and stored.status not in FAILURES
        if not asked.is_rerun(stored) and _has_changed(finder, asked.graph, stored)
    }
    advice = {}
    for key, stored in suspects.items():
        (record,), path = to_records(table.slice(stored.row, 1)), finder.entry(key).path
        if reading := finder.reading_that_gives(key, stored.graph_sha256 or ""):
            way = f"with {reading.as_flags() or 'no reading option'} to go on with the stored graph"
            way += ", or with --rerun"
        elif (
            path
            and record.started_at
            and Path(path).stat().st_mtime < record.started_at.timestamp()
        ):
            way = "with --rerun"
        else:
            continue
        advice[key] = (
            f"{key.name} is not read as scp-ray {stored.version} read it, so its records stay as "
            f"they are. Repeat its sweep {way} to solve it as it is read now"
        )
    return advice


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


def _asked_by_run(
    plans: list[Plan], budget: Budget | None, only: Sequence[str]
) -> dict[Run, Asked]:
    by_run: dict[Run, Asked] = {}
    kept = matching([graph.name for plan in plans for graph in plan.graphs], only)
    for plan in plans:
        requests, oldest = requests_of(plan), plan.run_number if plan.settings.get("rerun") else 0
        if budget and budget.sweep not in (None, plan.run_number):
            continue
        if budget:
            limit, granted = budget.timeout or math.inf, budget.seconds
            for key, request in requests.items():
                requests[key] = replace(request, seconds=limit, clock="cpu", budget=granted)
        for run in (run for run in plan.runs() if run.graph in kept):
            graph = GraphKey.of(run.benchmark, run.graph, plan.reading)
            asked = by_run.setdefault(run, Asked(graph))
            asked.graph = graph
            asked.requests.append((requests[run[2:]], oldest))
    return by_run


def _generosity(request: Request) -> tuple[bool, float, float]:
    return not request.heuristic_only, request.seconds, request.memory_limit or math.inf
