"""scp-plus from start to end: a first set, the core that can beat it, and the search of that."""

import numpy as np

from ...arrays import Vertices
from ...board import Board
from ...graph import Graph
from ...options import Options
from ...peeling import Peeling
from ...progress import (
    best_size,
    end_heuristic,
    end_reduction,
    interrupted,
    is_open,
    prove_bound,
    publish,
    upper_bound,
)
from .core import degeneracy_order, renumber
from .first_set import publish_easy_sets
from .parts import Parts
from .schedule import Schedule
from .subproblem import Subproblem

_FIRST_MOVES = 200


def solve(name: str, graph: Graph, s: int, board: Board, options: Options) -> None:
    required = np.unique(np.array(options.required, np.int32))
    peeling = degeneracy_order(graph)
    _start(graph, peeling, s, board, required)
    if is_open(board) and not len(required):
        _walk_on_densest(graph, peeling, s, board)
    end_heuristic(board)
    if best_size(board) == upper_bound(board):
        end_reduction(board, 0, 0)
    if not is_open(board):
        return
    names = _deep_enough(peeling, s, board)
    if len(required):
        # Rooting the ball at the required vertex with fewest neighbours keeps it small.
        required = required[np.argsort(graph.offsets[required + 1] - graph.offsets[required])]
        names = np.concatenate([required, names[~np.isin(names, required)]])
    core = renumber(graph, names)
    end_reduction(board, len(names), int(np.sum(core.end - core.later)))
    if not options.heuristic_only:
        Schedule(Parts(core, s, board, np.arange(len(required), dtype=np.int32))).run()


def _start(graph: Graph, peeling: Peeling, s: int, board: Board, required: Vertices) -> None:
    """Publish a first set and a first bound."""
    if not len(required):
        can_grow = publish_easy_sets(graph, peeling.order, s, board)
        prove_bound(board, int(peeling.core.max()) + s if can_grow else 0)
    elif len(required) <= s or _is_bundle(graph, required, s, board):
        others = np.setdiff1d(np.arange(min(s, graph.n), dtype=np.int32), required)
        publish(board, np.concatenate([required, others])[: max(s, len(required))])
        prove_bound(board, int(peeling.core[required].min()) + s)
    elif not interrupted(board):
        prove_bound(board, 0)


def _is_bundle(graph: Graph, vertices: Vertices, s: int, board: Board) -> bool:
    everyone = np.arange(len(vertices), dtype=np.int32)
    together = Subproblem(s, board)
    Parts(renumber(graph, vertices), s, board, everyone).load_whole(together)
    return not together.finished


def _walk_on_densest(graph: Graph, peeling: Peeling, s: int, board: Board) -> None:
    names = _deep_enough(peeling, s, board)[-min(max(4 * best_size(board), 256), 4096) :]
    densest = Subproblem(s, board)
    Parts(renumber(graph, names), s, board, np.empty(0, np.int32)).load_whole(densest)
    densest.wander(_FIRST_MOVES)


def _deep_enough(peeling: Peeling, s: int, board: Board) -> Vertices:
    """The vertices whose core number allows a better set, in degeneracy order."""
    return peeling.order[np.count_nonzero(peeling.core <= best_size(board) - s) :]
