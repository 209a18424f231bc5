"""The forked child's side of `in_child`: it runs searches, and reports on each."""

import mmap
import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import psutil

from scp_ray.quantities import format_bytes
from scp_ray.run.outcome import Stop
from scp_ray.run.processes import usage_fields
from scp_ray.run.request import Request
from scp_solver import run as solving
from scp_solver.graph import Graph
from scp_solver.runtime.state import RunState
from scp_solver.units.remainder import Remainder

LOADED = "loaded"


class Kept(NamedTuple):
    """What is left of a search that goes on."""

    remainder: Remainder
    cpu_seconds: float  # since the fork


class Ended(NamedTuple):
    """A search that has returned. Its child waits for another."""

    remainder: Remainder | None
    usage: dict[str, Any]  # since the fork
    growth: int  # of its peak memory


def serve(request: Request, graph: Graph, shared: RunState, parent: Connection) -> None:
    """For each search, send LOADED, any number of Kept, and then Ended or a Stop."""

    def keep(remainder: Remainder) -> None:
        parent.send(Kept(remainder, _usage()["cpu_seconds"]))

    try:
        # A forked child faults on each page that it first touches, which is no part of solving.
        solving.warm_up(request.solver)
        first_peak = _usage()["peak_rss_bytes"]
        for array in graph:
            array[:: mmap.PAGESIZE // array.itemsize].sum()
        ceiling = memory_ceiling(request.memory_limit, graph)
        while True:
            state = fitted(shared, graph.n)
            with memory_below(ceiling):
                parent.send(LOADED)
                result = solving.run(request.solver, graph, request.s, state, request.options, keep)
            usage = _usage()
            parent.send(Ended(result.remainder, usage, usage["peak_rss_bytes"] - first_peak))
            request, other = parent.recv()
            if other is not None:  # else it is a further turn, and what the last one left counts
                graph, ceiling = other, memory_ceiling(request.memory_limit, other)
    except MemoryError:
        limit = format_bytes(request.memory_limit or 0)
        parent.send(Stop("memout", f"needed more than the memory limit of {limit}"))
    except Exception as error:
        parent.send(Stop("error", f"the solver raised {type(error).__name__}: {error}"))


def fitted(shared: RunState, n: int) -> RunState:
    """The start of a state's memory, as the state for a graph that may be smaller."""
    return shared._replace(sets=shared.sets.reshape(-1)[: 2 * n].reshape(2, n))


def memory_ceiling(limit: int | None, graph: Graph) -> int | None:
    """The limit covers the graph and what is allocated from now on, but not the interpreter."""
    if not limit:
        return None
    allowance = limit - sum(array.nbytes for array in graph)
    if allowance < 0:
        raise MemoryError
    return int(psutil.Process().memory_info().vms + allowance)


@contextmanager
def memory_below(ceiling: int | None) -> Iterator[None]:
    before = resource.getrlimit(resource.RLIMIT_AS)
    if ceiling:
        with suppress(ValueError, OSError):  # a lower limit is in force already, or this is macOS
            resource.setrlimit(resource.RLIMIT_AS, (ceiling, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)


def _usage() -> dict[str, Any]:
    return usage_fields(resource.getrusage(resource.RUSAGE_SELF))
