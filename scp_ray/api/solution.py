"""What solving one graph gives back."""

from __future__ import annotations

import os
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from scp_ray.api.found import Found, shared_and_other
from scp_ray.api.targets import refuse_overwriting, target
from scp_ray.api.views import changes, drawing, exporting, membership, notebook
from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.subgraph import induced_graph
from scp_ray.graphs.write.subgraph import to_networkx
from scp_ray.results.record import Result
from scp_ray.run.request import Request
from scp_solver.checking.verifier import connectivity
from scp_solver.graph import Graph, induced

if TYPE_CHECKING:
    from pathlib import Path

    from matplotlib.figure import Figure

Measured = tuple[Result, int | None, int]  # a set with its connectivity and its missing edges


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution(Found):
    """A set that has passed the independent verifier. Fields mean what they do in a record."""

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
        return notebook.solution_html(self) if hasattr(self, "_around") else None


class Solutions(list[Solution]):
    """A list of solutions of one graph that can be compared, drawn and exported together."""

    @property
    def complete(self) -> bool:
        """Whether these came from `solve_all`, and it left out no largest set."""
        return all(solution.complete for solution in self)

    @property
    def in_all(self) -> list[Any]:
        """The vertices that are in every one of these sets."""
        return shared_and_other(self)[0]

    @property
    def in_some(self) -> list[Any]:
        """The vertices that are in some of these sets, but not in all."""
        return shared_and_other(self)[1]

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
            membership.write(rows, self._safe(target(path, membership.SUFFIXES)))
        return rows

    def draw(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """A matplotlib figure with a panel for each of the first 16 sets.

        Args:
            path: Also save it there, as .png, .pdf or .svg.
        """
        return drawing.draw(
            self, None if path is None else self._safe(target(path, drawing.SUFFIXES))
        )

    def export(self, path: str | os.PathLike[str]) -> None:
        """Write a file for each set. Several are named by what tells them apart: group-s3-2.txt.

        Args:
            path: Ends in .txt or .json for the members, or in .graphml, .gml, .net, .csv,
                .tsv or .edges for their subgraph with its weights and attributes.
        """
        paths = list(map(self._safe, exporting.paths(self, target(path, exporting.SUFFIXES))))
        for solution, own in zip(self, paths, strict=True):
            exporting.write(solution, own)

    def _safe(self, path: Path) -> Path:
        if path.exists():
            for input_id in {each._around[0].file_id for each in self if hasattr(each, "_around")}:
                refuse_overwriting(path, input_id)
        return path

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


def sound(request: Request, result: Result) -> Result:
    if result.status == "error":
        raise RuntimeError(f"{result.message}; this is a bug in {request.solver}")
    return result


def measured(graph: Graph, result: Result) -> Measured:
    """`graph` is the whole one, or the part of it on the members."""
    is_group = graph.n == result.size
    group = graph if is_group else induced(graph, np.array(result.members, np.int32))
    return result, connectivity(group), group.n * (group.n - 1) // 2 - group.m


def solutions_of(
    graph: LabelledGraph,
    request: Request,
    best: Result,
    ties: Sequence[Measured],
    rank: int,
    gap: str | None,
    certified_bound: int | None,
) -> Solutions:
    """The sets of one answer: `best`, and its `ties`. `gap` is why some of those are left out."""
    ties = sorted(ties, key=lambda each: list(each[0].members or ()))
    # The whole graph's attributes are gone through once, however many sets there are.
    union = sorted(set(best.members or ()).union(*(each.members or () for each, *_ in ties)))
    around, solutions = induced_graph(graph, np.array(union, np.int32)), Solutions()
    sets = [measured(graph.graph if ties else around.graph, best), *ties]
    shared: dict[str, Any] = vars(best) | {
        "s": request.s,
        "solver": request.solver,
        "problem": request.problem.name,
        "containing": tuple(graph.labels_of(request.required)),
        "rank": rank,
        "message": best.message or gap,
        "complete": not gap if request.ties else None,
        "certified": certified_bound == best.size,
        "certified_bound": certified_bound,
    }
    for place, (result, connected, missing) in enumerate(sets, 1):
        members = result.members or ()
        own: dict[str, Any] = {
            "members": members,
            "vertices": result.vertices,
            "names": graph.names and [graph.names[v] or graph.labels[v] for v in members],
            "connectivity": connected,
            "missing_edges": missing,
            "tie": place if request.ties else None,
        }
        solutions.append(solution := Solution(**shared | own))
        places = np.array([bisect_left(union, vertex) for vertex in members], np.int32)
        object.__setattr__(solution, "_around", (around, places))
    return solutions
