"""The helper process: single-threaded, so that it can fork, and with the kernels loaded.

A Ray worker has some twenty threads and must not fork, and a new interpreter for each run would
take longer than most do.
"""

import gc
import resource
import socket
import time
from dataclasses import replace
from datetime import UTC, datetime
from importlib import import_module
from multiprocessing.connection import Connection

from scp_ray.graphs.cache_file import DamagedCache
from scp_ray.kernels import load_kernels
from scp_ray.results.record import Result
from scp_ray.run.child import connection_to_parent
from scp_ray.run.isolation import RECALL, Isolation
from scp_ray.run.outside.search import search_outside
from scp_ray.run.request import Request
from scp_ray.run.view import View
from scp_ray.sweep.machine import cpu_model, usable_memory
from scp_ray.sweep.recording import record_of
from scp_ray.sweep.worker.messages import Assignment, Reply
from scp_solver.units.remainder import Remainder

_IDLE_SECONDS = 10.0  # without a further turn, after which a split search's memory is freed


class Helper:
    def __init__(self, worker: Connection) -> None:
        self._worker, self.isolation = worker, Isolation(worker)
        self._memory, self._host = usable_memory(), socket.gethostname()
        self._loaded: set[tuple[str, bool]] = set()
        self._held: tuple[int, View] | None = None  # of the latest task, if that was of a series

    def serve(self) -> None:
        """Answer each assignment, after any number of notes and snapshots."""
        while True:
            if self._held and not self._worker.poll(_IDLE_SECONDS):
                self._let_go()
            try:
                assignment = self._worker.recv()
            except EOFError:
                return
            if assignment != RECALL:  # that is for a search which has ended
                self._worker.send(self.answer(assignment))

    def answer(self, assignment: Assignment) -> Reply | DamagedCache:
        # The fingerprint is taken here and now: the code may have changed since the sweep began.
        request = assignment.request
        outside = request.outside and replace(request.outside)
        request = replace(
            request, memory_limit=request.memory_limit or self._memory, outside=outside
        )
        provenance = {
            "solver_fingerprint": request.fingerprint,
            "host": self._host,
            "cpu_model": cpu_model(),
            "started_at": datetime.now(UTC),
        }
        remainder = log = None
        try:
            result, remainder, log = self._run(assignment, request)
        except DamagedCache as error:  # no fault of the run: the graph is fetched again
            return error
        except Exception as error:
            result = Result(status="error", message=f"{type(error).__name__}: {error}")
        record = record_of(assignment.run, request, result, assignment.graph, **provenance)
        return Reply(record, remainder, log)

    def _run(
        self, assignment: Assignment, request: Request
    ) -> tuple[Result, Remainder | None, bytes | None]:
        if not request.outside:
            self._load_kernels(request.solver, assignment.optimum is not None)
        if assignment.optimum is not None:
            self._let_go()
            return self.isolation.certify(request, assignment.graph, assignment.optimum), None, None
        started, remainder, log = time.monotonic(), None, None
        view = self._view(assignment, request)
        opening = time.monotonic() - started
        if request.outside:
            result, log = search_outside(view, self._worker)
        else:
            result, remainder = self.isolation.search(view, assignment.turn, self._worker.send)
        return replace(result, load_seconds=opening + (result.load_seconds or 0)), remainder, log

    def _view(self, assignment: Assignment, request: Request) -> View:
        if self._held and self._held[0] == assignment.series:
            return self._held[1]
        self._let_go()  # two large graphs need not fit
        view = View(request, assignment.graph.open())
        self._held = None if assignment.series is None else (assignment.series, view)
        return view

    def _let_go(self) -> None:
        self._held = None
        self.isolation.let_go()

    def _load_kernels(self, solver: str, certifying: bool) -> None:
        if (solver, certifying) not in self._loaded:
            load_kernels(
                solver,
                certifying=certifying,
                tell=lambda text: self._worker.send(f"On {self._host}: {text}"),
            )
            import_module("scipy.linalg")  # or each child would load it for a bound, on the clock
            self._loaded.add((solver, certifying))
            gc.freeze()  # or a collection in a child would copy every page of the heap


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # thousands of crashes would fill the disk
    Helper(connection_to_parent()).serve()
