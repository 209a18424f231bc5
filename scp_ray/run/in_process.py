"""A search in this process, as `solve` runs it."""

from dataclasses import replace
from functools import partial

from scp_ray.graphs.model import LabelledGraph
from scp_ray.results.record import Result
from scp_ray.run.judging import INTERRUPTED, found_in
from scp_ray.run.request import Request
from scp_ray.run.view import View
from scp_ray.run.watch import Progress, Watch
from scp_solver.run import Search
from scp_solver.runtime.state import RunState, new_state
from scp_solver.standing import read_standing
from scp_solver.units.remainder import Keep, Remainder
from scp_solver.units.turn import Turn

_SMALL = 2000  # vertices and edges, on which no kernel of a tuned solver runs for long
OUT_OF_MEMORY = Result(status="memout", message="memory ran out before the proof")


def search(
    request: Request,
    graph: LabelledGraph,
    watch: Watch,
    start: Remainder | None = None,
    keep: Keep | None = None,
) -> Result:
    """Search and verify. Load the kernels first, or compiling counts as solving.

    `keep` is given what is left of the search a few times a minute, and at its end.
    """
    view = View(request, graph)
    state, ending, left = new_state(view.graph.n), None, None
    work = partial(Search(view.request, view.graph).run, state, Turn(start), keep)
    has_short_steps = graph.n + graph.m <= _SMALL and request.is_continuable and request.cpus == 1
    try:
        left = watch.run(work, state, lambda _: _progress(state), has_short_steps)
    except MemoryError:
        ending = OUT_OF_MEMORY
    result = view.judged(found_in(state, request, INTERRUPTED if watch.interrupted else ending))
    if keep and result.status == "optimal":
        keep(Remainder.of(read_standing(state)))
    elif keep and left and result.status != "error":  # it was taken before the clock stopped
        keep(replace(left, seconds=state.seconds))
    return result


def _progress(state: RunState) -> Progress:
    now = read_standing(state)
    return Progress(now.size, now.upper_bound, now.seconds, now.estimate)
