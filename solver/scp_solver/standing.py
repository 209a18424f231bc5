"""How a run stands: read from its state, and put into a new one to go on."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.runtime import state as cell
from scp_solver.runtime.state import RunState, clock_ns

_LONGEST_SECONDS = 1e9  # keeps the deadline within an int64 of nanoseconds


class _Pair(NamedTuple):
    share_done: float
    cpu_seconds_left: float


class Estimate(_Pair):
    """How far a search has come, if its best set is a largest. Only the range is to be acted on."""

    spread: float
    """The time that is left is likely within this factor of `cpu_seconds_left`."""

    def __new__(cls, share_done: float, cpu_seconds_left: float, spread: float = 10) -> "Estimate":
        estimate = super().__new__(cls, share_done, cpu_seconds_left)
        estimate.spread = spread
        return estimate

    @classmethod
    def of(cls, cpu_seconds_done: float, left: float, *spread: float) -> "Estimate | None":
        share = cpu_seconds_done / (cpu_seconds_done + left) if left > 0 else None
        return None if share is None or math.inf in spread else cls(share, left, *spread)

    @property
    def at_least(self) -> float:
        return self.cpu_seconds_left / self.spread

    @property
    def at_most(self) -> float:
        return self.cpu_seconds_left * self.spread


@dataclass(frozen=True, kw_only=True)
class Standing:
    """The best set and the proven bound. A figure of a phase that did not end is None."""

    members: Vertices
    upper_bound: int
    initial_size: int | None
    reduced_n: int | None
    reduced_m: int | None
    nodes: int
    seconds: float
    heuristic_seconds: float | None
    trace: tuple[tuple[float, int, int], ...] = ()
    """When the size or the bound improved: seconds, size and upper bound."""
    estimate: Estimate | None = None

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def optimal(self) -> bool:
        return self.size == self.upper_bound

    def charged(self, since: float, used: float) -> Self:
        """As if its clock had run evenly from `since`, and for only `used` seconds."""
        rate = used / max(self.seconds - since, 1e-9)

        def at(seconds: float) -> float:
            return min(seconds, since) + max(seconds - since, 0) * rate

        return replace(
            self,
            seconds=at(self.seconds),
            heuristic_seconds=self.heuristic_seconds and at(self.heuristic_seconds),
            trace=tuple((at(seconds), size, bound) for seconds, size, bound in self.trace),
        )


def read_standing(state: RunState) -> Standing:
    """Of a run that has ended, was killed or is still going."""
    while True:
        cells = state.cells[: cell.TRACE].tolist()
        best = cells[cell.BEST]
        members = np.sort(state.sets[best & 1, : best >> 1])
        if state.cells[cell.BEST] == best:
            break
    started = cells[cell.STARTED_NS]
    heuristic_ended = cells[cell.HEURISTIC_NS]
    steps = state.cells[cell.TRACE :][: 3 * cells[cell.TRACE_LENGTH]].reshape(-1, 3).tolist()
    is_open = len(members) < cells[cell.UPPER_BOUND] and cells[cell.ESTIMATE + 1]
    return Standing(
        trace=tuple((elapsed / 1e9, size, bound) for elapsed, size, bound in steps),
        members=members,
        upper_bound=cells[cell.UPPER_BOUND],
        initial_size=_known(cells[cell.INITIAL_SIZE]),
        reduced_n=_known(cells[cell.REDUCED_N]),
        reduced_m=_known(cells[cell.REDUCED_M]),
        nodes=cells[cell.NODES],
        seconds=state.seconds,
        heuristic_seconds=(heuristic_ended - started) / 1e9 if heuristic_ended else None,
        estimate=Estimate(*_estimate_cells(state).tolist()) if is_open else None,
    )


def begin_run(state: RunState, seconds: float, nodes: int, start: Standing | None) -> None:
    """Start the clock, which goes on from `start` if there is one."""
    started = clock_ns() - round(start.seconds * 1e9 if start else 0)
    state.cells[cell.STARTED_NS], state.cells[cell.MOST_NODES] = started, nodes
    state.cells[cell.DEADLINE_NS] = started + int(min(seconds, _LONGEST_SECONDS) * 1e9)
    if start:
        show_standing(state, start)


def show_standing(state: RunState, standing: Standing) -> None:
    """Make a state with a running clock show a standing. Its set and bound get no worse."""
    cells = state.cells
    if standing.size > state.best_size:
        spare = 1 - (cells[cell.BEST] & 1)
        state.sets[spare, : standing.size] = standing.members
        cells[cell.BEST] = 2 * standing.size + spare
    cells[cell.UPPER_BOUND] = min(standing.upper_bound, state.upper_bound)
    cells[cell.NODES] = standing.nodes
    figures = (standing.initial_size, standing.reduced_n, standing.reduced_m)
    for place, figure in zip(cell.FIRST_FIGURES, figures, strict=True):
        cells[place] = cell.UNKNOWN if figure is None else figure
    if standing.heuristic_seconds is not None:
        cells[cell.HEURISTIC_NS] = cells[cell.STARTED_NS] + round(standing.heuristic_seconds * 1e9)
    trace = standing.trace[: cell.MOST_TRACED - 1] + standing.trace[cell.MOST_TRACED - 1 :][-1:]
    steps = [each for seconds, *sizes in trace for each in (round(seconds * 1e9), *sizes)]
    cells[cell.TRACE : cell.TRACE + len(steps)] = steps
    cells[cell.TRACE_LENGTH] = len(trace)
    show_estimate(state, standing.estimate)


def show_estimate(state: RunState, estimate: Estimate | None) -> None:
    _estimate_cells(state)[:] = (*estimate, estimate.spread) if estimate else 0


def _estimate_cells(state: RunState) -> np.ndarray:
    return state.cells[cell.ESTIMATE : cell.ESTIMATE + 2].view(np.float32)[:3]


def _known(value: int) -> int | None:
    return None if value == cell.UNKNOWN else value
