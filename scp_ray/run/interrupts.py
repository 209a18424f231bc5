"""Ctrl-C and its kin, so that neither a result nor the interrupt itself can be lost."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from signal import SIGHUP, SIGINT, SIGTERM, getsignal, signal
from types import FrameType

# `timeout`, and a shell that hangs up, send their signal twice. Only a later one is impatience.
_PATIENCE_SECONDS = 1.0


def holding_interrupts(
    on_arrival: Callable[[], None] = lambda: None,
) -> AbstractContextManager[Callable[[], None]]:
    """Within this, the KeyboardInterrupt of a signal's handler waits until the block ends.

    Yields a function that raises it now, if there is one, for the places where that is safe.
    Pressing Ctrl-C again raises at once.
    """
    return _watching(_PATIENCE_SECONDS, on_arrival)


def remembering_interrupts() -> AbstractContextManager[Callable[[], None]]:
    """An interrupt is raised at once, and the function that this yields raises it again.

    For Python drops one that strikes in a finalizer or in a callback from C, as Ray has many.
    """
    return _watching(0, lambda: None)


@contextmanager
def _watching(patience: float, on_arrival: Callable[[], None]) -> Iterator[Callable[[], None]]:
    arrivals: list[float] = []

    def hold(handler: Callable[..., object], number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except KeyboardInterrupt:
            arrivals.append(time.monotonic())
            on_arrival()
            if arrivals[-1] - arrivals[0] >= patience:
                raise

    def raise_if_interrupted() -> None:
        if arrivals:
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()  # no other one gets signals
    replaced = {}
    try:
        for number in (SIGINT, SIGTERM, SIGHUP) if is_main else ():
            if callable(handler := getsignal(number)):
                replaced[number] = handler
                signal(number, partial(hold, handler))
        yield raise_if_interrupted
    finally:
        for number, handler in replaced.items():
            signal(number, handler)
    raise_if_interrupted()
