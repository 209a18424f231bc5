"""Searches and proofs in forked children, under a hard timeout and a memory limit.

A fork and its page faults take longer than most small instances. So a child that has ended its
search cleanly, and has stayed small, is kept for its solver's next small graph. Any child is kept
from one turn of a split search to the next, with its graph and the solver's set-up. So is a prover
that has stayed small.
"""

import math
import mmap
import resource
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from typing import NamedTuple, TypeVar

import psutil

from scp_ray.graphs.cache import CachedGraph
from scp_ray.graphs.cache_file import map_unchecked
from scp_ray.graphs.model import LabelledGraph
from scp_ray.quantities import format_bytes
from scp_ray.results.record import Result
from scp_ray.run.child import Child, usage_of
from scp_ray.run.judging import GRACE_SECONDS, WALL_FACTOR, found_in
from scp_ray.run.request import Request
from scp_ray.run.view import View
from scp_solver.graph import Graph
from scp_solver.run import Search, warm_up
from scp_solver.runtime.state import RunState, new_state, request_pause, request_stop
from scp_solver.standing import Standing, read_standing
from scp_solver.units.remainder import Remainder
from scp_solver.units.turn import Role, Turn

LOAD_SECONDS = 900.0  # the longest that a child may take to read its graph
RECALL = "recall"  # from the caller: have the search hand in what is left of it
_ESTIMATE_AT = 0.8  # of a sitting under a budget, whose next one goes by the estimate
_PROVER_GRACE_SECONDS = 60.0
_SMALL_BYTES = 2 * 2**20  # of a graph; sending a larger one costs as much as a fork
_MOST_GROWTH = 16 * 2**20  # of a child kept for other graphs: the most that it adds to their peak
_MOST_PROVER_GROWTH = 128 * 2**20

_Timed = TypeVar("_Timed", bound=Standing)


class Snapshot(NamedTuple):
    """What is left of a search, and what its child has used for it."""

    remainder: Remainder | None
    cpu_seconds: float
    peak_rss_bytes: int = 0
    growth: int | None = None
    """Of the child's peak memory, once the search has returned."""


class _Searcher:
    """A child that reports through shared memory, so that its best set survives its death."""

    def __init__(self, view: View, turn: Turn) -> None:
        self._shared = new_state(max(view.graph.n, _SMALL_BYTES // 8), is_shared=True)
        self._take_up(view)
        self.child = Child.forked(partial(_serve, view.request, view.graph, turn, self._shared))
        self.cpu_seconds = 0.0  # of its earlier searches
        self.loaded_at = 0.0  # its CPU time when the latest began
        self.is_small = False

    def takes(self, view: View, turn: Turn) -> bool:
        """Start another search. A child that is not fit for it, or has died meanwhile, is ended."""
        goes_on = turn.is_split and view is self._view
        if goes_on or (self.is_small and _is_small(view.graph)):
            self._take_up(view)
            with suppress(ChildProcessError):
                self.child.send((turn, None if goes_on else (view.request, view.graph)))
                return True
        self.child.end()
        return False

    def _take_up(self, view: View) -> None:
        self._view, self.state = view, _fitted(self._shared, view.graph.n)
        self.state.cells[:] = new_state(view.graph.n).cells


class Isolation:
    """For a process of one thread, with the kernels loaded. Its `caller` may send RECALL."""

    def __init__(self, caller: Connection | None = None) -> None:
        self._caller = caller
        self._kept: dict[str, _Searcher] = {}  # by solver
        self._prover: tuple[Child, float] | None = None  # with the CPU time that it has used

    def search(
        self, view: View, turn: Turn, keep: Callable[[Snapshot], object]
    ) -> tuple[Result, Remainder | None]:
        """The verified result, and how to go on. `keep` hears that meanwhile."""
        request, started = view.request, time.monotonic()
        searcher = self._kept.pop(request.solver, None)
        if not (searcher and searcher.takes(view, turn)):
            searcher = _Searcher(view, turn)
        try:
            ending, load_seconds = self._await(searcher, request, turn, keep, started)
        except BaseException:
            searcher.child.end()
            raise
        if isinstance(ending, Snapshot):
            left, cpu_seconds, peak, growth = ending
            searcher.is_small = _is_small(view.graph) and (growth or 0) <= _MOST_GROWTH
            if searcher.is_small or (left and turn.is_split):
                self._kept[request.solver] = searcher
            else:
                searcher.child.end()
        else:
            searcher.child.end()
            left, (cpu_seconds, peak) = None, searcher.child.usage
        now = _timed(read_standing(searcher.state), request, turn, cpu_seconds - searcher.loaded_at)
        found = replace(
            found_in(searcher.state, request, ending if isinstance(ending, Result) else None, now),
            load_seconds=load_seconds,
            cpu_seconds=cpu_seconds - searcher.cpu_seconds,
            peak_rss_bytes=peak,
        )
        searcher.cpu_seconds = cpu_seconds
        result = view.judged(found)
        return result, None if result.status == "error" else left

    def certify(self, request: Request, graph: CachedGraph, optimum: list[str]) -> Result:
        """`optimal` if the request's certificate is written and has passed, or else why not.

        Its path is a draft, which the caller stores or removes.
        """
        graph.open()  # checked here, as damage is for the caller to hear of
        (child, used), self._prover = self._prover or (None, 0.0), None
        if not child or child.has_ended():
            child, used = Child.forked(_serve_proofs), 0.0
        deadline = time.monotonic() + _by_wall(request).seconds + _PROVER_GRACE_SECONDS
        limit = used + request.seconds if request.clock == "cpu" else math.inf
        result: Result
        try:
            child.send((_by_wall(request), graph, optimum))
            while (report := child.receive(deadline, self._caller, limit)) == RECALL:
                pass
            result, cpu_seconds, growth = report
            if result.status == "optimal" and growth <= _MOST_PROVER_GROWTH:
                self._prover = child, cpu_seconds
        except TimeoutError:
            result = Result(status="timeout", message="its time ran out")
        except ChildProcessError as death:
            result = Result(status="error", message=f"the prover {death}")
        finally:
            if not self._prover:
                child.end()
        return replace(result, cpu_seconds=(cpu_seconds if self._prover else child.usage[0]) - used)

    def let_go(self, of_all: bool = False) -> None:
        """Free the memory that is held for the next turn of a split search."""
        for solver in [name for name, each in self._kept.items() if of_all or not each.is_small]:
            self._kept.pop(solver).child.end()
        if of_all and self._prover:
            self._prover[0].end()
            self._prover = None

    def _await(
        self,
        searcher: _Searcher,
        request: Request,
        turn: Turn,
        keep: Callable[[Snapshot], object],
        started: float,
    ) -> tuple[Snapshot | Result, float | None]:
        """The last snapshot of a search that returned, or else why it did not; and its loading."""
        deadline, load_seconds = started + LOAD_SECONDS, None
        alarms: list[tuple[float, Callable[[RunState], None] | None]] = [(math.inf, None)]
        try:
            while True:
                try:
                    report = searcher.child.receive(deadline, self._caller, alarms[0][0])
                except TimeoutError:
                    if time.monotonic() >= deadline or not (ask := alarms.pop(0)[1]):
                        raise
                    ask(searcher.state)
                    continue
                if isinstance(report, float):
                    load_seconds, searcher.loaded_at = time.monotonic() - started, report
                    deadline = time.monotonic() + _left(_by_wall(request), turn) + GRACE_SECONDS
                    if request.clock == "cpu":
                        end = report + (left := _left(request, turn))
                        alarms = [(end, request_stop), (end + GRACE_SECONDS, None)]
                        if request.budget and not turn.is_split:
                            alarms.insert(0, (report + _ESTIMATE_AT * left, request_pause))
                elif report == RECALL:  # a share pauses often, and then divides its rest
                    (request_pause if turn.role is Role.SHARE else request_stop)(searcher.state)
                elif isinstance(report, Snapshot) and report.growth is None:
                    keep(report._replace(cpu_seconds=report.cpu_seconds - searcher.cpu_seconds))
                else:
                    return report, load_seconds
        except ChildProcessError as death:
            return Result(status="error", message=f"the solver {death}"), load_seconds
        except TimeoutError:
            if load_seconds is None:
                stuck = f"loading took more than {LOAD_SECONDS:.0f} s"
                return Result(status="error", message=stuck), None
            late = f"killed {GRACE_SECONDS:.0f} s after its time ran out"
            return Result(status="timeout", message=late), load_seconds


def _serve(
    request: Request, graph: Graph, turn: Turn, shared: RunState, parent: Connection
) -> None:
    """The child's side. For each turn it sends its CPU time, and snapshots or why it has failed."""

    def snapshot(remainder: Remainder | None) -> Snapshot:
        cpu_seconds, peak = usage_of(resource.getrusage(resource.RUSAGE_SELF))
        remainder = remainder and _timed(remainder, request, turn, cpu_seconds - loaded_at)
        return Snapshot(remainder, cpu_seconds, peak)

    try:
        # A forked child faults on each page that it first touches, which is no part of solving.
        warm_up(request.solver)
        first_peak = snapshot(None).peak_rss_bytes
        for array in graph:
            array[:: mmap.PAGESIZE // array.itemsize].sum()
        new: tuple[Request, Graph] | None = request, graph
        while True:
            if new:  # else it is a further turn, and what the last one left counts
                request, graph = new
                search, ceiling = Search(_by_wall(request), graph), _memory_ceiling(request, graph)
            with _memory_below(ceiling):
                parent.send(loaded_at := time.process_time())
                state = _fitted(shared, graph.n)
                if not _left(request, turn):
                    request_stop(state)
                left = search.run(state, turn, lambda remainder: parent.send(snapshot(remainder)))
            last = snapshot(left)
            parent.send(last._replace(growth=last.peak_rss_bytes - first_peak))
            turn, new = parent.recv()
    except MemoryError:
        limit = format_bytes(request.memory_limit or 0)
        parent.send(
            Result(status="memout", message=f"needed more than the memory limit of {limit}")
        )
    except Exception as error:
        cause = f"the solver raised {type(error).__name__}: {error}"
        parent.send(Result(status="error", message=cause))


def _serve_proofs(parent: Connection) -> None:
    """For each request it sends the result, its CPU time, and the growth of its peak memory."""
    _, first_peak = usage_of(resource.getrusage(resource.RUSAGE_SELF))
    while True:
        request, graph, optimum = parent.recv()
        with graph.path.open("rb") as file:
            result = _prove(request, map_unchecked(file), optimum)
        cpu_seconds, peak = usage_of(resource.getrusage(resource.RUSAGE_SELF))
        parent.send((result, cpu_seconds, peak - first_peak))


def _prove(request: Request, graph: LabelledGraph, optimum: list[str]) -> Result:
    from scp_ray.run.certificate import WrongOptimum, certify
    from scp_solver.certifying.errors import NotCertified

    try:
        with _memory_below(_memory_ceiling(request, graph.graph)):
            members = graph.indices_of(optimum)
            best = Result(status="optimal", members=members, upper_bound=len(members))
            certify(request, graph, best, create=lambda draft: draft.open("w+b"))
    except NotCertified as reason:
        is_wrong = isinstance(reason, WrongOptimum)
        return Result(status="error" if is_wrong else "feasible", message=str(reason))
    except MemoryError:
        return Result(status="memout", message="it needed more than the memory limit")
    except Exception as error:
        return Result(status="error", message=f"{type(error).__name__}: {error}")
    return Result(status="optimal")


def _left(request: Request, turn: Turn) -> float:
    return max(request.seconds - (turn.start.seconds if turn.start else 0), 0)


def _by_wall(request: Request) -> Request:
    """Solvers read only the wall clock, which is cheap. Their CPU time is watched from outside."""
    is_by_cpu = request.clock == "cpu"
    return replace(request, seconds=request.seconds * WALL_FACTOR) if is_by_cpu else request


def _timed(standing: _Timed, request: Request, turn: Turn, cpu_seconds: float) -> _Timed:
    """On the request's clock, after a turn that has taken `cpu_seconds`."""
    since = turn.start.seconds if turn.start else 0.0
    return standing.charged(since, cpu_seconds) if request.clock == "cpu" else standing


def _fitted(shared: RunState, n: int) -> RunState:
    """The start of a state's memory, as the state for a graph that may be smaller."""
    return shared._replace(sets=shared.sets.reshape(-1)[: 2 * n].reshape(2, n))


def _is_small(graph: Graph) -> bool:
    return sum(array.nbytes for array in graph) <= _SMALL_BYTES


def _memory_ceiling(request: Request, graph: Graph) -> int | None:
    """The limit covers the graph and what is allocated from now on, but not the interpreter."""
    if not request.memory_limit:
        return None
    allowance = request.memory_limit - sum(array.nbytes for array in graph)
    if allowance < 0:
        raise MemoryError
    return int(psutil.Process().memory_info().vms + allowance)


@contextmanager
def _memory_below(ceiling: int | None) -> Iterator[None]:
    before = resource.getrlimit(resource.RLIMIT_AS)
    if ceiling:
        with suppress(ValueError, OSError):  # a lower limit is in force already, or this is macOS
            resource.setrlimit(resource.RLIMIT_AS, (ceiling, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)
