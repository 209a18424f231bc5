"""Every largest set, once one of them is proved largest."""

from collections.abc import Callable
from dataclasses import replace

from scp_ray.graphs.model import LabelledGraph
from scp_ray.results.record import Result
from scp_ray.run.judging import judge
from scp_ray.run.request import Request
from scp_ray.run.watch import Progress, Watch
from scp_solver.run import Search
from scp_solver.runtime.state import new_state

FULL = "more exist, but the limit was reached"
_NO_PROOF = "sets are listed only once their size is proved the largest"
_STOPPED = "the listing was interrupted"


def list_ties(
    request: Request,
    graph: LabelledGraph,
    best: Result,
    watch: Watch,
    take: Callable[[Result], object],
) -> tuple[Result, str | None]:
    """Hand `take` the other sets as large as `best`, each verified, up to the request's limit.

    Verifying and `take` count against what is left of the time. Returns `best` with the listing's
    time and nodes added, and why the list is incomplete, if it is.
    """
    size, spent = best.size or 0, best.solve_seconds or 0.0
    if best.status != "optimal" or not size:
        return best, None if best.status == "optimal" else _NO_PROOF
    search = Search(
        replace(request, seconds=max(request.seconds - spent, 0), threads=1), graph.graph
    )
    state = new_state(graph.n)

    def work() -> str | None:
        listed, has_met_best = 1, False
        for vertices in search.sets_of_size(size, state):
            if (members := vertices.tolist()) == best.members:
                has_met_best = True
            elif listed == request.ties:
                return FULL
            else:
                short = Result(status="feasible", message="a listed set is not of the largest size")
                found = replace(short, size=len(members), members=members, upper_bound=size)
                tie = judge(request, graph, found)
                take(tie if tie.status == "optimal" else replace(tie, status="error"))
                listed += 1
        if not search.is_exhausted:
            late = "the listing ran out of time"
            return late if state.interrupted else "a part is too large to list"
        if not has_met_best:
            take(Result(status="error", message="a list said to be complete lacks a largest set"))
        return ""

    gap = None
    try:
        if not watch.interrupted:
            gap = watch.run(work, state, lambda seconds: Progress(size, size, spent + seconds))
    except MemoryError:
        gap = "the listing ran out of memory"
    if watch.interrupted and gap not in ("", FULL):
        gap = _STOPPED
    total = replace(
        best, solve_seconds=spent + state.seconds, nodes=(best.nodes or 0) + state.nodes
    )
    return total, gap or None
