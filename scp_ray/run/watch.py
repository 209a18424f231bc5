"""Work in a thread, so that the calling one can show progress and take Ctrl-C."""

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass
from threading import Thread
from typing import TypeVar

from scp_solver.runtime.state import RunState, request_stop
from scp_solver.standing import Estimate

_POLL_SECONDS = 0.1

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Progress:
    """A search after `seconds`: the optimum lies between `size` and `upper_bound`."""

    size: int
    upper_bound: int
    seconds: float
    estimate: Estimate | None = None
    """A rough guess at the `share_done` and the `cpu_seconds_left`, once there is one."""
    stage: str = "searching"
    """Or "certifying" and then "checking", while a certificate is made."""


Watcher = Callable[[Progress], object]


class Watch:
    """Tells `watcher` of the progress about ten times a second, until that raises Ctrl-C."""

    def __init__(self, watcher: Watcher = lambda _: None) -> None:
        self._watcher = watcher
        self.interrupted = False

    def run(
        self, work: Callable[[], Answer], state: RunState, progress: Callable[[float], Progress]
    ) -> Answer | None:
        """What `work` returned; None if a second Ctrl-C did not wait for that.

        `work` must heed a request to stop in `state`. `progress` gets the seconds since its start.
        """
        returned: Future[Answer] = Future()

        def report() -> None:
            try:
                returned.set_result(work())
            except BaseException as error:
                returned.set_exception(error)

        thread, started = Thread(target=report, name="search", daemon=True), time.monotonic()
        try:
            try:
                thread.start()
            except RuntimeError:  # the system has no thread to spare
                report()
            while not wait([returned], _POLL_SECONDS).done:
                self._watcher(progress(time.monotonic() - started))
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            request_stop(state)
            if thread.is_alive():
                with suppress(KeyboardInterrupt):
                    thread.join()
        return returned.result() if returned.done() else None
