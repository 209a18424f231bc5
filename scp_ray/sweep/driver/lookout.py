"""What Ray does not report by itself: nodes that come and go, and tasks that will never end."""

import time
from collections.abc import Iterator
from typing import Any

import ray
from ray.exceptions import RaySystemError

from scp_ray.errors import InputError
from scp_ray.messages import note
from scp_ray.sweep.driver.flight import Flight
from scp_ray.sweep.driver.jobs import Task
from scp_ray.sweep.driver.nodes import survey
from scp_ray.sweep.worker.mailbox import own_node
from scp_ray.sweep.worker.task import OVERHEAD_SECONDS

SPARE_TASKS = 8  # queued beyond the cluster's CPUs, which is how an autoscaler sees demand
_DEMAND_SECONDS = 5.0


class Lookout:
    def __init__(self, flight: Flight, node_wait: float) -> None:
        self._flight, self._node_wait = flight, node_wait
        self._before = self.nodes = survey()
        self._had_cpus_at = self._showed_demand_at = time.monotonic()
        self._told: set[str] = set()
        self._placeholders: list[Any] = []

    def survey(self) -> None:
        self._before, self.nodes = self.nodes, survey()
        if self.nodes.dead and own_node() in self.nodes.dead:  # Ray would wait for ever
            raise RaySystemError("its node on this machine has died")
        for text in self._flight.mailbox.notes():
            self._tell_once(text)

    def stranded(self) -> Iterator[tuple[Task, str | None]]:
        """The tasks to cancel, each with how it was lost, or None if it had not started.

        Ray fails a frozen node's tasks only minutes after it has declared the node dead.
        """
        has_lost_nodes = bool(self.nodes.dead - self._before.dead)
        for task in self._flight:
            node = self._flight.mailbox.node_of(task.launch) if has_lost_nodes else None
            allowed = task.assignment.order.options.seconds + OVERHEAD_SECONDS
            if has_lost_nodes and node is None:  # it may have been on its way there
                yield task, None
            elif node in self.nodes.dead:
                yield task, "its node was lost"
            elif task.started_at and time.time() - task.started_at >= allowed:
                yield task, "its worker stopped answering"
            elif not self.nodes.can_hold(task.job.reservation, task.job.order.cpus):
                yield task, None

    def await_cpus(self) -> None:
        if self.nodes.cpus or not len(self._flight):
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

    def show_demand(self) -> None:
        """Turns never queue, so now and then some empty tasks do so in their place."""
        if time.monotonic() - self._showed_demand_at > _DEMAND_SECONDS:
            self._showed_demand_at = time.monotonic()
            held = self._placeholders
            held = held and ray.wait(held, num_returns=len(held), timeout=0)[1]
            self._placeholders = held + [_nothing.remote() for _ in range(SPARE_TASKS - len(held))]

    def _tell_once(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            note(text)


_nothing = ray.remote(max_retries=0, num_cpus=1)(lambda: None)
