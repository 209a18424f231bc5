"""A logged search that can be paused, and can hand over a branch of its first node."""

from collections.abc import Callable
from copy import copy

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.certifying.errors import NotCertified
from scp_solver.certifying.log import ROOT, WRITTEN, new_log
from scp_solver.certifying.roots import Sweep, write_steps
from scp_solver.engine.ball.lists import VERTICES, new_ball
from scp_solver.engine.core import Core
from scp_solver.engine.goal import UNLIMITED, Goal
from scp_solver.engine.node import (
    CELLS_NEEDED,
    CUT_SHORT,
    FOUND,
    FOUND_SIZE,
    MOST_WIDE,
    OPEN,
    PARENT,
    TOP,
    WORK,
)
from scp_solver.runtime.state import STOP, RunState

Write = Callable[[bytes], object]


class Met(Exception):
    """A set meets the goal. It may be larger than the target."""

    def __init__(self, members: Vertices) -> None:
        self.members = members


def check_time(state: RunState) -> None:
    if state.interrupted:
        raise NotCertified("it was stopped" if state.cells[STOP] else "its time ran out")


class Search:
    """The roots from `root` to the sweep's end."""

    def __init__(self, core: Core, sweep: Sweep, goal: Goal, root: int, state: RunState) -> None:
        self.core, self.goal, self.state = core, goal, state
        self._sweep = sweep._replace(found=np.empty(MOST_WIDE, np.int32))
        self._ball, self._log = new_ball(core), new_log(state)
        self._cells: Integers = np.zeros(1 << 14, np.int64)
        self._log.cells[ROOT] = root

    @property
    def vertices(self) -> Vertices:
        """Those of the present ball, by their places in the core, as its steps number them."""
        return self._ball.vertices[: self._ball.counts[VERTICES]][::-1]

    def open_ball(self, write: Write) -> None:
        """Write the step of the first root, and no step of its tree."""
        root = self._log.cells[ROOT]
        while self._log.cells[ROOT] == root:
            self.run(write, 1)

    def run(self, write: Write, work: int = UNLIMITED, stops_in_branch: bool = False) -> bool:
        """Whether it came to its end. After raising `Met` it can go on with the next root."""
        log, limit = self._log, (int(self._cells[WORK]) + work, stops_in_branch)
        while True:
            cells = self._cells
            outcome = write_steps(cells, self.core, self._ball, self._sweep, self.goal, log, limit)
            check_time(self.state)
            if cells[CUT_SHORT]:
                raise NotCertified(f"it needs a subproblem of more than {MOST_WIDE:,} vertices")
            if outcome == FOUND:
                cells[TOP] = 0
                raise Met(self.core.names[self.vertices[self._sweep.found[: cells[FOUND_SIZE]]]])
            write(log.data[: log.cells[WRITTEN]].tobytes())
            log.cells[WRITTEN] = 0
            if needed := cells[CELLS_NEEDED]:
                cells[CELLS_NEEDED] = 0
                self._cells = np.zeros(needed + needed // 2, np.int64)
                self._cells[: len(cells)] = cells
            is_paused = cells[WORK] >= limit[0] or (stops_in_branch and self._is_in_branch)
            if outcome != OPEN or is_paused:
                return outcome != OPEN

    @property
    def _is_in_branch(self) -> bool:
        return bool(self._cells[TOP] and self._cells[self._cells[TOP] + PARENT])

    def hand_over(self) -> "Search":
        """In the last ball: a search of all open nodes but the first, with which this goes on."""
        branch, frame = copy(self), self._cells[TOP]
        while self._cells[(parent := self._cells[frame + PARENT]) + PARENT]:
            frame = parent
        branch._sweep = self._sweep._replace(found=np.empty(MOST_WIDE, np.int32))
        branch._cells, branch._log = self._cells.copy(), new_log(self.state)
        branch._cells[frame + PARENT], branch._log.cells[ROOT] = 0, self._sweep.end
        self._cells[TOP] = parent
        return branch
