"""Which of several attempts at one run counts, and what the others add to it."""

from datetime import datetime

from scp_ray.reports.run import REFUTED, Run
from scp_ray.results.record import FAILURES, is_starved
from scp_ray.verification.claims import Conflict
from scp_ray.verification.fault import is_built_in


def without_refuted(runs: list[Run], conflicts: list[Conflict[Run]]) -> list[Run]:
    """`runs`, with nothing but its verified set left of each that one of `conflicts` refutes."""
    reasons = {id(conflict.record): conflict.reason for conflict in conflicts if conflict.refuted}
    if not reasons:
        return runs
    return [_refuted(run, reasons[id(run)]) if id(run) in reasons else run for run in runs]


def _refuted(run: Run, reason: str) -> Run:
    size = run.size if run.verified else None
    return run._replace(status=REFUTED, size=size, upper_bound=None, trace=(), message=reason)


def counting_run(rivals: list[Run]) -> Run:
    """The most telling of `rivals`, one from each folder, on the graph as it was last seen."""
    results = [run for run in reversed(rivals) if run.status not in FAILURES] or rivals[-1:]
    latest = max(results, key=lambda run: run.started_at or datetime.min)
    return max((run for run in results if run.graph_sha256 == latest.graph_sha256), key=_weight)


def _weight(run: Run) -> tuple[bool, bool, bool, bool, float]:
    limit = 0 if run.solved else run.timeout_seconds or 0
    return run.solved, run.status != REFUTED, not run.heuristic_only, not is_starved(run), limit


def with_best_so_far(run: Run, attempts: list[Run]) -> Run:
    """`run` with the largest set and the tightest bound of all `attempts` at the same question.

    What an outside program only asserted is forgotten once the program has changed.
    """
    question = run.graph_sha256, run.problem
    alike = [other for other in attempts if (other.graph_sha256, other.problem) == question]
    for other in alike:
        credible = other.verified or other.solver_fingerprint == run.solver_fingerprint
        if credible and not run.solved and (other.size or 0) > (run.size or 0):
            trace = other.trace if other.timing == run.timing else ()
            run = run._replace(size=other.size, verified=other.verified, trace=trace)
    for other in alike:
        credible = is_built_in(other) or other.solver_fingerprint == run.solver_fingerprint
        bound = other.upper_bound
        if not credible or bound is None or bound < (run.size or 0):
            continue
        if run.upper_bound is None or bound < run.upper_bound:
            run = run._replace(upper_bound=bound)
    return run
