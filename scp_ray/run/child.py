"""The one supervisor of child processes. No child outlives its parent, or its deadline."""

import ctypes
import math
import os
import resource
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import Any

import psutil

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
_LONGEST_WAIT = 3600.0  # the system takes no endless one
_SHORTEST_WAIT = 0.005
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


class Child:
    """A process that exchanges messages with this one. Use `forked` or `started`."""

    def __init__(self, pid: int, connection: Connection, cleans_up: bool = False) -> None:
        self.pid, self._connection, self._cleans_up = pid, connection, cleans_up
        self.exit_code: int | None = None
        self.usage: tuple[float, int] = 0.0, 0
        """As `usage_of` gives it, once the child has ended."""

    @classmethod
    def forked(cls, serve: Callable[[Connection], object], cleans_up: bool = False) -> "Child":
        """Only a process of one thread may fork.

        A child that `cleans_up` is never killed: it must end when its connection closes.
        """
        (ours, theirs), parent = Pipe(), os.getpid()
        if pid := os.fork():
            theirs.close()
            return cls(pid, ours, cleans_up)
        status = 1
        try:
            ours.close()
            if not cleans_up:
                die_with(parent)
            serve(theirs)
            status = 0
        finally:
            os._exit(status)

    @classmethod
    def started(cls, module: str, environment: Mapping[str, str]) -> "Child":
        """A new interpreter that runs `module`, which calls `connection_to_parent`."""
        ours, theirs = Pipe()
        with theirs:
            process = subprocess.Popen(
                # -P: nothing is imported from the working folder
                [sys.executable, "-P", "-m", module, str(os.getpid()), str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                process_group=0,  # Ctrl-C is the parent's to handle
                env=environment,
            )
        process.returncode = 0  # it is `end` that waits for it
        return cls(process.pid, ours)

    def send(self, message: object) -> None:
        """Raises ChildProcessError if it has died."""
        try:
            self._connection.send(message)
        except OSError:
            raise ChildProcessError(describe_exit(self.end())) from None

    def receive(
        self, deadline: float, caller: Connection | None = None, cpu_limit: float = math.inf
    ) -> Any:
        """Its next message, or that of this process's own `caller`, whichever comes first.

        Raises TimeoutError at the monotonic `deadline` or once the child has used `cpu_limit`
        seconds, ChildProcessError if the child has died, and SystemExit if the caller has.
        """
        ends = [self._connection, caller] if caller else [self._connection]
        ready: list[Any] = []
        while not ready:
            left = deadline - time.monotonic()
            if cpu_limit < math.inf:
                left = min(left, cpu_limit - sum(psutil.Process(self.pid).cpu_times()[:2]))
            ready = wait(ends, min(max(left, _SHORTEST_WAIT), _LONGEST_WAIT) if left > 0 else 0)
            if left <= 0 and not ready:
                raise TimeoutError
        speaker = caller if caller and self._connection not in ready else self._connection
        try:
            return speaker.recv()
        except (EOFError, OSError):  # the second, if it died in the middle of a message
            if speaker is caller:
                raise SystemExit(1) from None
            raise ChildProcessError(describe_exit(self.end())) from None

    def has_ended(self) -> bool:
        """For a child that is idle, and so says nothing. One that has died is reaped."""
        if self.exit_code is None and self._connection.poll():
            self.end()
        return self.exit_code is not None

    def end(self) -> int:
        """End it, unless that has been done, and return its exit code."""
        if self.exit_code is None:
            if not self._cleans_up:
                os.kill(self.pid, signal.SIGKILL)
            self._connection.close()
            _, status, usage = os.wait4(self.pid, 0)
            self.exit_code, self.usage = os.waitstatus_to_exitcode(status), usage_of(usage)
        return self.exit_code


def connection_to_parent() -> Connection:
    """The first step of a module that `Child.started` runs."""
    die_with(int(sys.argv[1]))
    signal.pthread_sigmask(signal.SIG_SETMASK, ())  # Ray workers block some
    return Connection(int(sys.argv[2]))


def adopt_orphans() -> None:
    """Have Linux make this process the parent of each descendant whose own parent ends."""
    if _prctl:
        _prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def die_with(parent: int) -> None:
    """Have Linux kill this process when `parent` ends. Elsewhere its closed connection tells."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0)
    if os.getppid() != parent:
        os._exit(1)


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


def usage_of(usage: resource.struct_rusage) -> tuple[float, int]:
    """CPU seconds, and the peak of resident bytes."""
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit
