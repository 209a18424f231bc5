"""KDBB: a first solution, the reduction, then the search. `kdbb-walk` is the paper's KDBB+."""

from scp_solver.arrays import Vertices
from scp_solver.baselines.common.subgraph import core, innermost_core, whole
from scp_solver.baselines.common.truss import truss
from scp_solver.baselines.kdbb.search import search
from scp_solver.baselines.walk import greedy_clique, grow, walk_weights
from scp_solver.graph import Graph
from scp_solver.links import links_to
from scp_solver.question import Question
from scp_solver.runtime import progress
from scp_solver.runtime.state import RunState


def solve(question: Question, graph: Graph, state: RunState) -> None:
    name, s = question.solver, question.s
    clique = greedy_clique(graph, state)
    progress.publish(state, clique)
    if progress.expired(state):
        return
    # A hub often misleads the first try, so the second starts where the graph is densest.
    densest = innermost_core(whole(graph))
    clique = max(clique, densest.labels[greedy_clique(densest.graph, state)], key=len)
    progress.publish(state, clique)
    if name == "kdbb-walk":
        _walk(graph, clique, s, state)
    if progress.expired(state):
        return
    progress.end_heuristic(state)

    # A member misses at most s others, and so do two adjacent members between them. A larger set
    # thus has no vertex with 1 + degree + s <= LB, and no edge with 2 + common + s <= LB.
    lower_bound = state.best_size
    part, degeneracy = core(whole(graph), lower_bound - s)
    progress.prove_bound(state, 1 + degeneracy + s)
    part = truss(part, lower_bound - s, lower_bound - s - 1, state)
    progress.prove_bound(state, part.graph.n)
    if progress.expired(state):
        return
    progress.end_reduction(state, part.graph.n, part.graph.m)

    if not question.heuristic_only:
        search(part.graph, part.labels, s, state)


def _walk(graph: Graph, clique: Vertices, s: int, state: RunState) -> None:
    def admissible(members: Vertices, candidates: Vertices) -> Vertices:
        size, links = len(members), links_to(graph, members)
        missing = (size * (size - 1) - int(links[members].sum())) // 2
        return candidates[size - links[candidates] <= min(s - missing, size)]

    grow(graph, clique, admissible, walk_weights, state)
