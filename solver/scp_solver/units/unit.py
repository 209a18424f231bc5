"""The independent pieces of a search.

A search numbers its parts from 0, the densest first. Those numbers, and the vertices' own, are the
same on every machine and for every stricter goal, so a unit can be run anywhere and at any time.
"""

from typing import NamedTuple


class Untouched(NamedTuple):
    """Whole parts. A hard one has been surveyed, and waits for its full search."""

    parts: range
    is_hard: bool = False

    @classmethod
    def hard(cls, part: int) -> "Untouched":
        return cls(range(part, part + 1), True)

    @property
    def part(self) -> int:
        """The first."""
        return self.parts.start


class Branch(NamedTuple):
    """A node of one part's tree: the sets that hold its members, and only its vertices."""

    part: int
    depth: int
    members: int
    vertices: bytes
    """As int32, the members first. Bytes travel between processes much faster than an array."""

    @property
    def size(self) -> int:
        return len(self.vertices) // 4


Unit = Untouched | Branch


class Lot(NamedTuple):
    """Units that are handed out together, and a guess at the CPU time that they need."""

    units: tuple[Unit, ...]
    seconds: float = 0.0
    is_sampled: bool = False
    """Whether a sample supports the guess. The ledger notes it, and it is not stored."""
