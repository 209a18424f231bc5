"""Child processes compile, so that this one needs no numba and leaves its user's alone."""

import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from subprocess import PIPE, Popen
from threading import Lock, Semaphore

from scp_solver.runtime.kernel_cache import (
    COMPILER,
    DEBUGGING,
    Variant,
    locked,
    read_code,
    unseal,
    write_code,
)
from scp_solver.runtime.target import Target

Listener = Callable[[Variant], None]


class CompilerError(RuntimeError):
    """A kernel could not be compiled."""


class _Compilers:
    """Up to one for each core, started on demand. Each remembers the inner kernels that it met."""

    def __init__(self) -> None:
        self._started: list[Popen[bytes]] = []
        self._idle: list[Popen[bytes]] = []
        self._lock, self._is_closed = Lock(), False
        self._cores: Semaphore | None = None

    def compile(self, variant: Variant) -> bytes:
        with self._lock:
            usable = getattr(os, "sched_getaffinity", lambda _: range(os.cpu_count() or 1))(0)
            self._cores = cores = self._cores or Semaphore(len(usable))
        with cores:
            child = self._take(variant.target)
            assert child.stdin and child.stdout
            try:
                child.stdin.write(pickle.dumps((variant, variant.file)))
                child.stdin.flush()
                reply: bytes | str = pickle.load(child.stdout)
            except (EOFError, BrokenPipeError, pickle.UnpicklingError):
                reply = f"the compiler ended with status {child.wait()}"
            if isinstance(reply, bytes) and (code := unseal(variant.file, reply)):
                self._idle.append(child)
                return code
        cause = reply if isinstance(reply, str) else "the compiler's answer is damaged"
        raise CompilerError(f"cannot compile {variant.module}.{variant.name}: {cause}")

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        for child in self._started:
            with suppress(OSError), child:
                if child.returncode is None:
                    os.killpg(child.pid, signal.SIGKILL)  # with its forks

    def _take(self, target: Target) -> Popen[bytes]:
        variables = {
            name: value
            for name, value in os.environ.items()
            if name in DEBUGGING or not name.startswith("NUMBA_")
        }
        variables |= {
            "NUMBA_CPU_NAME": target.cpu,
            "NUMBA_CPU_FEATURES": target.features,
            "NUMBA_DISABLE_INTEL_SVML": "1",  # a library that only some machines have
            "OPENBLAS_NUM_THREADS": "1",
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        }
        command = [sys.executable, "-P", "-Wignore::DeprecationWarning", "-m", COMPILER]
        with self._lock:
            if self._is_closed:
                raise CompilerError("compiling was stopped")
            if self._idle:
                return self._idle.pop()
            # In a session of its own, Ctrl-C reaches only us. It ends when its input does.
            child = Popen(command, stdin=PIPE, stdout=PIPE, env=variables, start_new_session=True)
            self._started.append(child)
        return child


_scope: ContextVar[tuple[_Compilers, tuple[Listener, ...]]] = ContextVar("compiling")


@contextmanager
def compiling(*listeners: Listener) -> Iterator[None]:
    """What is compiled within, all for one target, shares its compilers and is told to listeners.

    A thread takes part if it runs in a copy of this context.
    """
    shared, outer = _scope.get((None, ()))
    compilers = shared or _Compilers()
    token = _scope.set((compilers, outer + listeners))
    try:
        yield
    finally:
        _scope.reset(token)
        if not shared:
            compilers.close()


def code_of(variant: Variant) -> bytes:
    """From its file, or else compiled now."""
    file = variant.file
    if code := read_code(file):
        return code
    with compiling():
        compilers, listeners = _scope.get()
        for listener in listeners:
            listener(variant)
        with locked(file):
            if not (code := read_code(file)):
                write_code(file, code := compilers.compile(variant))
    return code
