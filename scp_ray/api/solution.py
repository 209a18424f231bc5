"""What solving one graph gives back."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from scp_ray.api.views import changes, drawing, exporting, membership, notebook
from scp_ray.errors import InputError
from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.write.subgraph import to_networkx
from scp_ray.results.record import Status
from scp_solver.problems import PROBLEMS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _WithSubgraph:
    """Keeps the subgraph in a slot, so that a solution's `vars` and `asdict` are plain data."""

    __slots__ = ("_subgraph",)
    _subgraph: LabelledGraph

    @property
    def subgraph(self) -> LabelledGraph:
        """The members, in the order of `vertices`, with their edges, names and attributes."""
        if not hasattr(self, "_subgraph"):
            raise InputError("this solution was not returned by a search, so its edges are unknown")
        return self._subgraph

    def __setstate__(self, state: Any) -> None:  # pickle's own way cannot fill a frozen slot
        for part in state if isinstance(state, tuple) else [state]:
            for name, value in part.items():
                object.__setattr__(self, name, value)


@dataclass(frozen=True, kw_only=True)
class Solution(_WithSubgraph):
    """A set that has passed the independent verifier. Fields mean what they do in a record."""

    s: int
    solver: str
    problem: str
    status: Status
    size: int
    vertices: list[Any]
    """A file's labels as strings, or the caller's own node objects."""
    upper_bound: int
    connectivity: int | None
    """The fewest members whose removal disconnects the rest, or leaves only one.

    None for a set of thousands on which measuring it would take more than a few seconds.
    """
    missing_edges: int
    """The number of pairs of members that are not adjacent."""
    solve_seconds: float
    heuristic_seconds: float | None = field(repr=False)
    initial_size: int | None = field(repr=False)
    reduced_n: int | None = field(repr=False)
    reduced_m: int | None = field(repr=False)
    nodes: int = field(repr=False)
    verified: bool = field(repr=False)
    message: str | None = field(repr=False)
    names: list[str] | None = field(default=None, repr=False)
    """The members' names, where the graph has names beside its labels."""
    containing: tuple[Any, ...] = field(default=(), repr=False)
    """The vertices that it was required to hold."""
    rank: int = field(default=1, repr=False)
    """Its place among the sets of `solve_top`, from 1."""
    tie: int | None = field(default=None, repr=False)
    """Its place among the sets of `solve_all`, from 1."""
    complete: bool | None = field(default=None, repr=False)
    """From `solve_all`: whether no largest set exists but those listed."""
    cpus: int = field(default=1, repr=False)
    """The most threads that any of its sittings had."""
    sittings: int = field(default=1, repr=False)
    certified: bool = field(default=False, repr=False)
    """Whether a certificate of the optimum was written, and passed the checker."""
    certified_bound: int | None = field(default=None, repr=False)
    """The upper bound that the certificate proves, if one was written."""

    @classmethod
    def of(cls, subgraph: LabelledGraph, **fields: Any) -> Solution:
        """The solution whose members make up `subgraph`."""
        solution = cls(**fields)
        object.__setattr__(solution, "_subgraph", subgraph)
        return solution

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no larger set exists."""
        return self.status == "optimal"

    @property
    def trivial(self) -> bool:
        """Whether any set of this size would do, whatever its edges."""
        return PROBLEMS[self.problem].allowance(self.size) <= self.s

    def to_networkx(self) -> Any:
        """The subgraph as a networkx graph on `vertices`, with its weights and attributes."""
        return to_networkx(self.subgraph, self.vertices)

    def draw(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """A picture of the set with its missing edges; see `Solutions.draw`."""
        return Solutions([self]).draw(path)

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write the members or their subgraph; see `Solutions.export`."""
        Solutions([self]).export(path)

    def _repr_html_(self) -> str | None:
        return notebook.solution_html(self) if hasattr(self, "_subgraph") else None


class Solutions(list[Solution]):
    """A list of solutions of one graph that can be compared, drawn and exported together."""

    @property
    def complete(self) -> bool:
        """Whether these came from `solve_all`, and it left out no largest set."""
        return all(solution.complete for solution in self)

    @property
    def in_all(self) -> list[Any]:
        """The vertices that are in every one of these sets."""
        return membership.shared_and_other(self)[0]

    @property
    def in_some(self) -> list[Any]:
        """The vertices that are in some of these sets, but not in all."""
        return membership.shared_and_other(self)[1]

    def table(self) -> list[dict[str, Any]]:
        """A row for each set: its size, connectivity and overlap with that of the previous s."""
        return changes.rows(self)

    def membership(self, path: str | os.PathLike[str] | None = None) -> list[dict[str, Any]]:
        """A row for each member of any set, and a column for each s with its groups' numbers.

        Args:
            path: Also write the table there, as .csv, .tsv or .json.
        """
        rows = membership.rows(self)
        if path is not None:
            membership.write(rows, exporting.target(path, membership.SUFFIXES))
        return rows

    def draw(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """A matplotlib figure with a panel for each of the first 16 sets.

        Args:
            path: Also save it there, as .png, .pdf or .svg.
        """
        return drawing.draw(
            self, None if path is None else exporting.target(path, drawing.SUFFIXES)
        )

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write a file for each set. Several are named by what tells them apart: group-s3-2.txt.

        Args:
            path: Ends in .txt or .json for the members, or in .graphml, .gml, .net, .csv,
                .tsv or .edges for their subgraph with its weights and attributes.
        """
        targets = exporting.paths(self, exporting.target(path, exporting.SUFFIXES))
        for solution, target in zip(self, targets, strict=True):
            exporting.write(solution, target)

    def _repr_html_(self) -> str:
        return notebook.solutions_html(self)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, or a notebook's stop button, ended a search. It carries what had been found.

    Attributes:
        solution: The best set so far of the search that was stopped.
        solutions: That one, after the earlier ones of `solve_top` or `solve_all`.
    """

    def __init__(self, solutions: list[Solution]) -> None:
        self.solutions = Solutions(solutions)
        self.solution = solutions[-1]
        super().__init__(
            f"the best set so far has {self.solution.size} vertices; it is this error's `solution`"
        )
