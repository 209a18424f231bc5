"""The one way to run a solver."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from scp_ray.graphs.model import LabelledGraph
from scp_ray.run.in_thread import Keeper, Watcher, search_in_thread
from scp_ray.run.outcome import Claim, Outcome, judge
from scp_ray.run.request import Request
from scp_ray.run.view import view_of
from scp_solver.graph import Graph


def execute(
    request: Request,
    graph: LabelledGraph,
    *,
    isolated: bool = False,
    watcher: Watcher | None = None,
    keep: Keeper | None = None,
) -> Outcome:
    """Run a solver and verify its answer. Call `warm_up` first, or compiling counts as solving.

    Args:
        request: The solver, s and the limits.
        graph: The graph to search, and to verify the set on.
        isolated: Search in a forked child, which a hard timeout and the memory limit can kill.
            The calling process must have a single thread.
        watcher: Told of the progress about ten times a second, unless the run is isolated.
        keep: Given what is left of a tuned solver's search, a few times a minute.
    """
    # Imported late: `solve` needs neither, and must start quickly.
    search: Callable[[Request, Graph], Claim]
    if request.outside:
        from scp_ray.run.outside.search import search_outside

        search = partial(search_outside, sha256=graph.sha256)
    elif isolated:
        from scp_ray.run.in_child import search_in_child

        search = partial(search_in_child, keep=(lambda left, _: keep(left)) if keep else None)
    else:
        search = partial(search_in_thread, watcher=watcher, keep=keep)
    return execute_by(search, request, graph)


def execute_by(
    search: Callable[[Request, Graph], Claim], request: Request, graph: LabelledGraph
) -> Outcome:
    """As `execute`, with a `search` that takes the request and the graph as a solver sees them."""
    view = view_of(request, graph)
    claim = search(view.of_request(request), view.graph)
    if claim.members:
        claim = replace(claim, members=view.in_original(claim.members))
    return judge(request, graph, claim)
