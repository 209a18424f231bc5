"""The lemmas that make the last one easier."""

import math
from contextlib import suppress

from scp_solver.arrays import Vertices
from scp_solver.certifying.errors import LargerSet
from scp_solver.certifying.lemmas import Lemmas
from scp_solver.heuristics.first_set import greedy_clique
from scp_solver.heuristics.greedy import count_missing_edges, densest_subset, with_best_neighbor
from scp_solver.model.goal import Goal


def climb_ladder(lemmas: Lemmas, goal: Goal, members: Vertices) -> None:
    """For each size above a clique's and below the target, the fewest edges that it must miss.

    Each rung makes the next a search for a denser plex, as `engine.ladder` explains.
    """
    graph = lemmas.layout.graph
    best = greedy_clique(graph, lemmas.layout.peeling.order)
    for size in range(len(best) + 1, goal.target):
        tries = [with_best_neighbor(graph, best), densest_subset(graph, members, size)]
        best = min(tries, key=lambda each: (-len(each), count_missing_edges(graph, each)))
        while missing := min(count_missing_edges(graph, best), goal.missing + 1):
            try:
                lemmas.add(goal._replace(s=size, target=size, missing=missing - 1))
                break
            except LargerSet as larger:
                best = densest_subset(graph, larger.members, size)


def rule_out_pieces(lemmas: Lemmas, goal: Goal) -> None:
    """A plex cannot fall into two parts if no plex has the size and the degrees of one of them."""
    k = goal.target - goal.s
    for size in range(k + 1, goal.target - k) if k else []:
        if any(piece.target == size for piece in lemmas.pieces(goal)):
            with suppress(LargerSet):
                lemmas.add(goal._replace(s=size - k, target=size, missing=math.comb(size, 2)))
