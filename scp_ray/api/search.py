"""The searches behind `solve`: the largest set, its ties, or the largest in what is left."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from scp_ray.api.reading import announce_compiling
from scp_ray.api.sitting import SideFiles, Sitting
from scp_ray.api.solution import Solution, Solutions
from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.subgraph import induced_graph
from scp_ray.run.in_thread import Progress, Watcher
from scp_ray.run.interrupts import holding_interrupts
from scp_ray.run.listing import Ties
from scp_ray.run.outcome import Outcome
from scp_ray.run.request import Request
from scp_solver.checking.verifier import connectivity
from scp_solver.run import warm_up

_GLANCE_SECONDS = 0.2
_LARGEST_GLANCED_AT = 300  # vertices; verifying larger sets is what would take the time
_MOST_GLANCED_SETS = 10
_NO_FILES = SideFiles()


def search(
    graph: LabelledGraph,
    request: Request,
    report: Callable[[Solutions], object],
    *,
    top: int = 1,
    ties: int | None = None,
    watcher: Watcher | None = None,
    files: SideFiles = _NO_FILES,
) -> None:
    """Report each answer as it is found. After Ctrl-C it reports the best so far, and then raises.

    Args:
        graph: The graph to search.
        request: The solver, s, the limits and the required vertices.
        report: Called with the sets of one answer.
        top: The most answers to give. They share no vertex but the required ones.
        ties: An answer is every largest set, up to this many, rather than one.
        watcher: Told of the progress about ten times a second.
        files: The checkpoint and the certificate, which are for a single answer.
    """
    if ties:
        request.require_tuned("list every largest set")
    if files.checkpoint:
        request.require_tuned("keep a checkpoint")
    _load_kernels(request.solver, certifying=bool(files.certificate))
    required = request.options.required
    with holding_interrupts() as raise_if_interrupted:

        def watch(now: Progress) -> None:
            raise_if_interrupted()
            if watcher:
                watcher(now)

        for rank in range(1, top + 1):
            sitting = Sitting(graph, request, files, watch)
            best = sitting.best(more_to_come=bool(ties))
            listed = Ties(request, graph, best, ties, watch) if ties else None
            solutions = _solutions(graph, request, listed or best, rank)
            others = set(best.members).difference(required)
            if others or rank == 1 or best.status != "optimal":
                report(solutions)
            sitting.end(cut_short=bool(listed and listed.interrupted))
            if (listed or best).interrupted:
                raise KeyboardInterrupt
            raise_if_interrupted()
            request = replace(request, excluded=(*request.excluded, *others))
            if not others or len(request.excluded) + len(required) == graph.n:
                return


@cache  # warming up takes longer than solving a small graph
def _load_kernels(solver: str, certifying: bool) -> None:
    warm_up(solver, announce_compiling)
    if certifying:
        from scp_ray.run import certificate

        certificate.warm_up(announce_compiling)


def glance_at_ties(graph: LabelledGraph, request: Request, best: Solution) -> Solutions:
    """The first few sets as large as the proved `best`, or none unless looking is cheap."""
    found = Solutions()
    is_cheap = best.solve_seconds <= _GLANCE_SECONDS and best.size <= _LARGEST_GLANCED_AT
    if is_cheap and request.is_tuned:
        seconds = _GLANCE_SECONDS + 2 * best.solve_seconds
        options = replace(request.options, seconds=seconds, threads=1)
        search(graph, replace(request, options=options), found.extend, ties=_MOST_GLANCED_SETS)
    return found


def _solutions(
    graph: LabelledGraph, request: Request, found: Outcome | Ties, rank: int
) -> Solutions:
    outcomes, sets = (found, found.sets) if isinstance(found, Ties) else ([found], [found.members])
    # The whole graph's attributes are gone through once, however many sets there are.
    is_member = np.zeros(graph.n, bool)
    for members in sets:
        is_member[np.asarray(members, np.int32)] = True
    union = np.flatnonzero(is_member).astype(np.int32)
    around, measured = induced_graph(graph, union), []
    for outcome in outcomes:
        if outcome.status == "error":
            raise RuntimeError(f"{outcome.message}; this is a bug in {request.solver}")
        group = induced_graph(around, np.searchsorted(union, outcome.members).astype(np.int32))
        measured.append((group, outcome.fields() | _measures(group)))

    asked: dict[str, Any] = {"s": request.s, "solver": request.solver, "rank": rank}
    asked["problem"] = request.problem.name
    asked["containing"] = tuple(graph.labels_of(request.options.required))
    if isinstance(found, Ties):
        for place, (_, fields) in enumerate(measured, 1):
            fields.update(tie=place, complete=not found.gap, message=fields["message"] or found.gap)
    return Solutions(Solution.of(group, **fields, **asked) for group, fields in measured)


def _measures(group: LabelledGraph) -> dict[str, Any]:
    return {
        "connectivity": connectivity(group.graph),
        "missing_edges": group.n * (group.n - 1) // 2 - group.m,
        "names": group.names and [name or group.labels[i] for i, name in enumerate(group.names)],
    }
