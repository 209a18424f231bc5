"""Defective cliques, one size at a time, starting from a largest clique.

Let f(t) be the fewest edges that any t vertices miss. Taking a member out of t vertices that miss
b edges leaves at least f(t - 1) missing, so it has at most b - f(t - 1) non-neighbours among them.
Knowing f(t - 1) thus turns the search for f(t) from one for a (b + 1)-plex into one for a far
denser plex, often a 2-plex or 3-plex however large b is. The whole ladder of such searches takes
much less than its last rung would alone.
"""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.engine.finder import Finder
from scp_solver.engine.maximize import first_tries, maximize
from scp_solver.heuristics.first_set import greedy_clique
from scp_solver.heuristics.greedy import count_missing_edges, densest_subset, with_best_neighbor
from scp_solver.model.goal import Goal
from scp_solver.runtime import progress
from scp_solver.standing import read_standing


def rungs(
    finder: Finder, goal: Goal, on_bound: Callable[[int], None] | None
) -> Iterator[tuple[int, int]]:
    """Publish sets, and yield each (t, f(t)) from the clique number on, while f(t) is in budget.

    `on_bound` is told of sizes that no set within the budget exceeds.
    """
    graph, state = finder.graph, finder.state

    def report_bound(size: int, fewest: int) -> None:
        while fewest <= goal.missing and size <= graph.n:
            size, fewest = size + 1, _least_next(size, fewest)
        if on_bound:
            on_bound(size - 1)

    best, proved = np.array(finder.rung, np.int32), True
    if not finder.rung:
        best = _largest_clique(finder, goal, on_bound and (lambda size: report_bound(size, 0)))
        proved = finder.exhausted
    fewest = count_missing_edges(graph, best)
    while proved:
        finder.rung = tuple(best.tolist())
        report_bound(len(best), fewest)
        yield len(best), fewest
        if not state.is_open:
            return
        best, proved = _densest_of_next_size(finder, goal, best, fewest)
        fewest = count_missing_edges(graph, best)
        if proved and fewest > goal.missing:
            report_bound(len(best), fewest)
            return


def _largest_clique(finder: Finder, goal: Goal, on_bound: Callable[[int], None] | None) -> Vertices:
    cliques, best = goal._replace(s=1, missing=0), np.array(finder.incumbent, np.int32)
    if not len(best):
        best = greedy_clique(finder.graph, finder.layout.peeling.order)
        best = next(first_tries(finder, cliques._replace(target=len(best) + 1)), best)
        progress.publish(finder.state, best)
    return maximize(finder, cliques, best, on_bound)


def _densest_of_next_size(
    finder: Finder, goal: Goal, smaller_set: Vertices, fewest: int
) -> tuple[Vertices, bool]:
    """The set, one larger, that misses fewest edges; and whether that is proved.

    Where none is within the budget, it returns any such set.
    """
    graph, size = finder.graph, len(smaller_set) + 1
    tries = [with_best_neighbor(graph, smaller_set)]
    for known in read_standing(finder.state).members, np.array(finder.incumbent, np.int32):
        if len(known) >= size:
            tries.append(densest_subset(graph, known, size))
    best = min(tries, key=lambda members: count_missing_edges(graph, members))
    while True:
        missing = count_missing_edges(graph, best)
        if missing <= goal.missing:
            progress.publish(finder.state, best)
        budget = min(missing - 1, goal.missing)
        if budget < _least_next(size - 1, fewest):
            return best, True
        finder.incumbent = tuple(best.tolist())
        denser = goal._replace(s=budget - fewest + 1, target=size, missing=budget)
        found = next(chain(first_tries(finder, denser), finder.sets(denser)), None)
        if found is None:
            return best, finder.exhausted
        progress.publish(finder.state, found)
        best = densest_subset(graph, found, size)


def _least_next(size: int, fewest: int) -> int:
    """A bound on f(size + 1), for a size of at least the clique number and f(size) ≥ `fewest`.

    Each missing edge of size + 1 vertices is in size - 1 of their size + 1 subsets of one less.
    """
    return max(fewest + 1, -(-fewest * (size + 1) // max(size - 1, 1)))
