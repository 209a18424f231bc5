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


def interleaved(parts: int, stride: int) -> list[Unit]:
    """All parts: every `stride`-th first, which is a power of two, and then ever more finely.

    A set far above the target leaves better sets to many roots, so one of the first few finds some
    of it. All other parts are then searched for a higher target.
    """
    stride = stride if parts > stride * stride else 1
    steps = (stride >> halvings for halvings in range(stride.bit_length() - 1))
    finer = (range(step // 2, parts, step) for step in steps)
    return [Untouched(each) for each in (range(0, parts, stride), *finer)]


class Lot(NamedTuple):
    """Units that are handed out together, and a guess at the CPU time that they need."""

    units: tuple[Unit, ...]
    seconds: float = 0.0
    is_sampled: bool = False
    """Whether a sample supports the guess. The ledger notes it, and it is not stored."""
