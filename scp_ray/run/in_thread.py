"""A search in a thread, so that the calling one can show progress and take Ctrl-C."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from threading import Thread
from typing import NamedTuple, TypeVar

from scp_ray.run.outcome import INTERRUPTED, Claim, Stop, claim_of
from scp_ray.run.request import Request
from scp_solver.graph import Graph
from scp_solver.result import read_result
from scp_solver.run import run
from scp_solver.runtime.state import RunState, new_state, request_stop
from scp_solver.standing import Estimate
from scp_solver.units.remainder import Remainder

POLL_SECONDS = 0.1


class _Interval(NamedTuple):
    size: int
    upper_bound: int
    seconds: float


class Progress(_Interval):
    """A search after `seconds`: the optimum lies between `size` and `upper_bound`.

    It unpacks to those three, as callers rely on, so the rest are attributes beside them.
    """

    estimate: Estimate | None = None
    """A rough guess at the `share_done` and the `cpu_seconds_left`, once there is one."""
    stage: str = "searching"
    """Or "certifying" and then "checking", while a certificate is made."""


Watcher = Callable[[Progress], object]
Keeper = Callable[[Remainder], None]
Answer = TypeVar("Answer")


def search_in_thread(
    request: Request, graph: Graph, watcher: Watcher | None, keep: Keeper | None
) -> Claim:
    state = new_state(graph.n)
    work = partial(run, request.solver, graph, request.s, state, request.options, keep)
    result, stop = watch_thread(request.solver, work, state, watcher)
    return claim_of(result or read_result(state), request, stop)


def watch_thread(
    name: str, work: Callable[[], Answer], state: RunState, watcher: Watcher | None
) -> tuple[Answer | None, Stop | None]:
    """What `work` returned, if it did, and what stopped it early. Its thread has ended by then."""
    returned: Future[Answer] = Future()

    def report() -> None:
        try:
            returned.set_result(work())
        except BaseException as error:
            returned.set_exception(error)

    thread = Thread(target=report, name=name, daemon=True)
    stop = None
    try:
        thread.start()
        while not wait([returned], POLL_SECONDS).done:
            if watcher:
                watcher(_progress(state))
    except KeyboardInterrupt:
        stop = INTERRUPTED
    finally:
        request_stop(state)
        if thread.is_alive():
            with suppress(KeyboardInterrupt):  # Ctrl-C once more skips the wait, not the answer
                thread.join()
    try:
        return (returned.result() if returned.done() else None), stop
    except MemoryError:
        return None, stop or Stop("memout", "memory ran out before the proof")


def _progress(state: RunState) -> Progress:
    now = read_result(state)
    progress = Progress(now.size, now.upper_bound, now.seconds)
    progress.estimate = now.estimate
    return progress
