"""Ray, started only once there is something for it to do."""

from contextlib import ExitStack
from typing import TYPE_CHECKING

from scp_ray.errors import InputError
from scp_ray.sweep.driver.connection import cluster_address, connect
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
        if not self._address:
            for program in pending.programs():
                if complaint := program.missing_program():
                    raise InputError(complaint)
        elif pending.has_work and not self._settings.dry_run:
            self.start()

    def default_memory(self) -> int:
        """What a run without --memory-limit can count on."""
        if self._address is None:
            return usable_memory()
        return 0 if self._settings.dry_run else self.start().default_memory
