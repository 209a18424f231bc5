"""Work in a thread, so that the calling one can show progress and take Ctrl-C."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from threading import Thread, current_thread, main_thread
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
    """Tells `watcher` of the progress about ten times a second, and stops the work at Ctrl-C."""

    def __init__(self, watcher: Watcher | None = None) -> None:
        self._watcher = watcher
        self._state: RunState | None = None
        self.interrupted = False

    def interrupt(self) -> None:
        """For a signal's handler. It stops later work too."""
        self.interrupted = True
        if self._state:
            request_stop(self._state)

    def run(
        self,
        work: Callable[[], Answer],
        state: RunState,
        progress: Callable[[float], Progress],
        has_short_steps: bool = False,
    ) -> Answer | None:
        """What `work` returned; None if a second Ctrl-C did not wait for that.

        `work` must heed a request to stop in `state`. `progress` gets the seconds since its start.
        Signals are handled only between two kernels, and in the main thread: unless the work
        `has_short_steps`, that thread leaves it to another.
        """
        self._state = state
        if self.interrupted:
            request_stop(state)
        if self._watcher or not (has_short_steps or current_thread() is not main_thread()):
            return self._run_aside(work, state, progress)
        try:
            return work()
        except KeyboardInterrupt:
            self.interrupt()
            return None

    def _run_aside(
        self, work: Callable[[], Answer], state: RunState, progress: Callable[[float], Progress]
    ) -> Answer | None:
        from concurrent.futures import Future, wait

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
            while not (wait([returned], _POLL_SECONDS).done or self.interrupted):
                if self._watcher:
                    self._watcher(progress(time.monotonic() - started))
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            request_stop(state)
            if thread.is_alive():
                with suppress(KeyboardInterrupt):
                    thread.join()
        return returned.result() if returned.done() else None
