"""Ray, started only once there is something for it to do."""

import shutil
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
        if self._address and pending.has_work:
            self.start()
            return
        requests = (each for graph in pending.graphs.values() for each in graph.values())
        for program in {each.outside.command[0] for each in requests if each.outside}:
            if not shutil.which(program):
                raise InputError(f"the outside solver {program} is not found, or is not executable")

    def default_memory(self) -> int:
        """What an instance without --memory-limit can count on."""
        if self._address is None:
            return usable_memory()
        return 0 if self._settings.dry_run else self.start().default_memory
