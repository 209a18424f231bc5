"""From a unit to a stack, and from a stack back to units.

Every frame on the stack's chain of parents is a subproblem of its own, and together they hold all
the sets that are left. A unit keeps only a frame's vertices; its matrix is built again from them.
"""

from dataclasses import replace

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.graph import Graph
from scp_solver.model.core import Core, restricted
from scp_solver.model.node import (
    CLIQUE,
    CUT_SHORT,
    DEPTH,
    HEADER,
    KIND,
    MATRIX,
    OPEN,
    PARENT,
    TOP,
    WORDS,
)
from scp_solver.runtime.state import RunState
from scp_solver.subproblems.parts import Parts
from scp_solver.subproblems.subproblem import Subproblem
from scp_solver.units.unit import Branch, Unit, Untouched


class UnitSearch(Subproblem):
    """`roots` has the root of each part."""

    def __init__(self, parts: Parts, graph: Graph, roots: Vertices) -> None:
        super().__init__(parts)
        self.unit: Unit | None = None
        """The one that was last taken."""
        self._graph, self._roots, self._target = graph, roots, 0

    def twin(self, state: RunState | None = None) -> "UnitSearch":
        """Another search of the same parts. With a state of its own, it keeps the present goal."""
        parts = replace(self.parts, state=state) if state else self.parts
        return type(self)(parts, self._graph, self._roots)

    def begin_parts(self, numbers: range, most_vertices: int) -> None:
        roots = self._roots[numbers.start : numbers.stop : numbers.step]
        self.begin(np.ascontiguousarray(roots), most_vertices)

    def parts_cut_short(self) -> list[int]:
        return [int(self._roots[0] - root) for root in self.cut_short]

    def take(self, unit: Unit, most_vertices: int) -> None:
        """Load a branch or a hard part, unless it is ruled out at once."""
        self.unit, self._target = unit, self.parts.goal.target
        if isinstance(unit, Untouched):
            self.begin_parts(unit.parts, most_vertices)
        else:
            self.begin_whole(self._core_of(unit), unit.members, most_vertices)
        if self.step(0) == OPEN and isinstance(unit, Branch):
            self._cells[self._cells[TOP] + DEPTH] = unit.depth

    def _core_of(self, branch: Branch) -> Core:
        """Cut from the parts' core, which may be thinner than the graph. A member that a stricter
        goal has put outside it leaves no set."""
        names, core = np.frombuffer(branch.vertices, np.int32), self.parts.core
        place = np.zeros(self._graph.n, np.int32)
        place[core.names] = np.arange(1, len(core.names) + 1)
        places = place[names]
        return restricted(core, places[(places > 0) & places[: branch.members].all()] - 1)

    def left(self) -> list[Unit]:
        """What is left of the unit, in the order in which it would be searched."""
        if not (self.unit and len(self.roots)):
            return []
        return self._branches() or [self.unit]

    def _branches(self) -> list[Unit]:
        frames, frame = [], self._cells[TOP]
        while frame:
            frames.append(frame)
            frame = self._cells[frame + PARENT]
        return [self._branch(frame) for frame in frames]

    def too_large(self) -> list[tuple[int, int]]:
        """The unit's part, and the target that it was loaded for, if it was cut short."""
        is_cut_short = self.cut_short or (self._cells[TOP] and self._cells[CUT_SHORT])
        return [(self.unit.part, self._target)] if self.unit and is_cut_short else []

    def unfold(self) -> list[Unit]:
        """The children of its node, unsearched; and what is left of it, if time runs out."""
        children: list[Unit] = []
        while self.step(1) == OPEN:
            top = self._cells[TOP]
            if parent := self._cells[top + PARENT]:
                children.append(self._branch(top))
                self._cells[TOP] = parent
        return children + self.left()

    def _branch(self, frame: int) -> Branch:
        assert self.unit
        header = self._cells[frame : frame + HEADER].tolist()
        words, first_name = header[WORDS], header[MATRIX] + 64 * header[WORDS] ** 2
        names = self._cells[first_name : first_name + 32 * words].view(np.int32)
        sets = self._cells[frame + HEADER : frame + HEADER + 3 * words].view(np.uint8)
        members, candidates, forced = (
            np.unpackbits(sets, bitorder="little").view(bool).reshape(3, -1)
        )
        if header[KIND] != CLIQUE:
            members |= forced
        # A matrix is laid out backwards, so this brings the candidates back in their present order.
        inside, others = names[members], names[candidates & ~members][::-1]
        return Branch(
            self.unit.part, header[DEPTH], len(inside), inside.tobytes() + others.tobytes()
        )
