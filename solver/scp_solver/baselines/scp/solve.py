"""Algorithm 2, SCP. The ablations and baselines are settings of it, chosen at run time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from scp_solver.baselines.common.subgraph import core, whole
from scp_solver.baselines.scp.bnb import Switches, bnb
from scp_solver.baselines.scp.lower_bound import generate_lb
from scp_solver.baselines.scp.partition import COLOR, NO_EXPAND, PUB
from scp_solver.baselines.scp.rds import rds
from scp_solver.baselines.scp.reduce import reduce
from scp_solver.baselines.walk import Score, walk_weights
from scp_solver.graph import Graph
from scp_solver.links import links_to
from scp_solver.question import Question
from scp_solver.runtime import progress
from scp_solver.runtime.state import RunState


@dataclass(frozen=True)
class Ablation:
    score: Score | None = walk_weights
    """What grows the greedy clique, if anything does."""
    reduction: Literal["rules", "core", "none"] = "rules"
    bound: int = PUB
    uses_distance: bool = False
    uses_dolls: bool = False


VARIANTS = {
    "scp": Ablation(),
    "scp-no-pre": Ablation(reduction="none"),
    "scp-no-walk": Ablation(score=links_to),
    "scp-color": Ablation(bound=COLOR),
    "scp-no-expand": Ablation(bound=NO_EXPAND),
    "scp-distance": Ablation(uses_distance=True),
    "msb": Ablation(score=None, reduction="core", bound=COLOR, uses_distance=True),
    "rds": Ablation(score=None, reduction="none", uses_dolls=True),
}


def solve(question: Question, graph: Graph, state: RunState) -> None:
    name, s = question.solver, question.s
    variant = VARIANTS[name]
    progress.publish(state, np.arange(min(s, graph.n), dtype=np.int32))  # any s vertices will do
    if s >= graph.n:
        progress.end_heuristic(state)
        progress.end_reduction(state, 0, 0)
        return
    if not variant.uses_dolls:
        generate_lb(graph, s, variant.score, state)
    if progress.expired(state):
        return
    progress.end_heuristic(state)

    lower_bound = state.best_size
    part, degeneracy = core(whole(graph), 0 if variant.reduction == "none" else lower_bound - s + 1)
    progress.prove_bound(state, degeneracy + s)  # the first member has size - s later neighbours
    if variant.reduction == "rules":
        part = reduce(part, s, lower_bound, variant.bound, state)
    progress.prove_bound(state, part.graph.n)
    if progress.expired(state):
        return
    progress.end_reduction(state, part.graph.n, part.graph.m)

    if question.heuristic_only:
        return
    if variant.uses_dolls:
        rds(part.graph, part.labels, s, state)
    else:
        bnb(part.graph, part.labels, Switches(s, variant.bound, variant.uses_distance), state)
