"""How far the sweeps in an OUT have come, and how long the rest may take."""

import json
import time
from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import pyarrow as pa

from scp_ray.messages import counted, printable, warn
from scp_ray.quantities import format_seconds
from scp_ray.results.budget import Budget, cpu_time, read_budget
from scp_ray.results.checkpoints import CHECKPOINTS, checkpoint_name
from scp_ray.results.folder import Folder, open_folder
from scp_ray.results.graph_finder import GraphFinder, GraphKey
from scp_ray.results.load import load_results
from scp_ray.results.lock import writer_of
from scp_ray.results.record import FAILURES, Run
from scp_ray.results.schema import runs_with
from scp_ray.run.checkpoint import Checkpoint, UnusableCheckpoint, decode
from scp_ray.run.estimates import in_a_sentence
from scp_ray.run.request import Request
from scp_ray.sweep.machine import usable_cpus, usable_memory
from scp_ray.sweep.outlook import seconds_left
from scp_ray.sweep.pending import Pending, find_pending
from scp_solver.standing import Estimate
from scp_solver.units.remainder import Remainder

PROGRESS = "progress.json"
_OVERHEAD_SECONDS = 0.02  # of one CPU for each run, beyond loading and solving
_MOST_LISTED = 10
_ESTIMATED = (*Estimate._fields, "spread")


@dataclass(frozen=True)
class SweepStatus:
    """The fields are those of `status --json`. done, running and to_do add up to total."""

    out: str
    alive: bool
    host: str | None
    pid: int | None
    total: int
    done: int
    running: int
    to_do: int
    statuses: dict[str, int]
    jobs: int
    seconds_left: float | None
    seconds_left_at_most: float
    running_instances: list[dict[str, Any]]
    saved_searches: list[dict[str, Any]]
    to_certify: int
    cpu_seconds: float
    certify_seconds: float
    budget_seconds: float | None
    budget_spent_seconds: float | None


def write_progress(folder: Folder, jobs: int, running: int, starts: dict[Run, float]) -> None:
    """The driver's side. `starts` has the runs under way but those that have only just begun."""
    content = {"jobs": jobs, "running": running, "starts": list(starts.items())}
    folder.replace(PROGRESS, json.dumps(content).encode())


def status_of(out: str) -> SweepStatus:
    """Writes nothing to `out`, and works during a sweep."""
    folder, results = open_folder(out), load_results(out)
    writer, finder = writer_of(folder), GraphFinder(results.plans, results.graph_hashes)
    budget, table = read_budget(folder), results.table
    only = budget.only if budget else ()
    pending = find_pending(results.plans, table, finder, usable_memory, folder, budget, only)
    due, left = pending.due(), pending.planned - pending.done
    for text in pending.read_otherwise.values():
        warn(text)
    progress = json.loads((writer is not None and folder.read(PROGRESS)) or "{}")
    elapsed = {
        run: max(time.time() - started, 0.0)
        for fields, started in progress.get("starts", [])
        if (run := Run(*fields)) in due
    }
    running = min(progress.get("running", 0), len(due))
    planned_jobs = results.plans[-1].settings.get("jobs") if results.plans else None
    jobs = progress.get("jobs") or planned_jobs or usable_cpus()
    checkpoints = _saved_searches(folder, results.planned(), pending, finder)
    usable = {run: each for run, each in checkpoints.items() if isinstance(each, Checkpoint)}
    saved = {run: each.remainder for run, each in usable.items() if run in due}
    if budget:
        likely, at_most = None, budget.left / jobs
    else:
        likely, at_most = _seconds_left(due, saved, elapsed, table, jobs)
    used = dict(runs_with(table, "cpu_seconds"))
    used |= {run: max(each.cpu_seconds, used.get(run) or 0) for run, each in usable.items()}
    return SweepStatus(
        out=folder.location,
        alive=writer is not None,
        host=(writer or {}).get("host"),
        pid=(writer or {}).get("pid"),
        total=(total := len(results.planned())),
        done=total - left,
        running=running,
        to_do=left - running,
        statuses=dict(Counter(results.table["status"].to_pylist())),
        jobs=jobs,
        seconds_left=likely,
        seconds_left_at_most=at_most,
        running_instances=[key._asdict() | {"seconds": value} for key, value in elapsed.items()],
        saved_searches=[key._asdict() | _figures(each) for key, each in checkpoints.items()],
        to_certify=pending.certificates,
        cpu_seconds=sum(filter(None, used.values())),
        certify_seconds=sum(filter(None, table["certify_seconds"].to_pylist())),
        budget_seconds=budget.seconds if budget else None,
        budget_spent_seconds=budget.spent if budget else None,
    )


def describe(status: SweepStatus) -> str:
    if status.alive:
        state = f"alive (process {status.pid} on {status.host})"
    else:
        is_left = status.to_do or status.to_certify
        state = "stopped" + ("; `scp-ray resume` goes on" if is_left else ", nothing is left")
    lines = [
        f"{status.out}: {state}",
        f"{status.done} done, {status.running} running, {status.to_do} to do, "
        f"of {counted(status.total, 'run')}",
    ]
    if status.statuses:
        lines.append("Records: " + ", ".join(f"{n} {key}" for key, n in status.statuses.items()))
    if status.to_certify:
        lines.append(f"Optima without their certificate: {status.to_certify}")
    certifying = f", and {cpu_time(status.certify_seconds)} on certificates"
    searching = f"CPU time used: {cpu_time(status.cpu_seconds)} on searching"
    lines.append(searching + certifying * bool(status.certify_seconds))
    if status.budget_seconds:
        lines.append(
            f"Budget: spent {Budget(status.budget_seconds, status.budget_spent_seconds or 0)}"
        )
    elif status.done < status.total:
        likely = status.seconds_left
        guess = "" if likely is None else f"about {format_seconds(likely)} at a guess; "
        lines.append(
            f"Time left, {status.jobs} at a time: {guess}"
            f"{format_seconds(status.seconds_left_at_most)} if all run into their limit"
        )
    for entries, in_words, kind in (
        (status.running_instances, _running_in_words, "running"),
        (status.saved_searches, _saved_in_words, "saved"),
    ):
        lines += map(in_words, entries[:_MOST_LISTED])
        if more := len(entries[_MOST_LISTED:]):
            lines.append(f"... and {more} more {kind}; --json lists them all")
    return "\n".join(map(printable, lines))


def _saved_searches(
    folder: Folder, planned: set[Run], pending: Pending, finder: GraphFinder
) -> dict[Run, Checkpoint | UnusableCheckpoint]:
    """Those that cannot be continued come first, and then those that seem nearest to their end."""
    names, due = set(folder.names(CHECKPOINTS)), pending.due()
    saved: dict[Run, Checkpoint | UnusableCheckpoint] = {}
    for run in sorted(planned, key=Run.sort_key) if names else ():
        if (name := checkpoint_name(run)) in names and (data := folder.read(name)):
            request = due.get(run)
            sha256 = request and finder.current_hash(GraphKey.of(*run[:2], request.reading))
            try:
                saved[run] = decode(data, request if sha256 else None, sha256 or "")
            except UnusableCheckpoint as reason:
                saved[run] = reason

    def nearness(run: Run) -> float:
        return seconds_left(each.remainder) if isinstance(each := saved[run], Checkpoint) else -1

    return {run: saved[run] for run in sorted(saved, key=nearness)}


def _running_in_words(running: dict[str, Any]) -> str:
    *run, seconds = running.values()
    return f"Running for {format_seconds(seconds)}: {Run(*run)}"


def _figures(checkpoint: Checkpoint | UnusableCheckpoint) -> dict[str, Any]:
    figures: dict[str, Any] = dict.fromkeys(("seconds", "size", "upper_bound", *_ESTIMATED))
    if not isinstance(checkpoint, Checkpoint):
        return figures | {"size": len(checkpoint.members) or None, "unusable": str(checkpoint)}
    saved = checkpoint.remainder
    figures |= {"seconds": saved.seconds, "size": saved.size, "upper_bound": saved.upper_bound}
    figures |= {name: getattr(saved.estimate, name, None) for name in _ESTIMATED}
    return figures | {"unusable": None}


def _saved_in_words(saved: dict[str, Any]) -> str:
    *run, seconds, size, bound, share, left, spread, unusable = saved.values()
    if unusable:
        with_set = f", from its set of {size} if that passes the verifier" * bool(size)
        return f"Cannot continue, as {unusable}: {Run(*run)} starts afresh{with_set}"
    guess = "" if share is None else f"; {in_a_sentence(Estimate(share, left, spread))}"
    return f"Saved after {format_seconds(seconds)}: {Run(*run)}, between {size} and {bound}{guess}"


def _seconds_left(
    due: dict[Run, Request],
    saved: dict[Run, Remainder],
    elapsed: dict[Run, float],
    table: pa.Table,
    jobs: int,
) -> tuple[float | None, float]:
    """A guess, if there is one for every run, and the time if all run into their limit."""
    spent = {run: each.seconds for run, each in saved.items()} | elapsed
    limits = {run: max(each.seconds - spent.get(run, 0), 0) for run, each in due.items()}
    likely = _likely_seconds(limits, spent, table)
    widths = {run: jobs if each.split else 1 for run, each in due.items()}
    for run, each in saved.items():
        if each.estimate:
            likely[run] = min(each.estimate.cpu_seconds_left, limits[run] * widths[run])
    guess = _makespan([(seconds, widths[run]) for run, seconds in likely.items()], jobs)
    at_most = _makespan([(seconds, 1) for seconds in limits.values()], jobs)
    return guess if len(likely) == len(due) else None, at_most


def _likely_seconds(
    limits: dict[Run, float], elapsed: dict[Run, float], table: pa.Table
) -> dict[Run, float]:
    """What each still needs if it takes its solver's mean time. Empty without any result."""
    times: dict[str | None, list[float]] = defaultdict(list)
    timed_out = set()
    for run, status, seconds in runs_with(table, "status", "solve_seconds"):
        if status not in FAILURES and seconds is not None:
            times[run.solver].append(seconds)
            times[None].append(seconds)
        if status == "timeout":
            timed_out.add(run)
    means = {solver: fmean(values) for solver, values in times.items()}
    left = {}
    for run, most in limits.items() if means else ():
        mean, spent = means.get(run.solver, means[None]), elapsed.get(run, 0.0)
        # One that has outlasted the mean is given as long again; one that timed out, its limit.
        likely = most if run in timed_out else min(max(mean - spent, spent), most)
        left[run] = likely + _OVERHEAD_SECONDS
    return left


def _makespan(work: list[tuple[float, int]], jobs: int) -> float:
    """`work` has each run's CPU time, and how many CPUs can share that."""
    longest = max((seconds / cpus for seconds, cpus in work), default=0.0)
    return max(sum(seconds for seconds, _ in work) / jobs, longest)
