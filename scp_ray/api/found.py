"""One set of an answer, as plain data."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from scp_ray.errors import InputError
from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.subgraph import induced_graph
from scp_ray.results.record import Result
from scp_solver.problems import PROBLEMS

_SHOWN = (
    *("s", "solver", "problem", "status", "size", "vertices", "upper_bound"),
    *("connectivity", "missing_edges", "solve_seconds"),
)


class _WithSubgraph:
    """Keeps the graph in a slot, so that a solution's `vars` and `asdict` are plain data."""

    __slots__ = ("_around",)
    _around: tuple[LabelledGraph, list[int]]

    def __setstate__(self, state: Any) -> None:  # pickle's own way cannot fill a frozen slot
        for part in state if isinstance(state, tuple) else [state]:
            for name, value in part.items():
                object.__setattr__(self, name, value)


@dataclass(frozen=True, kw_only=True, repr=False)
class Found(Result, _WithSubgraph):
    """A set that has passed the independent verifier. Fields mean what they do in a record."""

    s: int
    solver: str
    problem: str
    size: int = 0
    vertices: list[Any] = field(default_factory=list)
    """A file's labels as strings, or the caller's own node objects."""
    upper_bound: int = 0
    solve_seconds: float = 0.0
    nodes: int = 0
    connectivity: int | None
    """The fewest members whose removal disconnects the rest, or leaves only one.

    None for a set of thousands on which measuring it would take more than a few seconds.
    """
    connected: bool = True
    """Whether a path inside the set joins every two members."""
    connected_only: bool = False
    """Whether only connected sets counted, so that `optimal` and `upper_bound` speak of those."""
    missing_edges: int
    """The number of pairs of members that are not adjacent."""
    names: list[str] | None = None
    """The members' names, where the graph has names beside its labels."""
    containing: tuple[Any, ...] = ()
    """The vertices that it was required to hold."""
    rank: int = 1
    """Its place among the sets of `solve_top`, from 1."""
    max_overlap: float = 0.0
    """The part of its members that it was allowed to share with any set of an earlier rank."""
    tie: int | None = None
    """Its place among the sets of `solve_all`, from 1."""
    complete: bool | None = None
    """From `solve_all`: whether no largest set exists but those listed."""
    certified_bound: int | None = None
    """The upper bound that the certificate proves, if one was written."""

    def __repr__(self) -> str:
        shown = (f"{name}={getattr(self, name)!r}" for name in _SHOWN)
        return f"{type(self).__name__}({', '.join(shown)})"

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no larger set exists."""
        return self.status == "optimal"

    @property
    def trivial(self) -> bool:
        """Whether any set of this size would do, whatever its edges."""
        is_allowed = PROBLEMS[self.problem].allowance(self.size) <= self.s
        return is_allowed and not (self.connected_only and self.size > 1)

    @property
    def density(self) -> float | None:
        """The part of the pairs of members that are adjacent."""
        pairs = self.size * (self.size - 1) // 2
        return 1 - self.missing_edges / pairs if pairs else None

    @property
    def surroundings(self) -> tuple[LabelledGraph, list[int]]:
        """A graph that it may share with other solutions, and the place there of each member."""
        if not hasattr(self, "_around"):
            raise InputError("this solution was not returned by a search, so its edges are unknown")
        return self._around

    @property
    def subgraph(self) -> LabelledGraph:
        """The members, in the order of `vertices`, with their edges, names and attributes."""
        graph, places = self.surroundings
        return graph if graph.n == self.size else induced_graph(graph, np.array(places, np.int32))


def shared_and_other(sets: Sequence[Found]) -> tuple[list[Any], list[Any]]:
    """The vertices in all of the sets, and those in only some."""
    counts = Counter(vertex for each in sets for vertex in each.vertices)
    shared = [vertex for vertex, count in counts.items() if count == len(sets)]
    return shared, [vertex for vertex, count in counts.items() if count < len(sets)]
