"""The goal and the rule set of the prover, which serve all three problems from one compilation."""

from dataclasses import replace
from functools import cache

import numpy as np

from scp_solver.engine.goal import Goal
from scp_solver.engine.node import Node
from scp_solver.rule_sets import bundle, defective, plex
from scp_solver.runtime.jit import inline
from scp_solver.runtime.state import RunState
from scp_solver.techniques import Techniques


class ProofGoal(Goal):
    """Its table of techniques also names the problem."""


GOAL = ProofGoal


def goal_for(problem: str, s: int, target: int, missing: int, techniques: Techniques) -> Goal:
    return ProofGoal(s, target, missing, _record(problem, techniques))


@cache
def _record(problem: str, techniques: Techniques) -> np.void:
    # The format has no step for the first two, and the third only serves a core that is used again.
    table = replace(techniques, link_supply=False, propagation=False, further_failures=0).record
    kind = np.dtype([*table.dtype.descr, ("is_bundle", int), ("is_defective", int)], align=True)
    values = (*table.item(), problem == "bundle", problem == "defective")
    record: np.void = np.array([values], kind)[0]
    return record


@inline
def radius(goal: Goal) -> int:
    return bundle.radius(goal) if goal.techniques.is_bundle else plex.radius(goal)


@inline
def last_links(goal: Goal) -> int:
    return bundle.last_links(goal) if goal.techniques.is_bundle else plex.last_links(goal)


@inline
def removable(goal: Goal) -> int:
    return bundle.removable(goal) if goal.techniques.is_bundle else plex.removable(goal)


@inline
def largest_part(goal: Goal) -> int:
    return bundle.largest_part(goal) if goal.techniques.is_bundle else plex.largest_part(goal)


@inline
def check_newcomer(node: Node, goal: Goal, vertex: int, state: RunState) -> int:
    if goal.techniques.is_bundle:
        return bundle.check_newcomer(node, goal, vertex, state)
    return defective.check_newcomer(node, goal, vertex, state)


@inline
def choose_pivot(node: Node, goal: Goal, state: RunState) -> int:
    if goal.techniques.is_bundle:
        return bundle.choose_pivot(node, goal, state)
    if goal.techniques.is_defective:
        return defective.choose_pivot(node, goal, state)
    return plex.choose_pivot(node, goal, state)
