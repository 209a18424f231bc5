"""Run a program, with every process that it starts, under limits of time and memory.

A child does it, which outlives even a killed caller long enough to end them all.
"""

import errno
import math
import os
import re
import resource
import signal
import subprocess
import sys
import tempfile
import time
import tty
from dataclasses import dataclass, field
from functools import partial
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Literal

from scp_ray.run.child import Child, die_with, usage_of
from scp_ray.run.isolation import LOAD_SECONDS
from scp_ray.run.judging import GRACE_SECONDS, WALL_FACTOR
from scp_ray.run.outside.descendants import Descendants
from scp_ray.run.outside.pinning import pinned
from scp_ray.run.outside.transcript import KEPT_BYTES, Transcript

ANSWER_SECONDS = 0.5  # after SIGTERM, for printing the best set; what comes later does not count
_LONGEST_PAUSE = 0.05  # between two looks at the memory in use
_THREAD_VARIABLES = (
    *(f"{each}_NUM_THREADS" for each in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR", "NUMBA")),
    *("RAYON_NUM_THREADS", "JULIA_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"),
)
_PLAIN_TERMINAL = {"TERM": "dumb", "NO_COLOR": "1"}


@dataclass(frozen=True)
class Program:
    arguments: list[str]
    seconds: float
    memory_limit: int
    cpus: int = 1
    output_files: tuple[str, ...] = ()  # that it writes in its working folder
    on_terminal: bool = False  # there C and Python print each line at once; in a pipe, in blocks
    by_cpu: bool = False  # whether its clock, which all times are on, is its CPU time
    opening: str | None = None
    """A pattern for the line at which its clock starts. It captures the CPU seconds until then."""


@dataclass
class Execution:
    output: Transcript = field(default_factory=Transcript)
    in_time: int = 0  # the length of the output that counts
    exceeded: Literal["timeout", "memout", "loading"] | None = None
    exit_code: int = 0
    opening_seconds: float = 0.0  # before its clock started; no other time holds them
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_rss_bytes: int | None = None


def run_program(program: Program, caller: Connection | None = None) -> Execution:
    """Raises OSError if it cannot be started, and SystemExit if this process's `caller` ends."""

    def serve(parent: Connection) -> None:
        os.setpgid(0, 0)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
        try:
            with tempfile.TemporaryDirectory(prefix="scp-ray-", ignore_cleanup_errors=True) as cwd:
                answer: Execution | OSError = _ProcessTree(program, Path(cwd), parent).run()
        except OSError as error:
            answer = error
        parent.send(answer)

    child = Child.forked(serve, cleans_up=True)
    try:
        answer: Execution | OSError = child.receive(math.inf, caller)
    except ChildProcessError as death:
        raise OSError(f"the process that watched it {death}") from None
    finally:
        child.end()
    if isinstance(answer, OSError):
        raise answer
    return answer


class _ProcessTree:
    def __init__(self, program: Program, folder: Path, parent: Connection) -> None:
        self._program, self._folder, self._parent = program, folder, parent
        self._descendants, self._result = Descendants(), Execution()
        self._pipe, self._their_end = os.openpty() if program.on_terminal else os.pipe()
        if program.on_terminal:
            tty.setraw(self._their_end)
        self._is_open = True
        self._sampled_bytes = 0
        self._started = self._next_sample = self._cpu_seconds = self._opening_cpu_seconds = 0.0
        self._opening = program.opening  # until it has come

    def run(self) -> Execution:
        result = self._result
        with pinned(self._program.cpus):
            try:
                process = self._start()
                self._watch(process.pid)
                all_counts = result.exceeded != "timeout" or self._ask_to_stop()
            finally:
                self._descendants.kill()
        self._read()
        self._append_output_files()
        if all_counts:
            result.in_time = result.output.length
        result.exit_code = self._descendants.exit_codes.get(process.pid, -signal.SIGKILL)
        self._measure()
        return result

    def _start(self) -> "subprocess.Popen[bytes]":
        threads = dict.fromkeys(_THREAD_VARIABLES, str(self._program.cpus))
        terminal = _PLAIN_TERMINAL if self._program.on_terminal else {}
        self._started = time.monotonic()
        process = subprocess.Popen(
            self._program.arguments,
            cwd=self._folder,
            env=os.environ | threads | terminal,
            stdin=subprocess.DEVNULL,
            stdout=self._their_end,
            stderr=subprocess.STDOUT,
            process_group=0,
            preexec_fn=partial(die_with, os.getpid()),
        )
        os.close(self._their_end)
        os.set_blocking(self._pipe, False)
        return process

    def _watch(self, pid: int) -> None:
        result, descendants = self._result, self._descendants
        while not result.exceeded and descendants.reap() and pid not in descendants.exit_codes:
            until = result.opening_seconds + self._program.seconds
            until = LOAD_SECONDS if self._opening else until
            if self._is_over_memory():
                result.exceeded = "memout"
            elif self._clock > until or self._elapsed > until * WALL_FACTOR:
                result.exceeded = "loading" if self._opening else "timeout"
            else:
                self._pause(math.inf if self._program.by_cpu else until)
        result.seconds = 0.0 if self._opening else max(self._clock - result.opening_seconds, 0.0)

    def _ask_to_stop(self) -> bool:
        """Send SIGTERM and wait. True if all ended soon enough for their whole output to count."""
        result, descendants = self._result, self._descendants
        # A program without a handler that goes on printing has ignored the signal, not answered.
        may_answer = descendants.handle(signal.SIGTERM)
        self._read()
        result.in_time, asked = result.output.length, self._elapsed
        descendants.send(signal.SIGTERM)
        answer_by = asked + ANSWER_SECONDS * may_answer
        while descendants.reap() and self._elapsed < asked + GRACE_SECONDS:
            if self._is_over_memory():
                return False
            self._pause(asked + GRACE_SECONDS)
            if self._elapsed <= answer_by:
                result.in_time = result.output.length
        return self._elapsed <= answer_by

    @property
    def _elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def _clock(self) -> float:
        return self._cpu_seconds if self._program.by_cpu else self._elapsed

    @property
    def _pause_seconds(self) -> float:
        return min(_LONGEST_PAUSE, 0.001 + self._elapsed / 10)

    def _is_over_memory(self) -> bool:
        if self._elapsed >= max(self._next_sample, 0.01):
            seconds, resident = self._descendants.usage()
            self._cpu_seconds = max(self._cpu_seconds, seconds)
            self._sampled_bytes = max(self._sampled_bytes, resident)
            self._next_sample = self._elapsed + 2 * self._pause_seconds
        return self._sampled_bytes > self._program.memory_limit

    def _pause(self, until: float) -> None:
        # With its output closed, the program is most often just ending.
        seconds = min(self._pause_seconds, until - self._elapsed) if self._is_open else 0.001
        ready = wait([self._parent.fileno(), *[self._pipe] * self._is_open], seconds)
        if self._parent.fileno() in ready:  # it says nothing, so it has gone
            raise SystemExit(1)
        if ready:
            self._read()

    def _read(self) -> None:
        """At most 1 MiB, so that a program that never stops printing cannot prolong it."""
        data = bytearray()
        try:
            while self._is_open and len(data) < 2**20:
                data += (piece := os.read(self._pipe, 2**16))
                self._is_open = bool(piece)
        except OSError as error:  # a terminal ends with EIO
            self._is_open = error.errno == errno.EAGAIN
        if data:
            self._result.output.add(bytes(data), self._clock)
        printed = self._result.output.tail(len(data)) if self._opening and data else ""
        if self._opening and (match := re.search(self._opening, printed)):
            self._opening, self._opening_cpu_seconds = None, float(match[1])
            self._cpu_seconds = max(self._cpu_seconds, self._opening_cpu_seconds)
            self._result.opening_seconds = self._clock

    def _append_output_files(self) -> None:
        for path in (self._folder / name for name in self._program.output_files):
            if path.is_file():
                with path.open("rb") as file:
                    file.seek(max(path.stat().st_size - KEPT_BYTES // 2, 0))
                    self._result.output.add(b"\n" + file.read(), self._result.seconds)

    def _measure(self) -> None:
        result = self._result
        result.cpu_seconds, theirs = usage_of(resource.getrusage(resource.RUSAGE_CHILDREN))
        result.cpu_seconds = max(result.cpu_seconds - self._opening_cpu_seconds, 0.0)
        if self._program.by_cpu and not result.exceeded:
            result.seconds = result.cpu_seconds
        _, own = usage_of(resource.getrusage(resource.RUSAGE_SELF))
        # A child's peak starts from this process's size, so a smaller one is known only by samples.
        exact = theirs if theirs > own else 0
        peak = max(exact, self._sampled_bytes)
        is_over = peak > self._program.memory_limit
        is_known = exact or is_over or result.seconds > 2 * _LONGEST_PAUSE
        result.peak_rss_bytes = peak if is_known else None
        if is_over and not result.exceeded:  # between two samples
            result.exceeded = "memout"
