"""Algorithm 2, SCP. The ablations and baselines are settings of it, chosen at run time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ... import progress
from ...board import Board
from ...classic.subgraph import core, whole
from ...graph import Graph
from ...options import Options
from ...walk import Score, links_to, walk_weights
from .bnb import Settings, bnb
from .lower_bound import generate_lb
from .partition import COLOR, NO_EXPAND, PUB
from .rds import rds
from .reduce import reduce


@dataclass(frozen=True)
class Variant:
    score: Score | None = walk_weights
    """What grows the greedy clique, if anything does."""
    reduction: Literal["rules", "core", "none"] = "rules"
    bound: int = PUB
    uses_distance: bool = False
    uses_dolls: bool = False


VARIANTS = {
    "scp": Variant(),
    "scp-no-pre": Variant(reduction="none"),
    "scp-no-walk": Variant(score=links_to),
    "scp-color": Variant(bound=COLOR),
    "scp-no-expand": Variant(bound=NO_EXPAND),
    "scp-distance": Variant(uses_distance=True),
    "msb": Variant(score=None, reduction="core", bound=COLOR, uses_distance=True),
    "rds": Variant(score=None, reduction="none", uses_dolls=True),
}


def solve(name: str, graph: Graph, s: int, board: Board, options: Options) -> None:
    variant = VARIANTS[name]
    progress.publish(board, np.arange(min(s, graph.n), dtype=np.int32))  # any s vertices will do
    if s >= graph.n:
        progress.end_heuristic(board)
        progress.end_reduction(board, 0, 0)
        return
    if not variant.uses_dolls:
        generate_lb(graph, s, variant.score, board)
    if progress.expired(board):
        return
    progress.end_heuristic(board)

    lower_bound = progress.best_size(board)
    part, degeneracy = core(whole(graph), 0 if variant.reduction == "none" else lower_bound - s + 1)
    progress.prove_bound(board, degeneracy + s)  # the first member has size - s later neighbours
    if variant.reduction == "rules":
        part = reduce(part, s, lower_bound, variant.bound, board)
    progress.prove_bound(board, part.graph.n)
    if progress.expired(board):
        return
    progress.end_reduction(board, part.graph.n, part.graph.m)

    if options.heuristic_only:
        return
    if variant.uses_dolls:
        rds(part.graph, part.labels, s, board)
    else:
        bnb(part.graph, part.labels, Settings(s, variant.bound, variant.uses_distance), board)
