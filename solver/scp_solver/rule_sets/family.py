"""All rule sets as one, which follows the goal's. So one compilation serves every problem."""

from types import ModuleType
from typing import Any

from scp_solver.model.goal import Goal
from scp_solver.model.log import DEGREES, write_step
from scp_solver.model.node import DEAD, OPEN, Node
from scp_solver.rule_sets import bundle, defective, plex
from scp_solver.rules.branching import BY_LOSS, choose_by_loss
from scp_solver.rules.membership import add_member, drop_shut_out, remove_member
from scp_solver.rules.rule import rule
from scp_solver.runtime.jit import inline
from scp_solver.runtime.simd.bits import discard, each, has
from scp_solver.runtime.state import RunState
from scp_solver.techniques import Techniques

RULE_SETS: dict[str, ModuleType] = {"bundle": bundle, "plex": plex, "defective": defective}


def goal_for(problem: str, s: int, techniques: Techniques) -> Goal:
    goal: Goal = RULE_SETS[problem].goal_for(s, techniques.record)
    return goal._replace(rules=list(RULE_SETS).index(problem))


def _by_problem(name: str, takes_node: bool, number: int = 0) -> Any:
    """The function of that name in the goal's rule set, which has this number or a later one."""
    own, *others = (getattr(rules, name) for rules in list(RULE_SETS.values())[number:])
    if all(other is own for other in others):
        return own
    later = _by_problem(name, takes_node, number + 1)

    def of_goal(goal: Goal) -> Any:
        return own(goal) if goal.rules == number else later(goal)

    def at_node(node: Node, goal: Goal, *rest: Any) -> Any:
        return own(node, goal, *rest) if goal.rules == number else later(node, goal, *rest)

    chosen = at_node if takes_node else of_goal
    chosen.__qualname__ = f"{name}_from_{number}"  # names the machine code
    return inline(chosen)


radius = _by_problem("radius", takes_node=False)
last_links = _by_problem("last_links", takes_node=False)
removable = _by_problem("removable", takes_node=False)
check_newcomer = _by_problem("check_newcomer", takes_node=True)
apply_rules = _by_problem("apply_rules", takes_node=True)
_own_pivot = _by_problem("choose_pivot", takes_node=True)


@rule
def choose_pivot(node: Node, goal: Goal, state: RunState) -> int:
    pivot: int = _own_pivot(node, goal, state)
    return choose_by_loss(node, goal) if pivot == BY_LOSS else pivot


@rule
def include_forced(node: Node, goal: Goal, state: RunState) -> int:
    """Move the forced candidates into S, and return the node's outcome.

    In a proof, the step that forced them has made them members. A clash is still to tell.
    """
    for vertex in each(node.forced, node.words):
        if not has(node.candidates, vertex):
            write_step(goal.log, DEGREES)
            return DEAD
        add_member(node, goal, vertex)
        outcome: int = check_newcomer(node, goal, vertex, state)
        if outcome != OPEN:
            remove_member(node, goal, vertex)
            return outcome
        discard(node.forced, vertex)
        discard(node.candidates, vertex)
        drop_shut_out(node, goal, vertex)
    return OPEN
