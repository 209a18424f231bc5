"""How every command ends: signals, failures of the system, and the exit status."""

import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from typing import TextIO, cast

from scp_ray.cli.streams import ForgivingStream
from scp_ray.errors import InputError
from scp_ray.messages import note

FAILED = 2
_INTERRUPTED = 128 + signal.SIGINT


def exit_status_of(command: Callable[[], object]) -> int | str | None:
    """Run `command`. SIGTERM and a closed terminal act like Ctrl-C; a failure is one message."""
    stopped_by: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        stopped_by.append(number)
        if len(stopped_by) == 1:  # a repetition must not cut short the saving of results
            raise KeyboardInterrupt

    output = ForgivingStream(sys.stdout)
    with ExitStack() as stack:
        stack.enter_context(redirect_stdout(cast(TextIO, output)))
        stack.enter_context(redirect_stderr(cast(TextIO, ForgivingStream(sys.stderr))))
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                stack.callback(signal.signal, number, signal.signal(number, interrupt))
        status = _status_of(command)
        output.flush()
        # A reader that has seen enough, such as `head`, is no failure.
        if output.failure and not isinstance(output.failure, BrokenPipeError):
            note(f"error: cannot write to standard output: {output.failure.strerror}")
            status = status if status == _INTERRUPTED else FAILED
    return 128 + stopped_by[0] if stopped_by and status == _INTERRUPTED else status


def _status_of(command: Callable[[], object]) -> int | str | None:
    try:
        command()
    except SystemExit as end:
        return end.code
    except KeyboardInterrupt:
        return _INTERRUPTED
    except (InputError, OSError, MemoryError) as error:
        note(f"error: {_cause(error)}")
        return FAILED
    return 0


def _cause(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory" + (f": {error}" if str(error) else "")
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)
