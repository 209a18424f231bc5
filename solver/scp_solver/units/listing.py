"""A listing as plain data: what a turn is asked, what it brings, and how the whole stands.

A turn's sets count only together with the units that it has left. So a turn that is lost, or taken
twice, neither loses a set nor doubles one.
"""

import json
import math
import zlib
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from scp_solver.arrays import Vertices
from scp_solver.units.encoding import plain_unit, unit_from
from scp_solver.units.unit import Branch, Unit, Untouched

Units = tuple[Unit, ...]

ANY_NUMBER = 1 << 60
_CHILDREN_PER_SHARE = 4


class Errand(NamedTuple):
    units: Units
    seconds: float
    """After this it ends at the next pause."""
    wanted: int = ANY_NUMBER
    """The most sets to find."""
    keeps: bool = False
    """Whether to bring the sets, or only count them."""
    check_every: int = ANY_NUMBER
    seconds_left: float = math.inf
    """After this it ends at once."""


class Sets(NamedTuple):
    """Set i is `members[offsets[i] : offsets[i + 1]]`, in no order."""

    offsets: Vertices
    members: Vertices


class Harvest(NamedTuple):
    by_size: dict[int, int]
    sets: Sets
    left: Units
    too_large: int
    """Parts that were passed over."""
    checked: int = 0


@dataclass
class Inventory:
    """All that the turns so far have brought, but for the sets themselves."""

    left: Units
    by_size: Counter[int] = field(default_factory=Counter)
    too_large: int = 0
    checked: int = 0
    seconds: float = 0.0

    @property
    def count(self) -> int:
        return self.by_size.total()

    def to_bytes(self) -> bytes:
        plain = {"left": [*map(plain_unit, self.left)], "by_size": [*self.by_size.items()]}
        return zlib.compress(json.dumps(vars(self) | plain).encode(), 1)

    @classmethod
    def from_bytes(cls, data: bytes) -> "Inventory":
        plain = json.loads(zlib.decompress(data))
        left, by_size = tuple(map(unit_from, plain["left"])), Counter(dict(plain["by_size"]))
        return cls(**plain | {"left": left, "by_size": by_size})


def shares_of(units: Units, count: int) -> list[Units]:
    """At most `count` lots that hold the same sets. Without many parts to deal, the highest branch
    is divided, as nearly all the work of a stack is there."""
    branches = [unit for unit in units if isinstance(unit, Branch)]
    ranges = [unit.parts for unit in units if isinstance(unit, Untouched)]
    if branches and sum(map(len, ranges)) < count:
        branches.sort(key=lambda branch: (-branch.depth, branch.size))
        branches += _children(branches.pop(), _CHILDREN_PER_SHARE * count)
    strides = (parts[first::count] for parts in ranges for first in range(count))
    pieces: list[Unit] = [*branches, *map(Untouched, filter(None, strides))]
    return [tuple(pieces[first::count]) for first in range(min(count, len(pieces)))]


def _children(branch: Branch, count: int) -> list[Branch]:
    """For each of its first candidates, the sets in which that is the first; and all the others."""
    part, depth, members, vertices = branch
    inside, rest = vertices[: 4 * members], vertices[4 * members :]
    count = min(count, len(rest) // 8)
    children = [
        Branch(part, depth + 1, members + 1, inside + rest[4 * at :]) for at in range(count)
    ]
    return [*children, Branch(part, depth, members, inside + rest[4 * count :])]
