"""The graph that a solver sees: without the excluded vertices, and in the seed's order."""

from dataclasses import replace

import numpy as np

from scp_ray.graphs.model import LabelledGraph
from scp_ray.results.record import Result
from scp_ray.run.judging import judge
from scp_ray.run.request import Request
from scp_solver.arrays import Vertices
from scp_solver.graph import induced


class View:
    """`graph` and `request` are in the solver's vertex numbers.

    The request's initial set has those already, and is dropped unless it passes the verifier.
    """

    def __init__(self, request: Request, whole: LabelledGraph) -> None:
        self.graph, self.request = whole.graph, request
        self.whole, self._asked = whole, request
        self._originals: Vertices | None = None
        if request.excluded or request.seed is not None:
            self._renumber(request)
        if request.initial and not self.request.accepts(self.graph, request.initial):
            self.request = replace(self.request, initial=())

    def _renumber(self, request: Request) -> None:
        originals = np.delete(np.arange(self.whole.n, dtype=np.int32), request.excluded)
        if request.excluded:
            self.graph = induced(self.graph, originals)
        if request.seed is not None:
            from scp_ray.run.renumbering import renumbered

            self.graph, order = renumbered(self.graph, request.seed)
            originals = originals[order]
        required = np.flatnonzero(np.isin(originals, request.required))
        self.request = replace(request, required=tuple(required.tolist()))
        self._originals = originals

    def judged(self, found: Result, cut_off: bool = False) -> Result:
        if found.members and self._originals is not None:
            found = replace(found, members=sorted(self._originals[list(found.members)].tolist()))
        return judge(self._asked, self.whole, found, cut_off)
