"""What solving one graph gives back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from scp_ray.api.found import Found, shared_and_other
from scp_ray.api.targets import refuse_overwriting, target
from scp_ray.api.views import changes, drawing, exporting, membership, notebook, table
from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.subgraph import induced_graph
from scp_ray.graphs.write.subgraph import to_networkx
from scp_ray.quantities import FileName
from scp_ray.results.record import Result
from scp_ray.run.request import Request
from scp_solver.checking.verifier import connectivity, is_connected
from scp_solver.graph import induced

if TYPE_CHECKING:
    from pathlib import Path

    import pyarrow as pa
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False)
class Solution(Found):
    """A set that has passed the independent verifier. Fields mean what they do in a record."""

    def to_networkx(self) -> Any:
        """The subgraph as a networkx graph on `vertices`, with its weights and attributes."""
        return to_networkx(self.subgraph, self.vertices)

    def draw(self, path: FileName | None = None, **looks: Unpack[drawing.Looks]) -> Figure:
        """A picture of the set with its missing edges; see `Solutions.draw`."""
        return Solutions([self]).draw(path, **looks)

    def export(self, path: FileName) -> None:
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

    def membership(self, path: FileName | None = None) -> list[dict[str, Any]]:
        """A row for each member of any set, and a column for each s with its groups' numbers.

        Args:
            path: Also write the table there, as .csv, .tsv or .json.
        """
        rows = membership.rows(self)
        if path is not None:
            membership.write(rows, self._safe(target(path, membership.SUFFIXES)))
        return rows

    def to_arrow(self, path: FileName | None = None) -> pa.Table:
        """A row for each set: whose it is, its size, bound, cohesion, mean weight and members.

        Args:
            path: Also write the table there, as .csv, .tsv or .parquet.
        """
        rows = table.to_arrow(self)
        if path is not None:
            table.write(rows, self._safe(target(path, table.SUFFIXES)))
        return rows

    def draw(self, path: FileName | None = None, **looks: Unpack[drawing.Looks]) -> Figure:
        """A matplotlib figure of the first 16 sets: a panel for each, or one map of them all.

        Args:
            path: Also save it there, as .png, .pdf or .svg.
            looks: `context`, the graph that was solved, adds their neighbours. `color_by` is a
                vertex attribute's name, or a mapping from vertices to values. `ax` is the axes to
                draw on. Each makes it a map, but for `ax` alone with a single set.
        """
        file = None if path is None else self._safe(target(path, drawing.SUFFIXES))
        return drawing.draw(self, file, **looks)

    def export(self, path: FileName) -> None:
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


class Describer:
    """Makes solutions of verified results. They hold on to the whole graph until `let_go`."""

    def __init__(self, graph: LabelledGraph) -> None:
        self._graph, self._measured = graph, dict[tuple[int, ...], dict[str, Any]]()

    def measure(self, result: Result) -> dict[str, Any]:
        """The fields that follow from the members alone."""
        graph, members = self._graph, tuple(result.members or ())
        if members not in self._measured:
            group = induced(graph.graph, np.array(members, np.int32))
            measured = connectivity(group)
            self._measured[members] = {
                "names": graph.names and [graph.names[v] or graph.labels[v] for v in members],
                "connectivity": measured,
                "connected": bool(measured) or is_connected(group),
                "missing_edges": group.n * (group.n - 1) // 2 - group.m,
            }
        return self._measured[members]

    def solution(self, request: Request, result: Result, **own: Any) -> Solution:
        asked: dict[str, Any] = {
            "s": request.s,
            "solver": request.solver,
            "problem": request.problem.name,
            "containing": tuple(self._graph.labels_of(request.required)),
            "connected_only": request.connected,
            "max_overlap": request.max_overlap,
        }
        own["vertices"] = list(result.vertices or ())  # a caller may change it
        solution = Solution(**vars(result) | asked | self.measure(result) | own)
        object.__setattr__(solution, "_around", (self._graph, result.members))
        return solution

    def let_go(self, solutions: Sequence[Solution]) -> None:
        """They now share the part on all their members, whose attributes are read only once."""
        union = sorted({vertex for each in solutions for vertex in each.members or ()})
        around = induced_graph(self._graph, np.array(union, np.int32))
        place_of = {vertex: place for place, vertex in enumerate(union)}
        for each in solutions:
            places = list(map(place_of.__getitem__, each.members or ()))
            object.__setattr__(each, "_around", (around, places))
