"""Run a solver in a forked child, under a hard timeout and a memory limit."""

import os
import resource
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

import psutil

from scp_ray.quantities import format_bytes
from scp_ray.results.record import Status
from scp_ray.sweep.job import GRACE_SECONDS, LOAD_SECONDS, Job
from scp_ray.sweep.worker.processes import (
    describe_exit,
    die_with,
    fork,
    usage_fields,
    wait_readable,
)

Fault = tuple[Status, str]
_LOADED = "loaded"


@dataclass(frozen=True)
class Ending:
    fault: Fault | None  # None if the solver returned by itself
    usage: dict[str, Any]
    load_seconds: float


def run_isolated(job: Job, load: Callable[[], object], solve: Callable[[], object]) -> Ending:
    """The timeout starts between `load` and `solve`. Results must go to shared memory."""
    receiver, sender = Pipe(duplex=False)
    parent, started = os.getpid(), time.monotonic()
    own_bytes = psutil.Process().memory_info().vms

    def prepare() -> None:
        load()
        _limit_memory(job, own_bytes)

    def work() -> None:
        die_with(parent)
        sender.send(_attempt(job, prepare, solve, sender))

    child = fork(work)
    sender.close()
    try:
        stuck: Fault = ("error", f"loading took more than {LOAD_SECONDS:.0f} s")
        report = _next_report(receiver, LOAD_SECONDS, stuck)
        load_seconds = time.monotonic() - started
        if report == _LOADED:
            late: Fault = ("timeout", f"killed {GRACE_SECONDS:.0f} s after its time ran out")
            report = _next_report(receiver, job.timeout + GRACE_SECONDS, late)
    finally:
        os.kill(child, signal.SIGKILL)
        _, status, usage = os.wait4(child, 0)
        receiver.close()
    if report is EOFError:
        report = ("error", f"the solver {describe_exit(os.waitstatus_to_exitcode(status))}")
    return Ending(report, usage_fields(usage), load_seconds)


def _attempt(
    job: Job, prepare: Callable[[], object], solve: Callable[[], object], sender: Connection
) -> Fault | None:
    try:
        prepare()
        sender.send(_LOADED)
        solve()
    except MemoryError:
        return "memout", f"needed more than the memory limit of {format_bytes(job.memory_limit)}"
    except Exception as error:
        return "error", f"the solver raised {type(error).__name__}: {error}"
    return None


def _limit_memory(job: Job, own_bytes: int) -> None:
    """The limit covers the graph and what the solver allocates, but not the interpreter."""
    allowance = job.memory_limit - job.graph.file_bytes
    if allowance < 0:
        raise MemoryError
    _, ceiling = resource.getrlimit(resource.RLIMIT_AS)
    with suppress(ValueError, OSError):  # a lower limit is in force already, or this is macOS
        resource.setrlimit(resource.RLIMIT_AS, (own_bytes + allowance, ceiling))


def _next_report(receiver: Connection, seconds: float, overdue: Fault) -> Any:
    """What the child sends next; `overdue` if it is silent, EOFError if it died."""
    deadline = time.monotonic() + seconds
    while not wait_readable([receiver.fileno()], deadline - time.monotonic()):
        if time.monotonic() >= deadline:
            return overdue
    try:
        return receiver.recv()
    except EOFError:
        return EOFError
