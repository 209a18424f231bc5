"""The way into every solver."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from importlib import import_module
from typing import Any

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.graph import Graph, from_edges, read_only
from scp_solver.links import links_to
from scp_solver.problems import SOLVERS, Ability, problem_of
from scp_solver.question import Question
from scp_solver.runtime import progress
from scp_solver.runtime import state as cell
from scp_solver.runtime.compilers import compiling
from scp_solver.runtime.state import RunState, clock_ns, new_state
from scp_solver.standing import begin_run, read_standing
from scp_solver.units.remainder import Keep, Remainder
from scp_solver.units.turn import Turn

_ASKED = [each.name for each in fields(Question)]


class Search:
    """A solver's work on one question. It keeps what one turn leaves for the next.

    Each call takes a new state, and reports there: see `read_standing` and `state.interrupted`.
    Call `warm_up` first, or compiling counts against the time limit.
    """

    def __init__(self, question: Question, graph: Graph) -> None:
        problem = problem_of(question.solver)
        if question.s < problem.smallest_s:
            raise ValueError(f"s must be at least {problem.smallest_s}, not {question.s}")
        if not all(0 <= vertex < graph.n for vertex in question.required):
            raise ValueError("a required vertex is not in the graph")
        asked = {name: getattr(question, name) for name in _ASKED}
        # A larger s allows nothing more, and would not fit a machine word.
        asked["s"] = min(question.s, max(problem.allowance(graph.n), 1))
        self._question = Question(**asked)
        self._graph, self._solver = read_only(graph), SOLVERS[question.solver]
        if question.required:
            self._require(Ability.CONTAIN, "be given required vertices")
        if question.connected:
            self._require(Ability.CONNECT, "keep to connected sets")
        self._module = import_module(f"scp_solver.{self._solver.module}")
        self._engine: Any = None
        self.is_exhausted = False
        """Whether the last `sets_of_size` has proved that there are no others."""

    def run(
        self,
        state: RunState,
        turn: Turn = Turn(),  # noqa: B008
        keep: Keep | None = None,
    ) -> Remainder | None:
        """Search, and return how to go on; None at the end, or if the solver cannot continue.

        A turn that is not split now and then calls `keep` with such a remainder.
        """
        if turn.start:
            self._require(Ability.CONTINUE, "continue a search")
        with self._clock(state, turn.start):
            if Ability.CONTINUE not in self._solver.abilities:
                self._module.solve(self._question, self._graph, state)
                return None
            engine, self._engine = self._engine, None
            engine = engine or self._module.Engine(self._question, self._graph)
            remainder: Remainder | None = engine.run(state, turn, keep)
            if remainder and turn.is_split:  # else no turn follows soon, and the memory is freed
                self._engine = engine
            return remainder

    def sets_of_size(self, size: int, state: RunState) -> Iterator[Vertices]:
        """Different sets, each ascending, as they are found. `size` must be the proved optimum.

        The question's seconds count from the first set asked for, the caller's time included.
        """
        self._require(Ability.LIST, "list sets")
        self.is_exhausted = False
        with self._clock(state, None):
            engine = self._module.Engine(self._question, self._graph)
            self.is_exhausted = yield from engine.sets_of_size(size, state)

    def _require(self, ability: Ability, deed: str) -> None:
        if ability not in self._solver.abilities:
            raise ValueError(f"{self._question.solver} cannot {deed}")

    @contextmanager
    def _clock(self, state: RunState, start: Remainder | None) -> Iterator[None]:
        begin_run(state, self._question.seconds, self._question.nodes, start)
        try:
            yield
        finally:
            state.cells[cell.ENDED_NS] = clock_ns()


def warm_up(solver: str) -> None:
    """Load the solver and its verifier, first compiling them if this machine has not yet."""
    # A dense graph and a sparse one whose first solutions are not provably best: every phase runs.
    dense = from_edges(6, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0), (0, 3)])
    sparse = from_edges(24, [(vertex, (vertex + 1) % 24) for vertex in range(24)])
    plain = Question(solver=solver, s=3)
    runs = [(dense, plain), (sparse, plain)]
    if Ability.CONTAIN in SOLVERS[solver].abilities:
        runs += [(dense, replace(plain, required=(0,))), (sparse, replace(plain, s=2))]
    with compiling():
        for graph, question in runs:
            Search(question, graph).run(state := new_state(graph.n))
            problem_of(solver).accepts(graph, read_standing(state).members, question.s)
        if Ability.TUNE in SOLVERS[solver].abilities:
            import_module("scp_solver.engine.warming").warm_up()
        progress.expired(state)  # threads, listings and pieces need these two
        links_to(dense, np.zeros(1, np.int32))
