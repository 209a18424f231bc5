"""The graph that a solver sees: without the excluded vertices, and in the seed's order."""

from dataclasses import replace

import numpy as np

from scp_ray.graphs.model import LabelledGraph
from scp_ray.results.record import Result
from scp_ray.run.judging import judge
from scp_ray.run.request import Request
from scp_solver.arrays import Vertices
from scp_solver.graph import induced
from scp_solver.units.remainder import Remainder
from scp_solver.units.turn import Turn


class View:
    """`graph` and `request` are in the solver's vertex numbers."""

    def __init__(self, request: Request, whole: LabelledGraph) -> None:
        self.graph, self.request = whole.graph, request
        self.whole, self._asked = whole, request
        self._originals: Vertices | None = None
        if not request.excluded and request.seed is None:
            return
        originals = np.delete(np.arange(whole.n, dtype=np.int32), request.excluded)
        if request.excluded:
            self.graph = induced(self.graph, originals)
        if request.seed is not None:
            from scp_ray.run.renumbering import renumbered

            self.graph, order = renumbered(self.graph, request.seed)
            originals = originals[order]
        required = np.flatnonzero(np.isin(originals, request.required))
        self.request = replace(request, required=tuple(required.tolist()))
        self._originals = originals

    def opened(self, turn: Turn) -> Turn:
        """A search's first turn starts from the request's initial set, if that is one."""
        initial = self.request.initial
        if turn.start or not initial or not self.request.accepts(self.graph, initial):
            return turn
        return replace(turn, start=Remainder.of_set(initial, self.graph.n))

    def judged(self, found: Result, cut_off: bool = False) -> Result:
        if found.members and self._originals is not None:
            found = replace(found, members=sorted(self._originals[list(found.members)].tolist()))
        return judge(self._asked, self.whole, found, cut_off)
