"""What every reader fills: edges as pairs of numbers, and an account of all else that it met."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scp_ray.graphs.read.limits import Refusal, check_size
from scp_ray.graphs.read.options import DETECT, ReadOptions
from scp_ray.graphs.read.weights import as_weights, weights_among

Numbers = NDArray[Any]
Data = Mapping[Any, Any]  # the attributes of one vertex or edge
Record = tuple[Hashable, Hashable, Data]

STEP = 1 << 16  # numbers that are worked on at once, to stay in the processor's cache


class Labelling(NamedTuple):
    """What a reader returns: the vertices that the numbers of its edges stand for."""

    # In a range or an ascending array, numbers stand for themselves; in a list, i for labels[i].
    labels: range | Numbers | list[Any]
    objects: Sequence[Any] | None = None  # the caller's own, if the labels only spell them
    data: Sequence[Data] = ()
    shown: Sequence[str | None] | None = None  # names, beside labels that are mere ids


class Block(NamedTuple):
    tails: Numbers
    heads: Numbers
    kept: NDArray[np.bool_] | None  # None: all
    describe: Callable[[int], Data] | None  # gives a row's attributes


@dataclass
class Edges:
    """A reader tells `met` of all that it reads, and then either adds it or skips it."""

    options: ReadOptions = DETECT
    wanted: list[int] | None = None  # the vertices whose attributes this reading is for
    format: str = ""
    unit: str = "listed edge"  # what `met` counts
    read: int = 0
    listed: int = 0  # by `add`, also those that a weight rules out
    skipped: dict[str, int] = field(default_factory=dict)  # by what they are
    filtered: dict[str, int] = field(default_factory=dict)  # by why they are no edges
    blocks: list[Block] = field(default_factory=list)
    declared: tuple[int, int] | None = None  # the edges that the file states, and on which line
    is_whole: bool = False  # whether the file would have shown that it was cut short
    directions: bool = False
    has_extras: bool = False  # weights or other attributes of edges
    weight: Any = None  # the name of the weights, if there are any
    zero_is_edge: bool = True
    ends: str | None = None  # a table's two columns, in words
    heeded: set[str] = field(default_factory=set)  # of the options that suit only some formats
    notes: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)

    @property
    def needs_weights(self) -> bool:
        """Whether more matters of a weight than that it is not 0."""
        return self.options.filters or self.wanted is not None

    def met(self, count: Any) -> None:
        self.read += int(count)

    def skip(self, count: Any, what: str) -> None:
        if count:
            self.skipped[what] = self.skipped.get(what, 0) + int(count)

    def pass_over(self, count: Any, what: str) -> None:
        self.met(count)
        self.skip(count, what)

    def add(
        self,
        tails: Numbers,
        heads: Numbers,
        weights: Numbers | None = None,
        describe: Callable[[int], Data] | None = None,
    ) -> None:
        """Add edges between numbers from 0. The arrays of ends are kept, not copied."""
        self.listed += len(tails)
        check_size(edges=self.listed)
        if weights is not None:
            self.has_extras = True
            self.weight = "weight" if self.weight is None else self.weight
            describe = describe or partial(_weight_of, weights)
        elif self.options.filters:
            weights = np.full(len(tails), np.nan)
        kept = None if weights is None else self._kept(weights)
        self.blocks.append(Block(tails, heads, kept, None if self.wanted is None else describe))

    def _kept(self, weights: Numbers) -> NDArray[np.bool_] | None:
        low, high, kept = self.options.min_weight, self.options.max_weight, None
        rules: dict[str, Callable[[Numbers], Any]] = {}
        if self.options.filters:
            rules["without a weight"] = np.isnan
        if low is not None:
            rules[f"with {self.weight} under {low:g}"] = lambda each: each < low
        if high is not None:
            rules[f"with {self.weight} over {high:g}"] = lambda each: each > high
        if not (self.zero_is_edge or self.options.keep_zeros):
            rules[f"with {self.weight} 0"] = lambda each: each == 0
        for reason, rule in rules.items():
            out = rule(weights) if kept is None else rule(weights) & kept
            if count := int(np.count_nonzero(out)):
                self.filtered[reason] = self.filtered.get(reason, 0) + count
                kept = ~out if kept is None else kept & ~out
        return kept

    def add_records(
        self, records: Iterable[Record], ids: dict[Any, int], usual_weight: float | None = None
    ) -> None:
        """Add edges between names. `ids` numbers them as they come, so its keys are the labels."""
        ends: list[int] = []
        data: list[Data] = []
        names: dict[Any, Any] = {}
        needs_weights = self.needs_weights
        for tail, head, own in records:
            ends += (ids.setdefault(tail, len(ids)), ids.setdefault(head, len(ids)))
            if own:
                names.update(own)
            if needs_weights:
                data.append(own)
        self.has_extras |= bool(names)
        weights = None
        if needs_weights or self.options.weight_column is not None:
            self.weight = self._weight_among(list(names), usual_weight is not None)
        if self.options.filters and self.weight is not None:
            default = usual_weight if str(self.weight).lower() == "weight" else None
            weights = as_weights([each.get(self.weight, default) for each in data], strict=True)
        numbers = np.array(ends, np.int32)
        self.add(numbers[::2], numbers[1::2], weights, data.__getitem__)

    def _weight_among(self, names: list[Any], has_usual: bool) -> Any:
        if (asked := self.options.weight_column) is not None:
            return asked if asked in names else None
        likely = weights_among(names)
        if len(likely) > 1 and self.options.filters:
            listed = " or ".join(map(repr, likely))
            raise Refusal(f"the weights may be {listed}; --weight-column names them")
        return likely[0] if likely else "weight" if has_usual and self.options.filters else None

    def numbers(self) -> range | Numbers:
        """The numbers at the ends of the edges so far, also of those that a weight rules out."""
        numbers = distinct([ends for block in self.blocks for ends in block[:2]])
        if len(numbers) and numbers[-1] - numbers[0] < len(numbers):
            return range(int(numbers[0]), int(numbers[-1]) + 1)
        return numbers


def _weight_of(weights: Numbers, row: int) -> Data:
    weight = weights[row].item()
    return {"weight": int(weight) if weight % 1 == 0 else weight} if weight == weight else {}


def steps(length: int) -> Iterator[slice]:
    return (slice(start, start + STEP) for start in range(0, length, STEP))


def distinct(arrays: Sequence[Numbers]) -> NDArray[np.int64]:
    """The different numbers, none negative, in ascending order."""
    largest = max((int(each.max()) for each in arrays if len(each)), default=0)
    parts = (each[step] for each in arrays for step in steps(len(each)))
    if largest > 4 * sum(map(len, arrays)) + 1024:
        merged = np.concatenate([_without_repeats(np.sort(part)) for part in parts])
        merged.sort()
        return _without_repeats(merged).astype(np.int64)
    seen = np.zeros(largest + 1, np.bool_)
    for part in parts:
        seen[part] = True
    return np.flatnonzero(seen)


def _without_repeats(ordered: Numbers) -> Numbers:
    return ordered[np.concatenate(([True], ordered[1:] != ordered[:-1]))]


def imbalance(tails: Numbers, heads: Numbers, values: Numbers | None = None) -> Numbers:
    """A hash of each arc, which the reverse arc with the same value cancels.

    So they sum to 0 if all arcs are listed both ways, and otherwise by a chance of 1 in 2^63.
    """
    tails, heads = tails.astype(np.int64), heads.astype(np.int64)
    mixed = np.zeros(len(tails), np.int64)
    parts = [np.minimum(tails, heads), np.maximum(tails, heads)]
    for part in parts if values is None else [values.astype(float).view(np.int64), *parts]:
        mixed = (mixed + part + 1) * 0x5851F42D4C957F2D
        mixed = (mixed ^ mixed >> 29 & (1 << 35) - 1) * 0x2545F4914F6CDD1D
        mixed ^= mixed >> 32 & (1 << 32) - 1
    return np.asarray((mixed | 1) * np.sign(heads - tails))


def is_mirrored(tails: Numbers, heads: Numbers, values: Numbers | None = None) -> bool:
    """Whether every arc is listed both ways, with the same value."""
    arrays = [tails, heads] if values is None else [tails, heads, values]
    sums = (imbalance(*(each[step] for each in arrays)).sum() for step in steps(len(tails)))
    return sum(map(int, sums)) % (1 << 64) == 0


def two_sides(left: Iterable[Any], right: Iterable[Any], edges: Edges) -> list[Any]:
    """Labels for a two-mode graph: one side, then the other, marked if they have any in common."""
    left, right = list(left), list(right)
    if set(map(str, left)).isdisjoint(map(str, right)):
        return [*left, *right]
    edges.details.append("the graph is two-mode (bipartite), so its sides are labelled L:x and R:x")
    return [*(f"L:{each}" for each in left), *(f"R:{each}" for each in right)]
