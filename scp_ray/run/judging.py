"""The one place where a set is verified and a status decided."""

from dataclasses import replace
from typing import Any, TypeVar

from scp_ray.graphs.model import LabelledGraph
from scp_ray.results.record import Result, TracePoint
from scp_ray.run.estimates import in_a_sentence
from scp_ray.run.request import Request
from scp_solver.runtime.state import RunState
from scp_solver.standing import Standing, read_standing

Judged = TypeVar("Judged", bound=Result)

GRACE_SECONDS = 2.0  # for a solver to notice its deadline
WALL_FACTOR = 20  # a limit on CPU time has one on wall time behind it, so many times as long

# Why a search ended, with the status that follows unless its set is proved optimal.
INTERRUPTED = Result(status="feasible", message="interrupted before the proof was complete")
_OUT_OF_TIME = Result(
    status="timeout", message="time ran out before the set was proved to be the largest"
)
_HEURISTIC = Result(status="feasible", message="stopped after the first solution and the reduction")
_TOO_LARGE = Result(
    status="feasible",
    message="a part of the graph is too large to search, so a larger set may exist",
)


def found_in(
    state: RunState,
    request: Request,
    ending: Result | None = None,
    standing: Standing | None = None,
) -> Result:
    """What a built-in solver has reported. `ending` says why, unless it returned by itself.

    `standing` is the state's own, if the caller has put that on another clock.
    """
    returned = _HEURISTIC if request.heuristic_only else _TOO_LARGE
    ending = ending or (_OUT_OF_TIME if state.interrupted else returned)
    standing = standing or read_standing(state)
    message = ending.message
    if standing.estimate and ending.status == "timeout":
        message = f"{message}; {in_a_sentence(standing.estimate)}"
    return Result(
        status=ending.status,
        message=message,
        size=standing.size,
        members=standing.members.tolist(),
        upper_bound=standing.upper_bound,
        initial_size=standing.initial_size,
        reduced_n=standing.reduced_n,
        reduced_m=standing.reduced_m,
        nodes=standing.nodes,
        solve_seconds=standing.seconds,
        heuristic_seconds=standing.heuristic_seconds,
        cpus=request.cpus,
        trace=list(map(TracePoint._make, standing.trace)) or None,
    )


def judge(request: Request, graph: LabelledGraph, found: Result, cut_off: bool = False) -> Result:
    """Verify what was `found` on the whole graph. An outside program may give a size alone.

    If a program was `cut_off` while it printed, a wrong set is no fault of its own.
    """
    if fault := _fault(request, graph, found):
        found = replace(found, size=None, members=None, upper_bound=None, trace=None)
        return found if cut_off else replace(found, status="error", message=fault)
    if found.members is None:
        return decided(found)
    return decided(found, vertices=graph.labels_of(found.members), verified=True)


def decided(result: Judged, **changes: Any) -> Judged:
    """With the status that its size and bound earn. A crashed solver's bound is void."""
    if result.status == "error":
        changes |= {"upper_bound": None, "trace": None}
    elif result.size is not None and result.size == result.upper_bound:
        changes |= {"status": "optimal", "message": None}
    return replace(result, **changes)


def salvaged(failed: Judged, best: Result, now: Standing) -> Judged:
    """A split search that a `failed` turn ends, with the verified `best` set of all its turns.

    The bound is that of the turns which ended well, so it can still prove the set.
    """
    return decided(
        replace(
            failed,
            status="feasible" if best.size == now.upper_bound else failed.status,
            size=best.size,
            vertices=best.vertices,
            upper_bound=now.upper_bound,
            nodes=now.nodes,
            solve_seconds=now.seconds,
            trace=list(map(TracePoint._make, now.trace)) or None,
        )
    )


def _fault(request: Request, graph: LabelledGraph, found: Result) -> str | None:
    if found.members and not request.accepts(graph.graph, found.members):
        return "the solver's set failed the independent verifier"
    if found.upper_bound is not None and (found.size or 0) > found.upper_bound:
        return "the solver's set exceeds its own upper bound"
    return None
