"""Sets that are not connected: small s-plexes and s-defective cliques.

Each connected component, or *piece*, of such a set meets a goal of its own, so it lies in the ball
of a root at which that goal is met. Those balls together hold the whole set, and are few:

- The pieces' sizes must add up to the target, so a size that fits no such sum can go.
- The rest of a set has fewer than `target` vertices. So once that many disjoint pieces of a size
  are known, one of them can stand in for any other that misses as many edges or more.
"""

from dataclasses import replace

import numpy as np

from scp_solver.arrays import Flags, Integers, Vertices
from scp_solver.graph import Graph
from scp_solver.heuristics.greedy import count_missing_edges
from scp_solver.model.goal import UNLIMITED, Goal
from scp_solver.model.node import FOUND, GAVE_UP
from scp_solver.subproblems.ball.lists import new_ball
from scp_solver.subproblems.parts import Parts
from scp_solver.subproblems.subproblem import Subproblem


def piece_goal(whole: Goal, size: int) -> Goal:
    missing = whole.missing - size * (whole.target - size)
    return whole._replace(s=size - max(whole.target - whole.s, 1), target=size, missing=missing)


class Pieces:
    """`holds` flags vertices that hold a disconnected set if any do; with `keep_ties`, every one.

    That is certain only if `exhausted`.
    """

    def __init__(self, parts: Parts, roots: Vertices, graph: Graph, keep_ties: bool) -> None:
        self._parts = replace(parts, ball=new_ball(parts.core))  # no root is needless for a piece
        self._roots, self._graph, self._keep_ties = roots, graph, keep_ties
        self.exhausted = True
        target = parts.goal.target
        holding: dict[int, Integers] = {}
        sums = {0}
        for size in parts.goal.piece_sizes:
            if parts.state.interrupted:
                self.exhausted = False
            elif 2 * size <= target or target - size in sums:
                holding[size] = np.flatnonzero(self._balls_with_piece(size))
                if len(holding[size]):
                    sums = {more for start in sums for more in range(start, target + 1, size)}
        self.holds = np.zeros(graph.n, bool)
        for size, vertices in holding.items():
            if target - size in sums:
                self.holds[vertices] = True

    def _balls_with_piece(self, size: int) -> Flags:
        parts, whole = self._parts, self._parts.goal
        inside = np.zeros(self._graph.n, bool)
        if size == 1:
            enough = None if self._keep_ties else len(parts.required) + whole.target
            inside[parts.core.names[:enough]] = True
            return inside
        goal = piece_goal(whole, size)
        search = Subproblem(replace(parts, goal=goal, required=parts.required[:0]))
        # A piece with a required vertex has one as its root, and nothing can stand in for it.
        roots = np.concatenate([parts.required, self._roots])
        search.begin(roots, goal.techniques["most_vertices"])
        taken, disjoint = np.zeros(self._graph.n, bool), []
        while (outcome := search.step(UNLIMITED)) == FOUND:
            inside[search.ball_vertices()] = True
            piece, root = search.found()[:size], search.roots[0]
            search.settle_part()
            if not (self._keep_ties or root < len(parts.required) or taken[piece].any()):
                taken[piece] = True
                disjoint.append(count_missing_edges(self._graph, piece))
            if len(disjoint) == whole.target:
                if not max(disjoint) or whole.missing == UNLIMITED:
                    break
                search.parts.goal = goal._replace(missing=max(disjoint) - 1)
                taken[:], disjoint = False, []
        self.exhausted &= outcome != GAVE_UP and not search.cut_short
        return inside
