"""A core of two *sides*, with few edges between them: a large cut of its complement.

The tree must choose several vertices on both sides before its bounds hold, so it tries their
product. But half of any set lies on one side, and a few vertices of the other rule that out. So
each side is taken as the larger in turn, and the work is the sum.
"""

import math

import numpy as np

from scp_solver.arrays import Flags, Integers, Vertices
from scp_solver.bounds.branching import Case, Search
from scp_solver.bounds.minorities import Walk, walk_on

MOST_VERTICES = 2048
_ROUNDS = 6  # of moving vertices to the side that they miss less of
_MOST_EXPECTED, _MOST_WALKED = 8, 16  # vertices of a minority; a search takes over from the second
_STEPS_PER_WORK = 100  # a unit of work is about a microsecond
_FIRST_CASE_WORK = 1000


class Side:
    """As the larger one. The other's vertices with fewest neighbours here are chosen first."""

    def __init__(self, apart: Flags, inside: Flags, s: int) -> None:
        self.vertices, others = np.flatnonzero(inside), np.flatnonzero(~inside)
        self.others = others[np.argsort(apart[others][:, inside].sum(axis=1), kind="stable")]
        self.linked = ~apart[self.others][:, inside]
        self.colors = _colors(apart[inside][:, inside])
        self.alone = int(np.bincount(self.colors).clip(max=s).sum())

    def depth(self, s: int, least: int) -> int:
        """The size of a minority that should leave fewer than `least` here; 0 if there is none."""
        sizes = np.arange(_MOST_EXPECTED)
        most = len(self.vertices) * self.linked.mean() ** sizes + sizes * (s - 1)
        return int(np.argmax((most < least) & (sizes > 0)))

    def walk(self, s: int) -> Walk:
        rows, everyone = _packed(self.linked), _packed(np.ones_like(self.linked[:1]))
        levels, count = _MOST_WALKED + 2, len(rows)
        return Walk(
            rows,
            self.colors,
            np.zeros(self.colors.max() + 1, np.int32),
            np.tile(everyone, (levels, min(s, levels), 1)),
            np.full(levels, self.alone),
            np.tile(np.arange(count, dtype=np.int32), (levels, 1)),
            np.full(levels, count),
        )


class Sides:
    """Rules out sets of `target` vertices, of which the first `members` are given.

    Attributes:
        steps: About how many that takes; infinite if the core has no such sides.
        bound: Once it `is_done`, no set is larger.
    """

    def __init__(self, apart: Flags, members: int, s: int, target: int) -> None:
        self._members, self._s, self.bound = members, s, target - 1
        self._left: list[tuple[Side, Walk]] = []
        self._case: Case | None = None
        self._depth = self._case_work = self.work = 0
        inside = cut_of(apart := apart[members:, members:])
        both = [Side(apart, each, s) for each in (inside, ~inside) if 0 < each.sum() < len(each)]
        self.steps = 0.0 if both else math.inf
        for index, side in enumerate(sorted(both, key=lambda side: -side.alone)):  # likelier first
            depth = side.depth(s, self._least(index))
            is_of_use = depth and members + side.alone < target
            self.steps += math.comb(len(side.others), depth) if is_of_use else math.inf
            self._left.append((side, side.walk(s)))

    @property
    def is_done(self) -> bool:
        return not self._left

    @property
    def is_promising(self) -> bool:
        """Until it has taken far longer than it should have."""
        return not self.is_done and self.work < 1e6 + 10 * self.steps / _STEPS_PER_WORK

    def advance(self, target: int, search: Search) -> None:
        """Take a short step."""
        self.bound = max(self.bound, target - 1)
        self.work += self._search(self._case, search) if self._case else self._walk()

    def _least(self, side: int) -> int:
        """The first side has the ties."""
        return (self.bound - self._members + 2 + side) // 2

    def _walk(self) -> int:
        (side, walk), members = self._left[0], self._members
        target, least = self.bound + 1 - members, self._least(2 - len(self._left))
        self._depth, steps, is_case = walk_on(walk, self._depth, self._s, target, least)
        if is_case:
            size = self._depth + 1
            chosen = walk.options[np.arange(size), walk.left[:size]]
            others = side.others[np.append(chosen, walk.options[size, : walk.left[size]])]
            fitting = side.vertices[side.linked[chosen].sum(axis=0) > size - self._s]
            vertices = np.concatenate([np.arange(-members, 0), others, fitting]) + members
            self._case = Case(vertices, members + size, len(vertices))
            self._case_work = _FIRST_CASE_WORK
        elif self._depth < 0:
            self._left, self._depth = self._left[1:], 0
        return steps // _STEPS_PER_WORK + 1

    def _search(self, case: Case, search: Search) -> int:
        bound, work = search(case, self._case_work)
        if bound < case.bound or bound <= self.bound:
            self._case, self.bound = None, max(self.bound, bound)
        self._case_work *= 4
        return work + 100 + len(case.vertices) ** 2 // 200


def cut_of(apart: Flags) -> Flags:
    """One side. It begins as a vertex's neighbours."""
    inside: Flags = ~apart[0]
    missed = apart.sum(axis=1)
    for _ in range(_ROUNDS):
        inside = apart[inside].sum(axis=0) * len(apart) < missed * np.count_nonzero(inside)
    return inside


def _packed(rows: Flags) -> Integers:
    padded = np.pad(rows, [(0, 0), (0, -rows.shape[1] % 64)])
    return np.packbits(np.ascontiguousarray(padded), 1, "little").view(np.int64)


def _colors(apart: Flags) -> Vertices:
    colors = np.full(len(apart), -1, np.int32)
    while (fitting := colors < 0).any():
        color = colors.max() + 1
        while fitting[vertex := fitting.argmax()]:
            colors[vertex] = color
            fitting &= apart[vertex]
    return colors
