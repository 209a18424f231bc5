"""A search in a forked child, under a hard timeout and a memory limit.

A fork and its page faults take longer than most small instances. So a child that has ended its
search cleanly, and has stayed small, is kept for its solver's next small graph. Any child is kept
from one turn of a split search to the next, with its graph and the solver's set-up.
"""

import os
import signal
import time
from collections.abc import Callable
from multiprocessing import Pipe
from typing import Any

from scp_ray.results.record import TracePoint
from scp_ray.run.child import LOADED, Ended, Kept, fitted, serve
from scp_ray.run.outcome import GRACE_SECONDS, Claim, Stop, claim_of
from scp_ray.run.processes import describe_exit, die_with, fork, usage_fields, wait_readable
from scp_ray.run.request import Request
from scp_solver.graph import Graph
from scp_solver.result import read_result
from scp_solver.runtime.state import new_state, request_pause, request_stop
from scp_solver.units.remainder import Remainder
from scp_solver.units.turn import Role

LOAD_SECONDS = 900.0  # the longest that a child may take to read its graph
_SMALL_BYTES = 2 * 2**20  # of a graph; sending a larger one costs as much as a fork
_SMALL_VERTICES = _SMALL_BYTES // 8
_MOST_GROWTH = 16 * 2**20  # of a child kept for other graphs: the most that it adds to their peak


class _Child:
    """It reports through shared memory, so its best set survives its death."""

    def __init__(self, request: Request, graph: Graph) -> None:
        self._shared = new_state(max(graph.n, _SMALL_VERTICES))
        self._connection, theirs = Pipe()
        self._take_up(graph)
        self.cpu_seconds = 0.0  # of its earlier searches
        self.is_small = False
        parent = os.getpid()

        def work() -> None:
            die_with(parent)
            self._connection.close()
            serve(request, graph, self._shared, theirs)

        self._pid = fork(work)
        theirs.close()

    def give(self, request: Request, graph: Graph) -> bool:
        """Start another search. False if the child is not fit for it, or has died meanwhile."""
        has_graph = request.options.turn.is_split and graph is self._graph
        if not has_graph and not (self.is_small and _is_small(graph)):
            return False
        if not has_graph:
            self._take_up(graph)
        self.state.cells[:] = self._fresh_cells
        try:
            self._connection.send((request, None if has_graph else graph))
        except OSError:
            return False
        return True

    def next_report(
        self, deadline: float, overdue: Stop, stop: int | None = None, *, gently: bool = False
    ) -> Any:
        """What the child sends next; `overdue` if it is silent, EOFError if it died."""
        own = self._connection.fileno()
        watched = [own] if stop is None else [own, stop]
        while own not in (ready := wait_readable(watched, deadline - time.monotonic())):
            if ready:
                (request_pause if gently else request_stop)(self.state)
                watched = [own]
            elif time.monotonic() >= deadline:
                return overdue
        try:
            return self._connection.recv()
        except (EOFError, OSError):  # the second, if it died in the middle of a message
            return EOFError

    def end(self) -> tuple[int, dict[str, Any]]:
        """Kill it, and return its exit code and usage."""
        os.kill(self._pid, signal.SIGKILL)
        _, status, usage = os.wait4(self._pid, 0)
        self._connection.close()
        return os.waitstatus_to_exitcode(status), usage_fields(usage)

    def of_last_search(self, usage: dict[str, Any]) -> dict[str, Any]:
        before, self.cpu_seconds = self.cpu_seconds, usage["cpu_seconds"]
        return usage | {"cpu_seconds": self.cpu_seconds - before}

    def _take_up(self, graph: Graph) -> None:
        self._graph, self._fresh_cells = graph, new_state(graph.n).cells
        self.state = fitted(self._shared, graph.n)
        self.state.cells[:] = self._fresh_cells


_kept: dict[str, _Child] = {}  # by solver


def search_in_child(
    request: Request,
    graph: Graph,
    keep: Callable[[Remainder, float], object] | None = None,
    stop: int | None = None,
) -> Claim:
    """Search, in a child that is kept or new.

    Args:
        request: The solver, s and the limits.
        graph: The graph as the solver is to see it.
        keep: Given what is left of a tuned solver's search, and its CPU time so far.
        stop: A file descriptor. The solver is asked to stop once that can be read.
    """
    started = time.monotonic()
    child = _child_for(request, graph)
    report = remainder = None
    is_share = request.options.turn.role is Role.SHARE  # it pauses often, and then divides its rest
    try:
        stuck = Stop("error", f"loading took more than {LOAD_SECONDS:.0f} s")
        report = child.next_report(started + LOAD_SECONDS, stuck)
        load_seconds = time.monotonic() - started
        deadline = time.monotonic() + _seconds_left(request) + GRACE_SECONDS
        late = Stop("timeout", f"killed {GRACE_SECONDS:.0f} s after its time ran out")
        while report == LOADED or isinstance(report, Kept):
            if keep and isinstance(report, Kept):
                keep(report.remainder, report.cpu_seconds - child.cpu_seconds)
            report = child.next_report(deadline, late, stop, gently=is_share)
    finally:
        if not isinstance(report, Ended):
            exit_code, usage = child.end()
    if isinstance(report, Ended):
        (remainder, usage, growth), report = report, None
        child.is_small = _is_small(graph) and growth <= _MOST_GROWTH
        if child.is_small or (remainder and request.options.turn.is_split):
            _kept[request.solver] = child
        else:
            child.end()
    elif report is EOFError:
        report = Stop("error", f"the solver {describe_exit(exit_code)}")
    result = read_result(child.state, remainder)
    trace = list(map(TracePoint._make, result.trace)) or None
    measures = child.of_last_search(usage) | {"load_seconds": load_seconds, "trace": trace}
    return claim_of(result, request, report, **measures)


def end_large_children() -> None:
    """Free the memory that is held for the next turn of a split search."""
    for solver in [solver for solver, child in _kept.items() if not child.is_small]:
        _kept.pop(solver).end()


def _child_for(request: Request, graph: Graph) -> _Child:
    if child := _kept.pop(request.solver, None):
        if child.give(request, graph):
            return child
        child.end()
    return _Child(request, graph)


def _seconds_left(request: Request) -> float:
    start = request.options.turn.start
    return max(request.options.seconds - (start.seconds if start else 0), 0)


def _is_small(graph: Graph) -> bool:
    return sum(array.nbytes for array in graph) <= _SMALL_BYTES
