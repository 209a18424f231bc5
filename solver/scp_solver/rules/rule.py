"""What a rule is, what it may do to a node, and how rules follow one another."""

from collections.abc import Callable
from typing import Any, cast

from scp_solver.model.goal import Goal
from scp_solver.model.log import JOINING, LEAVING, Log, note_word
from scp_solver.model.node import Node
from scp_solver.runtime.jit import Function, hot, inline
from scp_solver.runtime.reporting import expired
from scp_solver.runtime.simd.bits import count
from scp_solver.runtime.simd.pointers import item_bits
from scp_solver.runtime.state import RunState

Rule = Callable[[Node, Goal, RunState], bool]
"""It may `drop` candidates and `force` others, and then writes its step to the goal's log. False
means that the node is dead, or that the rule has found it `is_overdue`: the caller gives up."""

_SLOW_WORDS = 16


def rule(function: Function) -> Function:
    """A hot kernel whose first argument is a node. It is compiled once more for matrices one and
    two words wide, where most nodes are: with the width known, its loops vanish."""
    body = inline(function)

    def by_width(node: Node, *arguments: Any) -> Any:
        if item_bits(node.slack) > 8:
            return body(node, *arguments)
        if node.words == 1:
            return body(Node(1, *node[1:]), *arguments)
        return body(Node(2, *node[1:]), *arguments)

    by_width.__qualname__ = f"{function.__qualname__}_by_width"  # names the machine code
    return cast(Function, hot(by_width))


def in_order(first_rule: Rule, *later_rules: Rule) -> Rule:
    """Apply these until one changes the node, so a dear one runs only where the cheap are stuck."""
    if not later_rules:
        return first_rule
    the_others = in_order(*later_rules)

    def apply(node: Node, goal: Goal, state: RunState) -> bool:
        before = count(node.candidates, node.words)
        if not first_rule(node, goal, state):
            return False
        return has_changed(node, before) or the_others(node, goal, state)

    apply.__qualname__ = f"{first_rule.__qualname__}_then_{the_others.__qualname__}"
    return inline(apply)


@inline
def drop(node: Node, log: Log, word: int, vertices: int) -> None:
    """The candidates among these vertices of one word leave."""
    note_word(log, LEAVING, node, word, node.candidates[word] & vertices)
    node.candidates[word] &= ~vertices


@inline
def force(node: Node, log: Log, word: int, candidates: int) -> None:
    note_word(log, JOINING, node, word, candidates)
    node.forced[word] = candidates


@inline
def is_overdue(node: Node, state: RunState) -> bool:
    """For a rule's loops to ask. Only in a wide matrix does one node take a noticeable time."""
    return node.words > _SLOW_WORDS and expired(state)


@inline
def has_changed(node: Node, candidates_before: int) -> bool:
    fewer = count(node.candidates, node.words) < candidates_before
    return fewer or count(node.forced, node.words) > 0
