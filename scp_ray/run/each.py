"""A largest set for each of many vertices: a brief try at all, then a search for the hard ones."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from scp_ray.graphs.model import LabelledGraph
from scp_ray.results.record import Result
from scp_ray.run.in_process import search
from scp_ray.run.judging import INTERRUPTED, judge
from scp_ray.run.request import Request
from scp_ray.run.watch import Progress, Watch
from scp_solver.engine.each import EachVertex
from scp_solver.runtime import state as cell
from scp_solver.runtime.state import new_state
from scp_solver.standing import begin_run

_PROVED = Result(status="optimal")
_WRONG = Result(status="error", message="a vertex's set failed the independent verifier")


def search_each(
    request: Request, graph: LabelledGraph, watch: Watch, known: Iterable[Sequence[int]]
) -> dict[int, Result]:
    """It starts from the `known` sets. After Ctrl-C, a vertex without any set is left out."""
    wanted, state = request.each or (), new_state(0)
    each = EachVertex(request, graph.graph, state)
    for members in known:
        each.note(np.array(members, np.int32))
    efforts: dict[int, tuple[float, int]] = {}

    def try_all() -> None:
        for vertex in each.in_order(wanted):
            if watch.interrupted:
                return
            started, before = time.perf_counter(), state.nodes
            state.cells[cell.INTERRUPTED] = 0  # the time is for each vertex
            begin_run(state, request.seconds, request.nodes, None)
            each.try_briefly(vertex)
            efforts[vertex] = time.perf_counter() - started, state.nodes - before

    def progress(seconds: float) -> Progress:
        stage = f"tried {len(efforts)} of {len(wanted)} vertices"
        return Progress(int(each.sizes.max()), int(each.bounds.max()), seconds, stage=stage)

    watch.run(try_all, state, progress)
    endings: dict[int, Result] = {}
    for vertex, (seconds, nodes) in list(efforts.items()):
        if each.sizes[vertex] < each.bounds[vertex] and not watch.interrupted:
            own = replace(request, required=(vertex,), initial=tuple(each.sets[vertex].tolist()))
            own = replace(own, seconds=max(request.seconds - seconds, 0))
            found = endings[vertex] = search(own, graph, watch)
            if found.status == "error":
                return {vertex: found}
            each.note(np.array(found.members, np.int32))
            each.bounds[vertex] = min(int(each.bounds[vertex]), found.upper_bound or graph.n)
            efforts[vertex] = seconds + (found.solve_seconds or 0), nodes + (found.nodes or 0)

    verified: dict[int, Result] = {}  # by the identity of a set, which many vertices can share
    results = {}
    for vertex in filter(each.sets.__contains__, wanted):
        if id(own_set := each.sets[vertex]) not in verified:
            found = replace(INTERRUPTED, size=len(own_set), members=sorted(own_set.tolist()))
            verified[id(own_set)] = judge(request, graph, found)
        found, bound = verified[id(own_set)], int(each.bounds[vertex])
        if vertex not in (found.members or ()) or len(own_set) > bound:
            return {vertex: _WRONG}
        ending = _PROVED if found.size == bound else endings.get(vertex, INTERRUPTED)
        seconds, nodes = efforts.get(vertex, (0.0, 0))
        results[vertex] = replace(
            found,
            status=ending.status,
            message=ending.message,
            upper_bound=bound,
            solve_seconds=seconds,
            nodes=nodes,
        )
    return results
