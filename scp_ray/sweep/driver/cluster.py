"""Ray, started only once there is something for it to do."""

from contextlib import ExitStack
from typing import TYPE_CHECKING

from scp_ray.errors import InputError
from scp_ray.kernels import pack_kernels
from scp_ray.run.request import Request
from scp_ray.sweep.driver.connection import cluster_address, connect
from scp_ray.sweep.driver.jobs import Job
from scp_ray.sweep.machine import usable_memory
from scp_ray.sweep.pending import Pending
from scp_ray.sweep.settings import SweepSettings

if TYPE_CHECKING:
    from scp_ray.sweep.driver.dispatcher import Dispatcher


class Cluster(ExitStack):
    def __init__(self, settings: SweepSettings) -> None:
        super().__init__()
        self._settings = settings
        self._address = cluster_address(settings.address)
        self._requests: list[Request] = []
        self.dispatcher: Dispatcher | None = None

    def start(self) -> "Dispatcher":
        if self.dispatcher is None:
            session = self.enter_context(connect(self._address, self._settings.jobs))
            from scp_ray.sweep.driver.dispatcher import Dispatcher

            self.dispatcher = Dispatcher(session, self._settings.jobs, self._settings.node_wait)
            self.callback(self.dispatcher.close)
        return self.dispatcher

    def check(self, pending: Pending) -> None:
        """Report a wrong address or an absent program now, rather than after a long download."""
        self._requests = [
            *pending.due().values(),
            *(each for own in pending.uncertified.values() for _, each in own),
        ]
        if not self._address:
            for program in pending.programs():
                if complaint := program.missing_program():
                    raise InputError(complaint)
        elif pending.has_work and not self._settings.dry_run:
            self.start()

    def submit(self, jobs: list[Job]) -> None:
        """With the first jobs, a cluster gets the kernels, so that it compiles only here."""
        dispatcher, (requests, self._requests) = self.start(), (self._requests, [])
        if self._address and (solvers := {each.solver for each in requests if not each.outside}):
            certifying = any(each.certify for each in requests)
            dispatcher.offer_kernels(pack_kernels(sorted(solvers), certifying=certifying))
        dispatcher.add(jobs)

    def default_memory(self) -> int:
        """What a run without --memory-limit can count on."""
        if self._address is None:
            return usable_memory()
        return 0 if self._settings.dry_run else self.start().default_memory
