"""The CPUs of a Ray cluster as a listing's crew. Each turn is a task; only the driver writes."""

import time
from concurrent.futures import Future
from functools import lru_cache
from typing import Any

from scp_ray.kernels import adopt_kernels, pack_loaded_kernels
from scp_ray.messages import warn
from scp_ray.run.crew import Crew, ListRequest
from scp_ray.sweep.driver.connection import cluster_address, connect
from scp_solver.graph import Graph
from scp_solver.listing import CheckedLister
from scp_solver.units.listing import Errand, Harvest

_SECONDS_PER_COUNT = 1.0  # of the cluster's CPUs


class ClusterCrew(Crew):
    longest_turn_seconds = 2.0

    def __init__(self, request: ListRequest, graph: Graph, address: str) -> None:
        super().__init__(request, graph)
        self.enter_context(connect(cluster_address(address), None))
        import ray  # only now are its settings made

        self._ray: Any = ray
        self._task = self._ray.remote(num_cpus=1, max_retries=0)(_take_turn)
        self._shipment = self._ray.put((request, graph, pack_loaded_kernels()))
        self._references: dict[Future[Harvest], Any] = {}
        self._cpus, self._counted_at = -1, -_SECONDS_PER_COUNT

    @property
    def size(self) -> int:
        if time.monotonic() - self._counted_at >= _SECONDS_PER_COUNT:
            before, self._cpus = self._cpus, int(self._ray.cluster_resources().get("CPU", 0))
            self._counted_at = time.monotonic()
            if before and not self._cpus:
                warn("the cluster has no CPUs; the listing waits for one until its timeout")
        return max(self._cpus, 1)

    def start(self, errand: Errand) -> Future[Harvest]:
        reference = self._task.remote([self._shipment], errand)  # in a list, it travels on demand
        turn: Future[Harvest] = reference.future()
        self._references[turn] = reference
        return turn

    def loss_of(self, turn: Future[Harvest]) -> str | None:
        del self._references[turn]
        error, errors = turn.exception(), self._ray.exceptions
        cause = error.cause if isinstance(error, errors.RayTaskError) else error
        return type(cause).__name__ if isinstance(cause, errors.RayError) else None

    def abandon(self, turn: Future[Harvest]) -> None:
        if reference := self._references.pop(turn, None):
            self._ray.cancel(reference)


def _take_turn(shipment: list[Any], errand: Errand) -> Harvest:
    return _lister_of(*shipment).take_turn(errand)


@lru_cache(1)
def _lister_of(shipment: Any) -> CheckedLister:
    import ray

    request, graph, kernels = ray.get(shipment)
    adopt_kernels(kernels)  # if they do not fit this node, it compiles its own
    return Crew(request, graph).own
