"""The Ray task: bring the graph to this node and hand the assignment to this worker's helper."""

import os
import pickle
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import ray

from scp_ray.files import discard
from scp_ray.graphs.cache import CachedGraph
from scp_ray.graphs.cache_file import DamagedCache
from scp_ray.kernels import adopt_kernels
from scp_ray.run.child import Child
from scp_ray.run.isolation import RECALL
from scp_ray.run.judging import WALL_FACTOR
from scp_ray.run.node_files import once_per_node
from scp_ray.run.request import Request
from scp_ray.shipped import PACKAGES
from scp_ray.sweep.worker.drafts import draft_path
from scp_ray.sweep.worker.mailbox import Correspondent, own_node
from scp_ray.sweep.worker.messages import Assignment, Reply

OVERHEAD_SECONDS = 3600.0  # allowed beyond the timeout: transfer, compiling, loading, verifying
_MOMENT_SECONDS = 0.2  # telling the driver of a shorter run would cost more than it is worth
_PIECE_BYTES = 32 * 2**20
_INLINE_BYTES = 2**20


class HelperLostError(RuntimeError):
    """Like a lost worker, this is no fault of the run, so the driver tries again."""


def run_task(packed: bytes, pieces: list[Any], kernels: list[Any]) -> Reply | bytes:
    """Ray's own pickler takes several times as long, and only references need it.

    Ray leaves references inside a list alone, so the graph's `pieces` and the `kernels` travel only
    when asked for.
    """
    assignment, launch, mailbox, environment = pickle.loads(packed)
    (worker := _worker_with(environment)).adopt(kernels)
    reply = worker.run(assignment, pieces, Correspondent(mailbox, launch))
    return reply if isinstance(reply, Reply) and reply.certificate else pickle.dumps(reply)


def longest_seconds(request: Request) -> float:
    """The wall time after which a task counts as stuck."""
    return request.seconds * (WALL_FACTOR if request.clock == "cpu" else 1) + OVERHEAD_SECONDS


def put_pieces(path: Path) -> list[Any]:
    """Offer a file to nodes that cannot see it."""
    with path.open("rb") as file:
        return [ray.put(piece) for piece in iter(lambda: file.read(_PIECE_BYTES), b"")]


class Worker:
    """What a Ray worker keeps from one task to the next."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        search_path = [*(str(each.parent) for each in PACKAGES), os.environ.get("PYTHONPATH")]
        self._environment = {
            **os.environ,
            **environment,
            "OPENBLAS_NUM_THREADS": "1",
            "PYTHONPATH": os.pathsep.join(filter(None, search_path)),
        }
        self.helper: Child | None = None
        self._adopted: set[str] = set()
        self._last: Assignment | None = None  # with the graph's place on this node

    def adopt(self, kernels: list[Any]) -> None:
        """The driver's kernels, if they fit this node. Otherwise the helper compiles its own."""
        for bundle in kernels:
            if bundle.hex() not in self._adopted:
                adopt_kernels(ray.get(bundle))
                self._adopted.add(bundle.hex())

    def run(
        self, assignment: Assignment, pieces: list[Any], driver: Correspondent
    ) -> Reply | DamagedCache:
        if assignment.optimum is None:
            return self._run_on_node(assignment, pieces, driver)
        with draft_path() as path:
            request = replace(assignment.request, certificate=path)
            reply = self._run_on_node(assignment._replace(request=request), pieces, driver)
            if not isinstance(reply, Reply) or reply.record.status != "optimal":
                return reply
            is_small = path.stat().st_size <= _INLINE_BYTES
            return reply._replace(certificate=[path.read_bytes()] if is_small else put_pieces(path))

    def _run_on_node(
        self, assignment: Assignment, pieces: list[Any], driver: Correspondent
    ) -> Reply | DamagedCache:
        last, self._last = self._last, None
        places: Iterable[CachedGraph] = _places_of(assignment.graph, pieces)
        if last and last.series is not None and last.series == assignment.series:
            places = [last.graph]
        for graph in places:
            reply = self.ask_helper(here := assignment._replace(graph=graph), driver)
            if isinstance(reply, Reply):
                self._last = here
                return reply._replace(node=own_node())
            if graph.path != assignment.graph.path:
                discard(graph.path)
        return reply

    def ask_helper(self, assignment: Assignment, driver: Correspondent) -> Reply | DamagedCache:
        if not self.helper or self.helper.has_ended():
            self.helper = Child.started("scp_ray.sweep.worker.helper", self._environment)
        try:
            self.helper.send(assignment)
            return _relay(self.helper, assignment, driver)
        except ChildProcessError as death:
            raise HelperLostError(f"the worker's helper process {death}") from None
        except BaseException:  # left alive, it would answer the next task with this reply
            self.helper.end()
            raise


def _relay(helper: Child, assignment: Assignment, driver: Correspondent) -> Reply | DamagedCache:
    """Pass messages between the helper and the driver, until the reply comes."""
    deadline = time.monotonic() + longest_seconds(assignment.request)
    can_stop = assignment.request.is_continuable and assignment.optimum is None
    while time.monotonic() < deadline:
        try:
            message = helper.receive(time.monotonic() + _MOMENT_SECONDS)
        except TimeoutError:
            if driver.is_recalled() and can_stop:
                helper.send(RECALL)
                can_stop = False
            continue
        if isinstance(message, Reply | DamagedCache):
            return message
        driver.post("note" if isinstance(message, str) else "snapshot", message)
    raise HelperLostError("the worker's helper process stopped answering")


@cache
def _worker_with(environment: tuple[tuple[str, str], ...]) -> Worker:
    return Worker(dict(environment))


def _places_of(graph: CachedGraph, pieces: list[Any]) -> Iterator[CachedGraph]:
    """The driver's own file, if this node sees it, and then a copy."""
    if not pieces or os.access(graph.path, os.R_OK):
        yield graph
    if pieces:
        name = f"received/{graph.sha256[:32]}-{graph.path.name}"
        yield replace(graph, path=once_per_node(name, map(ray.get, pieces)))
