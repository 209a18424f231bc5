"""What a search is looking for."""

from typing import Any, NamedTuple

from scp_solver.arrays import Integers
from scp_solver.runtime.jit import portable

UNLIMITED = 1 << 62


class Goal(NamedTuple):
    """A set of exactly `target` vertices. Any larger one contains such a one."""

    s: int
    """The set is an s-plex: each member has at most s - 1 non-neighbours in it."""
    target: int
    missing: int
    """The most pairs of members that may lack their edge."""
    techniques: Any
    """`Techniques.record`."""
    is_connected: bool = False
    """Whether any s + 1 members are, as in a bundle."""
    rules: tuple[int | None, int | None] = (0, None)
    """Which of the rule sets applies: its place in one of the two groups of `rule_sets.family`."""
    log: Integers | None = None
    """For a proof that no set meets the goal: see `model.log`."""
    only_connected: bool = False
    """Only connected sets count. One of more than `target` vertices may then contain none."""

    @property
    def piece_sizes(self) -> list[int]:
        """The sizes that a connected component of the set can have, if it has several.

        A component has a member and its target - s neighbours, and misses every edge to the rest.
        """
        if self.only_connected:
            return []
        least = max(self.target - self.s, 0) + 1
        sizes = range(0) if self.is_connected else range(least, self.target - least + 1)
        return [size for size in sizes if size * (self.target - size) <= self.missing]


@portable
def least_degree(goal: Goal) -> int:
    """The fewest neighbours that a member of a connected set can have in it."""
    return max(goal.target - goal.s, 1)


@portable
def least_common(goal: Goal) -> int:
    """The fewest neighbours that two adjacent members share in it.

    They miss at most 2(s - 1) others between them, and no more than the budget allows.
    """
    return goal.target - 2 - min(2 * (goal.s - 1), goal.missing)
