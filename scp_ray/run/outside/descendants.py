"""Every process that a program starts, whichever process group or session it moves to."""

import os
import re
import resource
import signal
import time
from contextlib import suppress
from pathlib import Path

import psutil

from scp_ray.run.child import adopt_orphans, usage_of

_KILL_SECONDS = 10.0  # a process that is stuck in the kernel cannot be killed


class Descendants:
    """Those of this process, which must start no other children.

    On Linux an orphan becomes this process's child, so none escapes. Elsewhere one is followed
    from the first look that finds it.
    """

    def __init__(self) -> None:
        adopt_orphans()
        self.exit_codes: dict[int, int] = {}
        self._known: list[psutil.Process] = []

    def reap(self) -> bool:
        """Collect the children that have ended. False if none is left."""
        try:
            while (ended := os.waitpid(-1, os.WNOHANG))[0]:
                self.exit_codes[ended[0]] = os.waitstatus_to_exitcode(ended[1])
        except ChildProcessError:
            return False
        return True

    def usage(self) -> tuple[float, int]:
        """The CPU seconds of all so far, and their resident bytes now."""
        seconds, resident = usage_of(resource.getrusage(resource.RUSAGE_CHILDREN))[0], 0
        for process in self._look():
            with suppress(psutil.Error):
                seconds += sum(process.cpu_times()[:4])  # with the children that it has reaped
                resident += process.memory_info().rss
        return seconds, resident

    def handle(self, number: signal.Signals) -> bool:
        """Whether any has a handler for a signal, or there is no telling."""
        for process in self._look():
            with suppress(OSError):
                status = Path(f"/proc/{process.pid}/status").read_bytes()
                caught = re.search(rb"^SigCgt:\s*(\w+)", status, re.MULTILINE)
                if caught is None or int(caught[1], 16) >> (number - 1) & 1:
                    return True
        return not psutil.LINUX

    def send(self, number: signal.Signals) -> None:
        """To parents first: one that saw its child end could exit without answering."""
        for process in self._look():
            with suppress(psutil.Error):
                process.send_signal(number)

    def kill(self) -> None:
        """Again and again, since one may start another just before its own end."""
        deadline = time.monotonic() + _KILL_SECONDS
        while (self.reap() or self._known) and time.monotonic() < deadline:
            self.send(signal.SIGKILL)
            time.sleep(0.001)

    def _look(self) -> list[psutil.Process]:
        """Each comes before its children."""
        running = [process for process in self._known if process.is_running()]
        self._known = list(dict.fromkeys(running + psutil.Process().children(recursive=True)))
        return self._known
