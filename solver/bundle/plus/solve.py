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
)
from .core import Core, degeneracy_order, renumber
from .first_set import publish_easy_sets
from .parts import Parts
from .schedule import Schedule
from .subproblem import Subproblem

_FIRST_MOVES = 200


def solve(name: str, graph: Graph, s: int, board: Board, options: Options) -> None:
    required = np.unique(np.array(options.required, np.int32))
    peeling = degeneracy_order(graph)
    _start(graph, peeling, s, board, required)
    if not is_open(board):
        end_heuristic(board)
        end_reduction(board, 0, 0)
        return
    # Rooting the ball at the required vertex with fewest neighbours keeps it small.
    required = required[np.argsort(graph.offsets[required + 1] - graph.offsets[required])]
    names = peeling.order[len(peeling.order) - _count_fit(peeling.core, s, board) :]
    if len(required):
        names = np.concatenate([required, names[~np.isin(names, required)]])
    core = renumber(graph, names)
    parts = Parts(core, s, board, np.arange(len(required), dtype=np.int32))
    if not len(required):
        densest = Subproblem(s, board)
        parts.load_densest(densest, min(max(4 * best_size(board), 256), 4096))
        densest.wander(_FIRST_MOVES)
    end_heuristic(board)
    end_reduction(board, *_reduced_size(core, peeling, s, board))
    if not options.heuristic_only:
        Schedule(parts).run()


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
    Parts(renumber(graph, vertices), s, board, everyone).load_densest(together, len(vertices))
    return not together.finished


def _count_fit(core_numbers: Vertices, s: int, board: Board) -> int:
    """How many vertices lie in a core deep enough for a better set."""
    return int(np.count_nonzero(core_numbers > best_size(board) - s))


def _reduced_size(core: Core, peeling: Peeling, s: int, board: Board) -> tuple[int, int]:
    fit = peeling.core[core.names] > best_size(board) - s
    return int(np.count_nonzero(fit)), int(np.sum((core.end - core.later)[fit]))
