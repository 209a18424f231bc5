"""A tuned solver from start to end: a first set, the core that can beat it, and its search."""

from bisect import bisect_right
from functools import partial

import numpy as np

from scp_solver.engine.finder import Finder, whole
from scp_solver.engine.ladder import rungs
from scp_solver.engine.maximize import first_tries, maximize
from scp_solver.heuristics.first_set import connected_vertices, greedy_clique
from scp_solver.model.goal import UNLIMITED, Goal
from scp_solver.model.node import DEAD, FOUND
from scp_solver.problems import Problem, problem_of
from scp_solver.runtime import progress
from scp_solver.standing import read_standing


def solve_with(finder: Finder) -> None:
    state, question, start, goal = finder.state, finder.question, finder.turn.start, finder.goal
    is_reduced = start and start.reduced_n is not None
    if not is_reduced and not _reduce(finder, goal, problem_of(question.solver), question.s):
        return
    if question.heuristic_only:
        return
    on_bound = partial(progress.prove_bound, state)
    if finder.is_ladder:
        for _ in rungs(finder, goal, on_bound):
            pass
    else:
        maximize(finder, goal, read_standing(state).members, on_bound)
        if finder.exhausted:
            on_bound(0)


def _reduce(finder: Finder, goal: Goal, problem: Problem, s: int) -> bool:
    """Find a first set, and the core that can beat it. False if there is nothing to search."""
    state = finder.state
    _start(finder, goal, problem, s)
    if state.is_open and not finder.question.required:
        for members in first_tries(finder, goal._replace(target=state.best_size + 1)):
            progress.publish(state, members)
    progress.end_heuristic(state)
    if state.best_size == state.upper_bound:
        progress.end_reduction(state, 0, 0)
    # Too many required vertices for a matrix stay unchecked, and a search would assume them a set.
    is_unchecked = state.best_size < len(finder.layout.required) and not goal.only_connected
    if not state.is_open or is_unchecked:
        return False
    core = finder.layout.core_for(goal._replace(target=state.best_size + 1))
    progress.end_reduction(state, len(core.names), int(core.end.sum() - core.later.sum()))
    return True


def _start(finder: Finder, goal: Goal, problem: Problem, s: int) -> None:
    """Publish a first set and a first bound."""
    graph, state, required = finder.graph, finder.state, finder.layout.required
    order, core = finder.layout.peeling
    progress.publish(state, np.array(finder.question.initial, np.int32))
    any_will_do = bisect_right(range(graph.n + 1), s, key=problem.allowance) - 1
    any_will_do = min(any_will_do, 1) if goal.only_connected else any_will_do
    if len(required) > any_will_do:
        together = whole(finder.parts_of(required, goal._replace(target=len(required))))
        outcome = together.step(UNLIMITED)
        if outcome == FOUND:
            progress.publish(state, required)
        elif outcome == DEAD and not (together.cut_short or goal.only_connected):
            progress.prove_bound(state, 0)
    else:
        others = np.sort(order[graph.n - any_will_do :])
        progress.publish(state, finder.layout.after_required(others)[:any_will_do])
    if graph.n:
        progress.prove_bound(
            state, int(core[required].min() if len(required) else core[order[-1]]) + goal.s
        )
    if len(required):
        return
    progress.publish(state, greedy_clique(graph, order))
    if goal.missing == UNLIMITED:  # then any s + 1 connected vertices are a set
        connected = connected_vertices(graph, order, s + 1)
        progress.publish(state, connected)
        if not len(connected) and not goal._replace(target=s + 1).piece_sizes:
            progress.prove_bound(state, s)
