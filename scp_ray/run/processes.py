"""Process control that keeps any solver from outliving its sweep."""

import ctypes
import os
import resource
import select
import signal
import sys
from collections.abc import Callable
from typing import Any

_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
_watched_pipes: list[int] = []


def exit_with(pipe: int) -> None:
    """Make `wait_readable` exit once the other end of `pipe`, which sends nothing, is closed."""
    _watched_pipes.append(pipe)


def adopt_orphans() -> None:
    """Have Linux make this process the parent of each descendant whose own parent ends."""
    if _prctl:
        _prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def die_with(parent: int) -> None:
    """Have Linux kill this process when `parent` ends. Elsewhere `wait_readable` notices."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0)
    if os.getppid() != parent:
        os._exit(1)


def fork(work: Callable[[], None]) -> int:
    """Run `work` in a child, which never returns into its parent's code."""
    if child := os.fork():
        return child
    status = 1
    try:
        work()
        status = 0
    finally:
        os._exit(status)


def wait_readable(descriptors: list[int], seconds: float) -> list[int]:
    """Raises SystemExit if a pipe given to `exit_with` closes, so that callers clean up."""
    ready, _, _ = select.select([*_watched_pipes, *descriptors], [], [], min(max(seconds, 0), 3600))
    if any(pipe in ready for pipe in _watched_pipes):
        raise SystemExit(1)
    return ready


def describe_exit(code: int) -> str:
    """`code` is negative for a signal, as in `subprocess`."""
    if code >= 0:
        return f"exited with status {code}"
    try:
        name = signal.Signals(-code).name
    except ValueError:
        name = "a real-time signal"
    hint = ", perhaps for lack of memory" if -code == signal.SIGKILL else ""
    return f"was killed by {name} (signal {-code}){hint}"


def usage_fields(usage: resource.struct_rusage) -> dict[str, Any]:
    unit = 1 if sys.platform == "darwin" else 1024
    return {
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_rss_bytes": usage.ru_maxrss * unit,
    }
