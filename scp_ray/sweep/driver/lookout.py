"""What Ray does not report by itself: nodes that come and go, and tasks that will never end."""

import time
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import ray
from ray.exceptions import RaySystemError

from scp_ray.errors import InputError
from scp_ray.sweep.driver.flight import Flight
from scp_ray.sweep.driver.jobs import Task
from scp_ray.sweep.worker.mailbox import own_node
from scp_ray.sweep.worker.task import longest_seconds

SPARE_TASKS = 8  # queued beyond the cluster's CPUs, which is how an autoscaler sees demand
_DEMAND_SECONDS = 5.0


class Capacity(NamedTuple):
    """The cluster as it is now."""

    cpus: int
    largest_memory: int  # of the nodes that have a CPU
    dead: frozenset[str]
    cpus_by_node: Mapping[str, int] = MappingProxyType({})

    @property
    def most_cpus(self) -> int:
        return max(self.cpus_by_node.values(), default=1)

    def can_hold(self, reservation: int, cpus: int) -> bool:
        """With no node to judge by, the demand must reach the autoscaler."""
        return not self.cpus or (
            reservation <= self.largest_memory and (cpus == 1 or cpus <= self.most_cpus)
        )


def survey() -> Capacity:
    nodes = ray.nodes()
    alive = {node["NodeID"]: node["Resources"] for node in nodes if node["Alive"]}
    cpus = {node: int(has["CPU"]) for node, has in alive.items() if has.get("CPU", 0) >= 1}
    return Capacity(
        cpus=sum(cpus.values()),
        largest_memory=int(max((alive[node].get("memory", 0) for node in cpus), default=0)),
        cpus_by_node=cpus,
        dead=frozenset(node["NodeID"] for node in nodes if not node["Alive"]),
    )


class Lookout:
    def __init__(self, flight: Flight, node_wait: float) -> None:
        self._flight, self._node_wait = flight, node_wait
        self._before = self.nodes = survey()
        self._had_cpus_at = self._showed_demand_at = time.monotonic()
        self._placeholders: list[Any] = []

    def survey(self) -> None:
        self._before, self.nodes = self.nodes, survey()
        if self.nodes.dead and own_node() in self.nodes.dead:  # Ray would wait for ever
            raise RaySystemError("its node on this machine has died")

    def stranded(self) -> Iterator[tuple[Task, str | None]]:
        """The tasks to cancel, each with how it was lost, or None if it had not started.

        Ray fails a frozen node's tasks only minutes after it has declared the node dead.
        """
        has_lost_nodes = bool(self.nodes.dead - self._before.dead)
        for task in self._flight:
            allowed = longest_seconds(task.assignment.request)
            if has_lost_nodes and task.node is None:  # it may have been on its way there
                yield task, None
            elif task.node in self.nodes.dead:
                yield task, "its node was lost"
            elif task.started_at and time.time() - task.started_at >= allowed:
                yield task, "its worker stopped answering"
            elif not self.nodes.can_hold(task.job.reservation, task.job.request.cpus):
                yield task, None

    def await_cpus(self) -> None:
        if self.nodes.cpus or not len(self._flight):
            self._had_cpus_at = time.monotonic()
        elif time.monotonic() - self._had_cpus_at < self._node_wait:
            self._flight.tell_once(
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


_nothing = ray.remote(max_retries=0, num_cpus=1)(lambda: None)
