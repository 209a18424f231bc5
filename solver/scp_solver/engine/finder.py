"""All the sets of a graph that meet a goal: which parts to search for them, and in what form."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.engine.hardening import Hardening
from scp_solver.engine.pieces import Pieces
from scp_solver.engine.schedule import Hooks, Schedule
from scp_solver.heuristics.first_set import greedy_clique
from scp_solver.model.core import renumber
from scp_solver.model.goal import UNLIMITED, Goal
from scp_solver.model.layout import Layer, Layout, aim_of
from scp_solver.model.node import MOST_WIDE
from scp_solver.problems import problem_of
from scp_solver.question import Question
from scp_solver.rule_sets.family import goal_for
from scp_solver.rules.reach import surely_connected
from scp_solver.runtime.state import RunState
from scp_solver.subproblems.ball.lists import new_ball
from scp_solver.subproblems.parts import WHOLE_CORE, Parts, first_places
from scp_solver.subproblems.subproblem import Subproblem
from scp_solver.units.remainder import NEVER_AGAIN, Frontier, Phase, Remainder
from scp_solver.units.turn import Turn
from scp_solver.units.unit import Branch, Unit, interleaved

OnBound = Callable[[int], None]
"""Is told of sizes that no set exceeds."""


class Finder:
    """Searches one graph for one goal after another, and goes on from the turn's start.

    With `keep_ties`, nothing is skipped for the reason that another set is as good.
    """

    def __init__(
        self,
        layout: Layout,
        state: RunState,
        question: Question,
        turn: Turn,
        keep_ties: bool = False,
    ) -> None:
        self.layout, self.graph, self.state, self.question = layout, layout.graph, state, question
        self.turn, self.seed = turn, turn.seed_from(question.seed)
        goal = goal_for(problem_of(question.solver).name, question.s, question.techniques)
        goal = goal._replace(only_connected=question.connected and goal.s > 1)
        self.goal = goal._replace(s=min(goal.s, max(self.graph.n, 1)))
        """The question's, without a target."""
        self.is_ladder = (
            _climbs_ladder(self.goal, question, turn.start) and self._has_no_loose_rung()
        )
        self.exhausted = False
        """Whether the last `sets` ran to its end, and proved that there are no others."""
        self.hooks = Hooks(on_hard=Hardening(layout, turn, self.seed, keep_ties))
        self.schedule: Schedule | None = None
        """The latest."""
        start = turn.start
        self.rung, self.incumbent = (start.rung, start.incumbent) if start else ((), ())
        """For the callers to keep their place: see `Remainder`."""
        self._saved = start.frontier if start else None
        self._keep_ties, self._required = keep_ties, first_places(len(layout.required))
        self._core: Parts | None = None
        self._layer: Layer | None = None
        self._searching: list[Parts] = []

    @property
    def frontier(self) -> Frontier | None:
        """What is left of the latest search."""
        return self.schedule.left() if self.schedule else self._saved

    def close(self) -> None:
        """Hooks point back here, which would hold all this memory until a garbage collection."""
        self.hooks, self.schedule = Hooks(), None

    def parts_of(self, names: Vertices, goal: Goal) -> Parts:
        """The subgraph on the required vertices and then `names`."""
        core = renumber(self.graph, self.layout.after_required(names))
        return Parts(core, new_ball(core), self._required, goal, self.state)

    def core_for(self, goal: Goal) -> Parts:
        core, needless, *_ = layer = self.layout.layer_for(goal)
        if self._core is None or self._layer is not layer:
            ball = new_ball(core, None if self._keep_ties else needless)
            self._core, self._layer = Parts(core, ball, self._required, goal, self.state), layer
        return replace(self._core, goal=goal)

    def densest(self, goal: Goal) -> Subproblem:
        """Where a set is likeliest, for a tabu search."""
        count = min(max(4 * goal.target, 256), 4096)
        return whole(self.parts_of(self.layout.deep_enough(goal)[-count:], goal))

    def raise_target(self, target: int) -> None:
        """Make the running search look for larger sets."""
        for parts in self._searching:
            parts.goal = parts.goal._replace(target=target)

    def sets(
        self, goal: Goal, on_bound: OnBound | None = None, grows: bool = False
    ) -> Iterator[Vertices]:
        """Sets of the target size or more. `grows` promises to raise the target past each."""
        self.exhausted = False
        frontier = self._saved
        if self.schedule or not (frontier and frontier.aim.covers(aim_of(goal))):
            frontier = self._new_frontier(goal, grows)
        assert frontier
        if frontier.phase is Phase.PIECES and frontier.aim != aim_of(goal):
            frontier = frontier.after_a_find()
        schedule = self.take_up(frontier, goal, on_bound)
        yield from schedule.sets()
        has_tried_pieces = frontier.phase is Phase.PIECES and schedule.parts.goal is goal
        if frontier.phase is Phase.MATRIX or has_tried_pieces:
            self.exhausted = schedule.exhausted
        else:
            self.exhausted = yield from self._disconnected_sets(schedule)

    def take_up(self, frontier: Frontier, goal: Goal, on_bound: OnBound | None = None) -> Schedule:
        """Schedule the units of a search whose aim covers the goal."""
        parts = self.core_for(goal)
        self._searching = [parts]

        def on_safe_bound(size: int) -> None:
            has_others = (
                frontier.phase is Phase.BALLS and goal._replace(target=size + 1).piece_sizes
            )
            if on_bound and not has_others:
                on_bound(size)

        is_bounding = on_bound and frontier.phase is not Phase.PIECES
        hooks = self.hooks._replace(on_bound=on_safe_bound if is_bounding else None)
        roots = self._roots(parts, frontier.phase)
        self.schedule = Schedule(
            self.graph, parts, roots, frontier, self.question, self.turn, hooks
        )
        return self.schedule

    def _has_no_loose_rung(self) -> bool:
        """The ladder's argument fails for connected sets, unless all that it meets are."""
        if not self.goal.only_connected:
            return True
        clique = greedy_clique(self.graph, self.layout.peeling.order)
        return len(clique) + 1 >= surely_connected(self.goal)

    def _new_frontier(self, goal: Goal, grows: bool) -> Frontier:
        parts = self.core_for(goal)
        core, first = parts.core, self._first(parts)
        arcs = 2 * int(core.end[first:].sum() - core.later[first:].sum())
        # A dense core is smaller as a matrix than as lists, and the bounds do better on the whole.
        is_dense = arcs >= self.question.techniques.matrix_density * (len(core.names) - first) ** 2
        count = 1 if is_dense or len(parts.required) else len(core.names) - first
        phase = Phase.MATRIX if is_dense else Phase.BALLS
        units = interleaved(count, self.question.techniques.survey_stride)
        return Frontier.of(aim_of(goal), phase, grows, units)

    def _first(self, parts: Parts) -> int:
        deep = len(self.layout.deep_enough(parts.goal))
        return 0 if len(parts.required) else len(parts.core.names) - deep

    def _roots(self, parts: Parts, phase: Phase) -> Vertices:
        """The root of each part, the densest first. The pieces' one part is a branch."""
        if phase is Phase.MATRIX:
            return np.array([~self._first(parts)], np.int32)
        if phase is Phase.BALLS:
            return self._ball_roots(parts)[-1:] if len(parts.required) else self._ball_roots(parts)
        return np.empty(0, np.int32)

    def _ball_roots(self, parts: Parts) -> Vertices:
        return np.arange(len(parts.core.names) - 1, self._first(parts) - 1, -1, dtype=np.int32)

    def _disconnected_sets(self, before: Schedule) -> Generator[Vertices, None, bool]:
        parts, is_complete = before.parts, not before.left().too_large
        while parts.goal.piece_sizes and self.state.is_open:
            goal = parts.goal
            pieces = Pieces(parts, self._ball_roots(parts), self.graph, self._keep_ties)
            if not self.state.is_open:
                break
            if parts.goal is goal:  # else larger sets are sought, which can have other pieces
                names = self.layout.after_required(parts.core.names[pieces.holds[parts.core.names]])
                units: list[Unit] = [Branch(0, 0, len(parts.required), names.tobytes())]
                frontier = Frontier.of(aim_of(goal), Phase.PIECES, False, units)
                if not (is_complete and pieces.exhausted):
                    frontier = replace(frontier, too_large=((0, NEVER_AGAIN),))
                schedule = self.take_up(frontier, goal)
                parts = schedule.parts
                yield from schedule.sets()
                if parts.goal is goal:
                    return schedule.exhausted
        return is_complete and self.state.is_open


def _climbs_ladder(goal: Goal, question: Question, start: Remainder | None) -> bool:
    """A search that has begun goes on as it began, for its units and sets mean nothing otherwise.

    The ladder's argument takes members out of a set, which required ones do not allow.
    """
    if start and start.rung:
        return True
    if start and start.frontier and goal.missing:  # before its first rung, it looks for cliques
        return start.frontier.aim.missing == 0
    return goal.missing < UNLIMITED and question.techniques.ladder and not question.required


def whole(parts: Parts) -> Subproblem:
    """A search of the whole core as one matrix."""
    subproblem = Subproblem(parts)
    subproblem.begin(WHOLE_CORE, MOST_WIDE)
    return subproblem
