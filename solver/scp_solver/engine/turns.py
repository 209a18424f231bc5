"""The way into the tuned solvers: a run, or one turn of it, on one thread or on several."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from scp_solver.engine.finder import Finder
from scp_solver.engine.goal import Goal
from scp_solver.engine.layout import Layout
from scp_solver.engine.pacer import Pacer
from scp_solver.engine.side_work import SideWork
from scp_solver.engine.solve import climbs_ladder, goal_of, solve_with
from scp_solver.graph import Graph
from scp_solver.options import Options
from scp_solver.runtime import progress
from scp_solver.runtime.state import RunState
from scp_solver.units.remainder import Phase, Remainder
from scp_solver.units.turn import WORK_PER_SECOND, Role, Turn

Keep = Callable[[Remainder], None]


class Instance:
    """A graph, a problem and its options, with what one turn can leave for the next."""

    def __init__(self, name: str, graph: Graph, s: int, options: Options) -> None:
        self.key = _key(name, graph, s, options)
        self._name, self._s, self._options = name, s, options
        self._layout = Layout(graph, options.required)
        self._goal = goal_of(name, graph, s, options)
        self._is_ladder = climbs_ladder(self._goal, options)
        self._side_work: SideWork | None = None

    def take(self, turn: Turn, state: RunState, keep: Keep | None = None) -> Remainder | None:
        """Run a turn on a state that shows its start. None if the run has come to its end."""
        # Each turn's tabu search begins afresh, and would otherwise repeat the last one's moves.
        seed = self._options.seed + (turn.start.nodes + turn.number if turn.start else 0)
        finder = Finder(self._layout, state, replace(self._options, turn=turn, seed=seed))
        try:
            return self._take(finder, turn, state, keep)
        finally:
            finder.close()

    def _take(
        self, finder: Finder, turn: Turn, state: RunState, keep: Keep | None
    ) -> Remainder | None:
        pacer = Pacer(finder, keep)
        finder.hooks = finder.hooks._replace(on_pause=pacer)
        if turn.role is Role.SHARE:
            self._search_share(finder, pacer)
        elif turn.role is Role.BOUND:
            self._work_on_bound(finder, pacer, turn)
            return replace(pacer.remainder(), search=None)
        else:
            if not turn.is_split:
                pacer.side_work = self._side_work_for(finder)
                finder.hooks = finder.hooks._replace(on_work=pacer.side_work)
            solve_with(finder, self._name, self._s, self._goal)
            if not state.interrupted or state.best_size == state.upper_bound:
                return None
        return pacer.remainder()

    def _side_work_for(self, finder: Finder) -> SideWork:
        self._side_work = self._side_work or SideWork(finder, self._goal, self._is_ladder)
        self._side_work.go_on_with(finder)
        return self._side_work

    def _goal_of_search(self, finder: Finder) -> Goal:
        search = finder.search
        assert search
        goal = self._goal._replace(**search.aim._asdict())
        if self._is_ladder or search.phase is Phase.PIECES:
            return goal
        return goal._replace(target=max(goal.target, finder.state.best_size + 1))

    def _search_share(self, finder: Finder, pacer: Pacer) -> None:
        search = finder.search
        assert search
        for members in finder.take_up(search, self._goal_of_search(finder)).sets():
            progress.publish(finder.state, members)
            finder.incumbent = tuple(members.tolist())
            finder.raise_target(len(members) + 1)
            pacer.end_turn()  # so that the others hear of it
            break

    def _work_on_bound(self, finder: Finder, pacer: Pacer, turn: Turn) -> None:
        search, start = finder.search, turn.start
        assert search and start
        work = int(turn.seconds * WORK_PER_SECOND)
        pacer.side_work = self._side_work_for(finder)
        left = start.estimate.cpu_seconds_left if start.estimate else 0
        pacer.side_work.catch_up(work, turn.seconds, start.searched_seconds + left)
        if not self._is_ladder and 2 * work >= self._options.techniques.first_bounding_work:
            on_bound = partial(progress.prove_bound, finder.state)
            finder.take_up(search, self._goal_of_search(finder), on_bound).lower_the_bound(
                work // 16
            )


_last: Instance | None = None  # a worker of a split search gets turn after turn of one instance


def solve(
    name: str, graph: Graph, s: int, state: RunState, options: Options, keep: Keep | None
) -> Remainder | None:
    global _last
    turn = options.turn
    if turn.role is Role.WHOLE and turn.start and (turn.start.optimal or progress.expired(state)):
        return None if turn.start.optimal else turn.start
    instance, _last = _last, None
    if not (instance and instance.key == _key(name, graph, s, options)):
        instance = Instance(name, graph, s, options)
    if options.threads > 1 and not turn.is_split:
        from scp_solver.engine.threads import run_on_threads

        return run_on_threads(instance.take, state, options, keep)
    remainder = instance.take(turn, state, keep)
    if turn.is_split and remainder:
        _last = instance
    return remainder


def _key(name: str, graph: Graph, s: int, options: Options) -> tuple[object, ...]:
    """An instance keeps its graph alive, so no other can come to lie at the same addresses."""
    arrays = [(array.ctypes.data, len(array)) for array in graph]
    return name, arrays, s, replace(options, turn=Turn())
