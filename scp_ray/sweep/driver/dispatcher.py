"""Jobs in, records out, whatever becomes of workers and nodes.

Ray's own retries are off: it would retry without end a task that its memory monitor kills.
"""

import itertools
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

import ray
from ray.exceptions import OutOfMemoryError, RayError, RaySystemError, RayTaskError

from scp_ray.errors import InputError
from scp_ray.messages import note, warn
from scp_ray.quantities import format_bytes
from scp_ray.results.record import Record
from scp_ray.sweep.bulletin import Bulletin
from scp_ray.sweep.driver.connection import Session
from scp_ray.sweep.driver.nodes import Nodes, own_node, survey
from scp_ray.sweep.job import OVERHEAD_SECONDS, Job
from scp_ray.sweep.machine import MEMORY_SHARE
from scp_ray.sweep.worker.task import Context, put_pieces, run_job

ATTEMPTS = 3
_SURVEY_SECONDS = 1.0
_SPARE_TASKS = 8  # queued beyond the cluster's CPUs, which is how an autoscaler sees demand


@dataclass
class Flight:
    job: Job
    pieces: list[Any]
    attempts: int = 0
    ticket: int = 0
    next_check: float = 0.0
    seen_running: bool = False


class Dispatcher:
    def __init__(self, session: Session, jobs: int | None, node_wait: float) -> None:
        self._embedded = session.embedded
        self._jobs = None if session.embedded else jobs  # an embedded Ray has that many CPUs
        self._node_wait = node_wait
        self._context = Context(Bulletin(tracks_starts=not session.embedded), session.environment)
        self._task = ray.remote(num_cpus=1, max_retries=0)(run_job)
        self._tickets = itertools.count()
        self._waiting: deque[Flight] = deque()
        self._flying: dict[Any, Flight] = {}
        self._ended: list[Record] = []
        self._told: set[str] = set()
        self._in_touch = True
        self.nodes = survey()
        self._surveyed_at = self._had_cpus_at = time.monotonic()

    @property
    def busy(self) -> bool:
        return bool(self._waiting or self._flying or self._ended)

    @property
    def hungry(self) -> bool:
        return not self._waiting and len(self._flying) < self._window

    @property
    def default_memory(self) -> int:
        """A cluster's node may offer Ray all its memory, but gives an instance only a share."""
        return int(self.nodes.largest_memory * (1 if self._embedded else MEMORY_SHARE))

    @property
    def _window(self) -> int:
        return self._jobs or 2 * self.nodes.cpus + _SPARE_TASKS

    def add(self, jobs: list[Job]) -> None:
        """The jobs share one graph."""
        with self._explaining():
            pieces = [] if self._embedded else put_pieces(jobs[0].graph)
            self._waiting.extend(Flight(job, pieces) for job in jobs)
            self._launch()

    def collect(self, seconds: float) -> list[Record]:
        """The records of all jobs that have ended, after waiting up to `seconds` for one."""
        with self._explaining():
            # First, because it can stall or stop the sweep, and no record may be in hand then.
            if time.monotonic() - self._surveyed_at > _SURVEY_SECONDS:
                self._look_around()
            if self._flying and ray.wait(list(self._flying), timeout=seconds)[0]:
                ready, _ = ray.wait(list(self._flying), num_returns=len(self._flying), timeout=0)
                for reference in ready:
                    self._land(reference)
            self._launch()
        ended, self._ended = self._ended, []
        return ended

    def close(self) -> None:
        if self._in_touch and not self._embedded:
            with suppress(RayError):  # it must not hide why the sweep ended
                for reference in list(self._flying):
                    self._recall(reference)
                self._context.bulletin.clear()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except RayError as error:
            self._in_touch = False
            raise InputError(
                f"cannot use Ray any more ({_one_line(error)}); "
                "the records so far are kept, and `scp-ray resume` goes on from them"
            ) from error

    def _launch(self) -> None:
        while self._waiting and len(self._flying) < self._window:
            flight = self._waiting.popleft()
            if not self.nodes.can_hold(flight.job.reservation):
                self._ended.append(_too_large(flight.job, self.nodes, self.default_memory))
                continue
            ticket = next(self._tickets)
            task = self._task.options(memory=flight.job.reservation)
            reference = task.remote(flight.job, flight.pieces, ticket, self._context)
            check = time.monotonic() + flight.job.timeout
            self._flying[reference] = replace(
                flight, ticket=ticket, next_check=check, seen_running=False
            )

    def _land(self, reference: Any) -> None:
        flight = self._flying.pop(reference)
        try:
            self._ended.append(ray.get(reference))
        except OutOfMemoryError:
            self._retry(flight, "its node ran out of memory", out_of_memory=True)
        except RayError as error:
            cause = error.cause if isinstance(error, RayTaskError) else error
            self._retry(flight, _one_line(cause))

    def _retry(self, flight: Flight, cause: str, *, out_of_memory: bool = False) -> None:
        flight.attempts += 1
        job, message = flight.job, f"lost {ATTEMPTS} times; the last time: {cause}"
        if flight.attempts < ATTEMPTS:
            warn(f"running {job.blank.instance} again ({cause})")
            self._waiting.appendleft(flight)
        elif out_of_memory:
            limit = job.blank.memory_limit_bytes or self.default_memory
            self._ended.append(job.ended("memout", message, memory_limit_bytes=limit))
        else:
            self._ended.append(job.ended("error", message))

    def _recall(self, reference: Any) -> Flight:
        ray.cancel(reference, force=True)
        return self._flying.pop(reference)

    def _look_around(self) -> None:
        before, self.nodes, self._surveyed_at = self.nodes, survey(), time.monotonic()
        if self.nodes.dead and own_node() in self.nodes.dead:  # Ray would wait for ever
            raise RaySystemError("its node on this machine has died")
        for text in self._context.bulletin.notes():
            self._tell_once(text)
        if not self._embedded:
            if self.nodes.dead - before.dead:
                self._leave_dead_nodes()
            self._leave_frozen_workers()
            self._await_cpus()
            for reference, flight in list(self._flying.items()):
                if not self.nodes.can_hold(flight.job.reservation):  # Ray would wait for ever
                    self._waiting.append(self._recall(reference))

    def _leave_dead_nodes(self) -> None:
        """Ray fails a frozen node's tasks only minutes after it has declared the node dead."""
        for reference, flight in list(self._flying.items()):
            node = self._context.bulletin.node_of(flight.ticket)
            if node is None:  # it may have been on its way there
                self._waiting.appendleft(self._recall(reference))
            elif node in self.nodes.dead:
                self._retry(self._recall(reference), "its node was lost")

    def _leave_frozen_workers(self) -> None:
        now = time.monotonic()
        for reference, flight in list(self._flying.items()):
            if now < flight.next_check:
                continue
            if flight.seen_running:
                self._retry(self._recall(reference), "its worker stopped answering")
            elif self._context.bulletin.node_of(flight.ticket):
                flight.seen_running = True
                flight.next_check = now + flight.job.timeout + OVERHEAD_SECONDS
            else:
                flight.next_check = now + 60

    def _await_cpus(self) -> None:
        if self.nodes.cpus or not self._flying:
            self._had_cpus_at = time.monotonic()
        elif time.monotonic() - self._had_cpus_at < self._node_wait:
            self._tell_once(
                f"The cluster has no CPUs; waiting up to {self._node_wait:g} s for some"
            )
        else:
            raise InputError(
                f"the cluster has had no CPUs for {self._node_wait:g} s (--node-wait); "
                "the records so far are kept, so add a node and resume"
            )

    def _tell_once(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            note(text)


def _one_line(error: BaseException) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"


def _too_large(job: Job, nodes: Nodes, limit: int) -> Record:
    reason = (
        f"fits no node: it needs about {format_bytes(job.reservation)}, and the largest "
        f"offers {format_bytes(nodes.largest_memory)}; "
        "--rerun with a --memory-limit below that lets it try"
    )
    return job.ended("memout", reason, memory_limit_bytes=limit)
