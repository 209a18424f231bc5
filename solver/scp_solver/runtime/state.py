"""What a running solver shows to the outside, and how the outside stops it.

Another thread can read a run's state during the run. If it is shared memory, a parent process can
read it after its forked child was killed. This module needs no numba; `reporting` is the solver's
side.
"""

import mmap
import time
from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.runtime.kinds import lasting

(
    STOP,
    INTERRUPTED,
    STARTED_NS,
    DEADLINE_NS,
    HEURISTIC_NS,
    ENDED_NS,
    BEST,  # twice the best size, plus the row of `sets` that holds the set
    UPPER_BOUND,
    INITIAL_SIZE,
    REDUCED_N,
    REDUCED_M,
    NODES,
    MOST_NODES,
    TRACE_LENGTH,
    PAUSE,
    ESTIMATE,  # three float32, in two cells
) = range(16)
FIRST_FIGURES = (INITIAL_SIZE, REDUCED_N, REDUCED_M)
TRACE = 17  # from here on, triples of nanoseconds, size and upper bound
MOST_TRACED = 1200
_CELLS = TRACE + 3 * MOST_TRACED
UNKNOWN = -1


@lasting
class RunState(NamedTuple):
    """Counters, and two rows for the best set, so that a kill in mid-write spares the last one."""

    cells: Integers
    sets: Vertices

    @property
    def best_size(self) -> int:
        return int(self.cells[BEST]) >> 1

    @property
    def upper_bound(self) -> int:
        return int(self.cells[UPPER_BOUND])

    @property
    def nodes(self) -> int:
        return int(self.cells[NODES])

    @property
    def seconds(self) -> float:
        """Of the run so far."""
        started = int(self.cells[STARTED_NS])
        return ((int(self.cells[ENDED_NS]) or clock_ns()) - started) / 1e9 if started else 0.0

    @property
    def interrupted(self) -> bool:
        return bool(self.cells[INTERRUPTED])

    @property
    def is_open(self) -> bool:
        """Whether a better set may exist and there is still time to look for it."""
        return self.best_size < self.upper_bound and not self.interrupted


def new_state(n: int, is_shared: bool = False) -> RunState:
    """The state of one run on a graph of n vertices. Forked processes see one that `is_shared`."""
    size = _CELLS + n
    memory = np.frombuffer(mmap.mmap(-1, 8 * size), np.int64) if is_shared else np.zeros(size, int)
    cells = memory[:_CELLS]
    cells[INITIAL_SIZE] = cells[REDUCED_N] = cells[REDUCED_M] = UNKNOWN
    cells[UPPER_BOUND] = n
    cells[DEADLINE_NS] = cells[MOST_NODES] = (1 << 63) - 1
    return RunState(cells, memory[_CELLS:].view(np.int32).reshape(2, n))


def brief_state(run: RunState, seconds: float) -> RunState:
    """For a look at a search on the side, which leaves no mark on its run's state."""
    state = new_state(0)
    state.cells[DEADLINE_NS] = min(clock_ns() + int(seconds * 1e9), run.cells[DEADLINE_NS])
    return state


def request_stop(state: RunState) -> None:
    """Make the solver return soon, as if its time were up."""
    state.cells[STOP] = 1


def request_pause(state: RunState) -> None:
    """End a turn at its next pause. Unlike a stop, that wastes no work."""
    state.cells[PAUSE] = 1


def clock_ns() -> int:
    return time.clock_gettime_ns(time.CLOCK_MONOTONIC)
