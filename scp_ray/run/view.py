"""The graph that a solver sees: without the excluded vertices, and in the seed's order."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from scp_ray.graphs.model import LabelledGraph
from scp_ray.run.request import Request
from scp_solver.arrays import Vertices
from scp_solver.graph import Graph, induced


class View(NamedTuple):
    graph: Graph
    originals: Vertices | None
    """The original number of each vertex, unless they are the same."""
    required: tuple[int, ...]

    def of_request(self, request: Request) -> Request:
        """`request` as the solver gets it."""
        seed = request.options.seed if request.seed is None else request.seed
        if (self.required, seed) == (request.options.required, request.options.seed):
            return request
        return replace(request, options=replace(request.options, required=self.required, seed=seed))

    def in_original(self, members: Sequence[int]) -> Sequence[int]:
        return members if self.originals is None else sorted(self.originals[list(members)].tolist())


# A split search asks for the same view at every turn, and the solver knows a graph by identity.
_latest: WeakKeyDictionary[LabelledGraph, tuple[object, View]] = WeakKeyDictionary()


def view_of(request: Request, graph: LabelledGraph) -> View:
    if not request.excluded and request.seed is None:
        return View(graph.graph, None, request.options.required)
    asked = request.excluded, request.seed, request.options.required
    known = _latest.pop(graph, None)
    if not known or known[0] != asked:
        del known  # two copies of a large graph need not fit
        known = asked, _derived(request, graph.graph)
    _latest[graph] = known
    return known[1]


def _derived(request: Request, graph: Graph) -> View:
    originals = np.arange(graph.n, dtype=np.int32)
    if request.excluded:
        originals = np.delete(originals, request.excluded)
        graph = induced(graph, originals)
    if request.seed is not None:
        from scp_ray.run.renumbering import renumbered

        graph, order = renumbered(graph, request.seed)
        originals = originals[order]
    required = np.flatnonzero(np.isin(originals, request.options.required))
    return View(graph, originals, tuple(required.tolist()))
