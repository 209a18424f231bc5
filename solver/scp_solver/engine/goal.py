"""What a search is looking for."""

import sys
from typing import Any, NamedTuple

from scp_solver.runtime.jit import inline, instruction, types

UNLIMITED = 1 << 62


class Goal(NamedTuple):
    """A set of exactly `target` vertices. Any larger one contains such a one.

    Each module of `rule_sets` has a subclass. numba compiles a kernel once for each class that it
    is given, so a search holds the rules of its own problem and no test for the others.
    """

    s: int
    """The set is an s-plex: each member has at most s - 1 non-neighbours in it."""
    target: int
    missing: int
    """The most pairs of members that may lack their edge."""
    techniques: Any
    """`Techniques.record`."""

    @property
    def piece_sizes(self) -> list[int]:
        """The sizes that a connected component of the set can have, if it has several.

        A component has a member and its target - s neighbours, and misses every edge to the rest.
        """
        least = max(self.target - self.s, 0) + 1
        sizes = range(least, self.target - least + 1)
        return [size for size in sizes if size * (self.target - size) <= self.missing]


@instruction(lambda goal: types.Module(sys.modules[goal.instance_class.__module__])(goal))
def rules_of(_builder: Any, _goal: Any) -> None:
    """The module that defines a goal's class. It is looked up once, while compiling."""


@inline
def least_degree(goal: Goal) -> int:
    """The fewest neighbours that a member of a connected set can have in it."""
    return max(goal.target - goal.s, 1)
