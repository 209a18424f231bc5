"""KDBB: a first solution, the reduction, then the search. `kdbb-walk` is the paper's KDBB+."""

from .. import progress
from ..arrays import Vertices
from ..board import Board
from ..classic.subgraph import core, innermost_core, whole
from ..classic.truss import truss
from ..graph import Graph
from ..options import Options
from ..walk import greedy_clique, grow, links_to, walk_weights
from .search import search


def solve(name: str, graph: Graph, s: int, board: Board, options: Options) -> None:
    clique = greedy_clique(graph, board)
    progress.publish(board, clique)
    if progress.expired(board):
        return
    # A hub often misleads the first try, so the second starts where the graph is densest.
    densest = innermost_core(whole(graph))
    clique = max(clique, densest.labels[greedy_clique(densest.graph, board)], key=len)
    progress.publish(board, clique)
    if name == "kdbb-walk":
        _walk(graph, clique, s, board)
    if progress.expired(board):
        return
    progress.end_heuristic(board)

    # A member misses at most s others, and so do two adjacent members between them. A larger set
    # thus has no vertex with 1 + degree + s <= LB, and no edge with 2 + common + s <= LB.
    lower_bound = progress.best_size(board)
    part, degeneracy = core(whole(graph), lower_bound - s)
    progress.prove_bound(board, 1 + degeneracy + s)
    part = truss(part, lower_bound - s, lower_bound - s - 1, board)
    progress.prove_bound(board, part.graph.n)
    if progress.expired(board):
        return
    progress.end_reduction(board, part.graph.n, part.graph.m)

    if not options.heuristic_only:
        search(part.graph, part.labels, s, board)


def _walk(graph: Graph, clique: Vertices, s: int, board: Board) -> None:
    def admissible(members: Vertices, candidates: Vertices) -> Vertices:
        size, links = len(members), links_to(graph, members)
        missing = (size * (size - 1) - int(links[members].sum())) // 2
        return candidates[size - links[candidates] <= min(s - missing, size)]

    grow(graph, clique, admissible, walk_weights, board)
