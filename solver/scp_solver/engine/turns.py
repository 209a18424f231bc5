"""The way into the tuned solvers: a search, or one turn of it, on one thread or on several."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from functools import partial

from scp_solver.arrays import Vertices
from scp_solver.engine.finder import Finder
from scp_solver.engine.listing import list_sets
from scp_solver.engine.pacer import Pacer
from scp_solver.engine.side_work import SideWork
from scp_solver.engine.solve import solve_with
from scp_solver.engine.threads import Threads
from scp_solver.graph import Graph
from scp_solver.model.goal import Goal
from scp_solver.model.layout import Layout
from scp_solver.question import Question
from scp_solver.runtime import progress
from scp_solver.runtime.state import RunState
from scp_solver.units.remainder import Keep, Phase, Remainder
from scp_solver.units.turn import WORK_PER_SECOND, Role, Turn


class Engine:
    """A question on a graph, with what one turn can leave for the next."""

    def __init__(self, question: Question, graph: Graph) -> None:
        self._question, self._graph = question, graph
        self._layout: Layout | None = None
        self._side_work: SideWork | None = None

    def run(self, state: RunState, turn: Turn, keep: Keep | None) -> Remainder | None:
        """See `Search.run`. The state shows the turn's start."""
        start = turn.start
        if turn.role is Role.WHOLE and start and (start.optimal or progress.expired(state)):
            return None if start.optimal else start
        self._layout = self._layout or Layout(self._graph, self._question.required)
        take = partial(self._take, self._layout)
        if self._question.threads > 1 and not turn.is_split:
            return Threads(take, state, self._question, start).run(keep)
        return take(turn, state, keep)

    def sets_of_size(self, size: int, state: RunState) -> Generator[Vertices, None, bool]:
        return list_sets(self._question, self._graph, size, state)

    def _take(
        self, layout: Layout, turn: Turn, state: RunState, keep: Keep | None
    ) -> Remainder | None:
        with closing(Finder(layout, state, self._question, turn)) as finder:
            pacer = Pacer(finder, keep)
            finder.hooks = finder.hooks._replace(on_pause=pacer)
            if turn.role is Role.SHARE:
                _search_share(finder, pacer)
            elif turn.role is Role.BOUND:
                pacer.side_work = self._side_work_for(finder)
                _work_on_bound(finder, pacer.side_work)
                return replace(pacer.remainder(), frontier=None)
            else:
                if not turn.is_split:
                    pacer.side_work = self._side_work_for(finder)
                    finder.hooks = finder.hooks._replace(on_work=pacer.side_work)
                solve_with(finder)
                if not state.interrupted or state.best_size == state.upper_bound:
                    return None
            return pacer.remainder()

    def _side_work_for(self, finder: Finder) -> SideWork:
        self._side_work = self._side_work or SideWork(finder)
        self._side_work.go_on_with(finder)
        return self._side_work


def _search_share(finder: Finder, pacer: Pacer) -> None:
    assert finder.frontier
    for members in finder.take_up(finder.frontier, _goal_of_frontier(finder)).sets():
        progress.publish(finder.state, members)
        finder.incumbent = tuple(members.tolist())
        finder.raise_target(len(members) + 1)
        pacer.end_turn()  # so that the others hear of it
        break


def _work_on_bound(finder: Finder, side_work: SideWork) -> None:
    frontier, turn, start = finder.frontier, finder.turn, finder.turn.start
    assert frontier and start
    work = int(turn.seconds * WORK_PER_SECOND)
    side_work.catch_up(work, turn.seconds, start.searched_seconds + start.guessed_seconds)
    if not finder.is_ladder and 2 * work >= finder.question.techniques.first_bounding_work:
        on_bound = partial(progress.prove_bound, finder.state)
        finder.take_up(frontier, _goal_of_frontier(finder), on_bound).lower_the_bound(work // 16)


def _goal_of_frontier(finder: Finder) -> Goal:
    frontier = finder.frontier
    assert frontier
    goal = finder.goal._replace(**frontier.aim._asdict())
    if finder.is_ladder or frontier.phase is Phase.PIECES:
        return goal
    return goal._replace(target=max(goal.target, finder.state.best_size + 1))
