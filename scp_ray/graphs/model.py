"""A solvable graph together with its labels and the account of how it was read."""

import hashlib
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from scp_ray.errors import InputError
from scp_ray.graphs.labels import Labels, NumberLabels, find_label
from scp_solver.graph import Graph

_HASH_STEP = 1 << 20


class Guess(str):
    """A note that names the option for another reading. A known edge count makes it needless."""


@dataclass(frozen=True)
class Dropped:
    """What the input held that a simple undirected graph does not."""

    loops: int = 0
    repeats: int = 0  # an edge given again, in either direction
    directions: bool = False
    weights: bool = False  # or any other extra column


class Attributes(NamedTuple):
    """What the input says of some vertices, and of the edges among them, by vertex number."""

    vertices: dict[int, dict[str, Any]]
    edges: dict[tuple[int, int], dict[str, Any]]  # lower end first; of repeats, the first listed
    weight: str | None = None  # the edges' attribute that holds their weights


@dataclass(eq=False, repr=False)
class LabelledGraph:
    """A simple undirected graph whose vertices are numbered in the order of their labels."""

    graph: Graph
    labels: Labels
    format: str
    dropped: Dropped = field(default_factory=Dropped)
    notes: tuple[str, ...] = ()  # guesses and oddities: whoever reads the graph is to be told
    details: tuple[str, ...] = ()  # readings that the content settled: shown by `info`
    objects: Sequence[Any] | None = None  # the caller's own nodes, if it came from Python
    is_whole: bool = False  # whether the file would have shown that it was cut short
    known_sha256: str | None = None
    names: Sequence[str | None] | None = None  # by vertex, to show beside labels that are mere ids
    ends: str | None = None  # for a table, the columns that its edges run between
    left_out: tuple[str, ...] = ()  # the edges that their weights ruled out, in words
    tally: str = ""  # all that was read, as a sum of the edges and what else there was
    file_id: tuple[int, int] | None = None  # the device and inode of its file, if that is regular
    # Reads the input again, so that loading keeps no attributes. It does not hold on to the graph.
    find_attributes: Callable[[list[int]], Attributes] | None = None

    def __repr__(self) -> str:
        return f"LabelledGraph(n={self.n}, m={self.m}, format={self.format!r})"

    @property
    def n(self) -> int:
        return self.graph.n

    @property
    def m(self) -> int:
        return self.graph.m

    @property
    def sha256(self) -> str:
        """The hash of labels and edges that docs/formats.md defines, computed on first use."""
        if self.known_sha256 is None:
            self.known_sha256 = _hash_graph(self.graph, self.labels)
        return self.known_sha256

    @property
    def dropped_in_words(self) -> str:
        """What the edges had that a simple undirected graph has not."""
        had = {
            "directions": self.dropped.directions,
            "weights or other columns": self.dropped.weights,
        }
        return ", ".join(part for part, is_present in had.items() if is_present)

    @property
    def account(self) -> str:
        """One line: the format, the two columns, and what became of all that was read."""
        ends = f", edges between {self.ends}" if self.ends else ""
        dropped = self.dropped_in_words and f"dropped {self.dropped_in_words}"
        return "; ".join(filter(None, (self.format + ends, self.tally, dropped)))

    def attributes(self, vertices: Iterable[Any]) -> Attributes:
        """The attributes of these vertex numbers, and of the edges among them.

        This takes as long as reading the graph did, and raises InputError if its input has changed.
        """
        if self.find_attributes is None:
            return Attributes({}, {})
        return self.find_attributes(sorted(map(int, vertices)))

    def labels_of(self, indices: Iterable[Any]) -> list[Any]:
        """Strings as the file wrote them, or the caller's own node objects."""
        labels = self.labels if self.objects is None else self.objects
        return [labels[int(index)] for index in indices]

    def indices_of(self, labels: Iterable[Hashable]) -> list[int]:
        """The vertices with these labels; InputError names one that does not exist."""
        indices = []
        for label in labels:
            index = find_label(self.labels, label, self.objects)
            if index is None:
                raise InputError(f"the graph has no vertex labelled {label!r}")
            indices.append(index)
        return indices


def _hash_graph(graph: Graph, labels: Labels) -> str:
    digest = hashlib.sha256(b"N" if isinstance(labels, NumberLabels) else b"T")
    digest.update(len(labels).to_bytes(8, "little"))
    if isinstance(labels, NumberLabels):
        for start in range(0, len(labels), _HASH_STEP):
            part = labels.values[start : start + _HASH_STEP]
            numbers = np.arange(part.start, part.stop) if isinstance(part, range) else part
            digest.update(np.ascontiguousarray(numbers, "<i8").data)
    else:
        digest.update(np.ascontiguousarray(labels.starts, "<i8").data)
        digest.update(labels.text.data)
    digest.update(np.ascontiguousarray(graph.offsets, "<i8").data)
    digest.update(np.ascontiguousarray(graph.neighbors, "<i4").data)
    return digest.hexdigest()
