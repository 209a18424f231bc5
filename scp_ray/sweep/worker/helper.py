"""The helper process: single-threaded, so that it can fork, and with the kernels loaded.

A Ray worker has some twenty threads and must not fork, and a new interpreter for each instance
would take over a second.
"""

import gc
import resource
import signal
import socket
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache, partial
from importlib import import_module
from multiprocessing.connection import Connection

from scp_ray.graphs.cache_file import DamagedCache
from scp_ray.graphs.model import LabelledGraph
from scp_ray.run.execute import execute, execute_by
from scp_ray.run.in_child import end_large_children, search_in_child
from scp_ray.run.outcome import Outcome
from scp_ray.run.processes import die_with, exit_with
from scp_ray.sweep.machine import cpu_model, usable_memory
from scp_ray.sweep.worker.messages import STOP, Answer, Assignment, Snapshot
from scp_solver.run import warm_up
from scp_solver.units.remainder import Remainder

_IDLE_SECONDS = 10.0  # without a further turn, after which a split search's memory is freed

_default_memory_limit = cache(usable_memory)
_loaded: set[str] = set()
_held: dict[int, LabelledGraph] = {}  # the graph of the latest task, if that was one of a series


def serve(connection: Connection) -> None:
    """Answer each assignment with its outcome, after any number of notes and snapshots."""
    while True:
        if _held and not connection.poll(_IDLE_SECONDS):
            _let_go()
        try:
            assignment = connection.recv()
        except EOFError:
            return
        if assignment != STOP:  # that is for a search which has ended
            connection.send(_answer(assignment, connection))


def _answer(assignment: Assignment, connection: Connection) -> Answer:
    limit = assignment.order.memory_limit or _default_memory_limit()
    order = replace(assignment.order, memory_limit=limit)
    provenance = {
        "memory_limit_bytes": limit,
        "host": socket.gethostname(),
        "cpu_model": cpu_model(),
        "started_at": datetime.now(UTC),
    }
    try:
        outcome = _run(assignment._replace(order=order), connection)
    except DamagedCache as error:  # not the instance's outcome: the graph is fetched again
        return error
    except Exception as error:
        outcome = Outcome("error", f"{type(error).__name__}: {error}")
    return replace(outcome, measures=outcome.measures | provenance)


def _run(assignment: Assignment, connection: Connection) -> Outcome:
    def keep(remainder: Remainder, cpu_seconds: float) -> None:
        connection.send(Snapshot(remainder, cpu_seconds))

    order = assignment.order
    if assignment.optimum is not None and assignment.certificate:
        from scp_ray.run import certificate
        from scp_ray.sweep.worker import proving

        _load_kernels("the prover and the checker", certificate.warm_up, connection.send)
        graph = _open(assignment)
        return proving.prove_in_child(order, graph, assignment.optimum, assignment.certificate)
    if order.outside is None:
        _load_kernels(order.solver, partial(warm_up, order.solver), connection.send)
    started = time.monotonic()
    graph = _open(assignment)
    opening = time.monotonic() - started
    if order.outside:
        outcome = execute(order, graph)
    else:
        keeper = keep if assignment.series is None else None
        search = partial(search_in_child, keep=keeper, stop=connection.fileno())
        outcome = execute_by(search, order, graph)
    outcome.measures["load_seconds"] = opening + outcome.measures.get("load_seconds", 0.0)
    return outcome


def _open(assignment: Assignment) -> LabelledGraph:
    series = assignment.series
    if series is not None and series in _held:
        return _held[series]
    _let_go()
    graph = assignment.graph.open()
    if series is not None:
        _held[series] = graph
    return graph


def _let_go() -> None:
    _held.clear()
    end_large_children()


def _load_kernels(name: str, load: Callable[..., None], tell: Callable[[str], None]) -> None:
    if name not in _loaded:
        notice = f"Compiling {name} on {socket.gethostname()}; later runs will not need to"
        load(lambda: tell(notice))
        import_module("scipy.linalg")  # or each child would load it for a bound, on the clock
        _loaded.add(name)
        gc.freeze()  # or a collection in a child would copy every page of the heap


if __name__ == "__main__":
    die_with(int(sys.argv[1]))
    exit_with(sys.stdin.fileno())  # a pipe from the Ray worker
    signal.pthread_sigmask(signal.SIG_SETMASK, ())  # Ray workers block some
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # thousands of crashes would fill the disk
    serve(Connection(int(sys.argv[2])))
