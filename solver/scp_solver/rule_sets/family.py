"""All rule sets as one, which follows the goal's.

They fall into two groups, and the search is compiled once for each that is asked for. So bundles
do not wait for the others' rules, and the others share a compilation.
"""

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


_GROUPS = [bundle], [plex, defective]


def goal_for(problem: str, s: int, techniques: Techniques) -> Goal:
    rules = RULE_SETS[problem]
    first, second = (group.index(rules) if rules in group else None for group in _GROUPS)
    goal: Goal = rules.goal_for(s, techniques.record)
    return goal._replace(rules=(first, second))


def _by_problem(name: str, takes_node: bool) -> Any:
    """The function of that name in the goal's rule set."""
    of_first, of_second = (_by_place([getattr(each, name) for each in group]) for group in _GROUPS)

    def by_group(first: int | None, second: int | None, *arguments: Any) -> Any:
        if first is not None:  # numba compiles nothing of a branch for an argument that is None
            return of_first(first, *arguments)
        if second is not None:
            return of_second(second, *arguments)
        return False

    chosen = _named(by_group, f"{name}_by_group")

    def of_goal(goal: Goal) -> Any:
        return chosen(goal.rules[0], goal.rules[1], goal)

    def at_node(node: Node, goal: Goal, *rest: Any) -> Any:
        return chosen(goal.rules[0], goal.rules[1], node, goal, *rest)

    return _named(at_node if takes_node else of_goal, name)


def _by_place(functions: list[Any]) -> Any:
    """Calls the one at the place that it is given first."""
    own, *others = functions
    later: Any = _by_place(others) if set(others) - {own} else None

    def only(_: int, *arguments: Any) -> Any:
        return own(*arguments)

    def either(place: int, *arguments: Any) -> Any:
        return later(place - 1, *arguments) if place else own(*arguments)

    return _named(either if later else only, f"{own.__module__}_{own.__name__}_{len(others)}")


def _named(function: Any, name: str) -> Any:
    function.__qualname__ = name  # it names the machine code
    return inline(function)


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
