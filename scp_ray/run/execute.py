"""The one way to run a solver."""

from dataclasses import replace

from scp_ray.graphs.model import LabelledGraph
from scp_ray.run.in_thread import Keeper, Watcher, search_in_thread
from scp_ray.run.outcome import Outcome, judge
from scp_ray.run.request import Request
from scp_ray.run.view import view_of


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
    view = view_of(request, graph)
    seen = view.of_request(request)
    # Imported late: `solve` needs neither, and must start quickly.
    if request.outside:
        from scp_ray.run.outside.search import search_outside

        claim = search_outside(seen, view.graph, graph.sha256)
    elif isolated:
        from scp_ray.run.in_child import search_in_child

        claim = search_in_child(seen, view.graph, *filter(None, [keep]))
    else:
        claim = search_in_thread(seen, view.graph, watcher, keep)
    if claim.members:
        claim = replace(claim, members=view.in_original(claim.members))
    return judge(request, graph, claim)
