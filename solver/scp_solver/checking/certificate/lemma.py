"""A lemma: no set meets a goal. Root after root is ruled out, and then the rest as a whole."""

import math

import numpy as np

from scp_solver.arrays import Flags, Integers
from scp_solver.checking.certificate import balls
from scp_solver.checking.certificate.claim import CheckedGoal
from scp_solver.checking.certificate.compiled import require
from scp_solver.checking.certificate.eigenvalues import check_eigenvalues
from scp_solver.checking.certificate.reader import Reader
from scp_solver.checking.certificate.steps import EIGENVALUES, check_steps, first_node
from scp_solver.graph import Graph

Known = dict[int, CheckedGoal]  # for a size, the last goal that no set was shown to meet
LARGEST_MATRIX, _LONGEST_SKIP = (1 << 15) - 1, 1024


def check_lemma(
    graph: Graph, goal: CheckedGoal, required: Integers, known: Known, reader: Reader
) -> None:
    def fewest(size: int, s: int) -> float:
        """Every s-plex of this size misses at least so many edges."""
        if size not in known or known[size].s < min(s, size):
            return 0
        return known[size].missing + 1 if known[size].missing < math.comb(size, 2) else math.inf

    # Without any one member the set still misses `fewest` edges, which leaves few for that member.
    t, _, missing, is_bundle = goal
    s = int(max(min(goal.s, missing - fewest(t - 1, goal.s) + 1), 1))
    k, order = t - s, reader.vertices(graph.n)
    is_required = np.zeros(graph.n, bool)
    is_required[required] = True
    in_core = is_required if len(required) == t else balls.core_of(graph, k)
    if (count := np.count_nonzero(in_core)) >= t and in_core[required].all():
        require(np.count_nonzero(in_core[order]) == count)  # the order has no vertex twice
    lists, roots = balls.ordered(graph, order, is_required[order]), reader.one(len(order))
    # A set's earliest member lies in a connected piece. No edge joins that to the other members.
    for size in range(t if is_bundle and k else k + 1, t + 1) if roots else []:
        others, left = t - size, missing - size * (t - size) - fewest(t - size, t - size - k)
        if not others or (others > k and left >= fewest(size, size - k)):
            require(size > 1)
            piece = _goal(size, min(size - max(k, 1), int(left) + 1), int(left), is_bundle)
            sweep = balls.RootGoal(piece, 0 if others else len(required), balls.reach_of(piece))
            _check_roots(lists, sweep, 0, roots, reader)
    rest = balls.RootGoal(
        _goal(t, s, missing, is_bundle), len(required), np.zeros((0, 2), np.int64)
    )
    _check_roots(lists, rest, roots, roots + 1, reader)


def _goal(size: int, s: int, missing: int, is_bundle: bool) -> CheckedGoal:
    return CheckedGoal(size, s, missing if s > 1 else 0, is_bundle)  # a 1-plex is a clique


def _check_roots(
    lists: balls.Lists, sweep: balls.RootGoal, root: int, end: int, reader: Reader
) -> None:
    while root < end:
        reader.heed_stop()
        hub_degree, skipped = reader.one(1 << 31), reader.one(min(end - root, _LONGEST_SKIP))
        if skipped:
            balls.check_empty(lists, sweep, root, root + skipped, hub_degree)
        else:
            vertices = root + reader.vertices(len(lists.later) - root, LARGEST_MATRIX)
            apart = balls.matrix_of(lists, sweep, root, hub_degree, vertices)
            members = lists.is_required[vertices] & (sweep.required > 0)
            members |= (vertices == root) & (len(sweep.reach) > 0)
            _check_tree(sweep.goal, apart, members, reader)
        root += skipped or 1


def _check_tree(goal: CheckedGoal, apart: Flags, members: Flags, reader: Reader) -> None:
    depth, stack = 1, first_node(goal, apart, members)
    while depth:
        reader.heed_stop()
        depth, used = check_steps(goal, apart, stack, depth, reader.numbers)
        reader.numbers = reader.numbers[used:]
        if not used and reader.numbers[:1].tolist() == [EIGENVALUES]:
            check_eigenvalues(goal, apart, reader)
            depth -= 1
        elif not used:
            reader.refill()
