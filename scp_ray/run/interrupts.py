"""Ctrl-C and its kin, so that neither a result nor the interrupt itself can be lost."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from types import FrameType

# `timeout`, and a shell that hangs up, send their signal twice. Only a later one is impatience.
_PATIENCE_SECONDS = 1.0


def holding_interrupts() -> AbstractContextManager[Callable[[], None]]:
    """Within this, the KeyboardInterrupt of a signal's handler waits until the block ends.

    Yields a function that raises it now, if there is one, for the places where that is safe.
    Pressing Ctrl-C again raises at once.
    """
    return _watching(_PATIENCE_SECONDS)


def remembering_interrupts() -> AbstractContextManager[Callable[[], None]]:
    """An interrupt is raised at once, and the function that this yields raises it again.

    For Python drops one that strikes in a finalizer or in a callback from C, as Ray has many.
    """
    return _watching(0)


@contextmanager
def _watching(patience: float) -> Iterator[Callable[[], None]]:
    arrivals: list[float] = []

    def hold(handler: Callable[..., object], number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except KeyboardInterrupt:
            arrivals.append(time.monotonic())
            if arrivals[-1] - arrivals[0] >= patience:
                raise

    def raise_if_interrupted() -> None:
        if arrivals:
            raise KeyboardInterrupt

    with ExitStack() as handlers:
        if threading.current_thread() is threading.main_thread():  # no other one gets signals
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                if callable(handler := signal.getsignal(number)):
                    signal.signal(number, partial(hold, handler))
                    handlers.callback(signal.signal, number, handler)
        yield raise_if_interrupted
    raise_if_interrupted()
