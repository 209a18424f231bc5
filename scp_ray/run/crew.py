"""What a listing is asked, and the cores of this process that take its turns."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property

from scp_ray.run.request import Request
from scp_solver.graph import Graph
from scp_solver.listing import CheckedLister, layout_for
from scp_solver.model.layout import Layout
from scp_solver.units.listing import ANY_NUMBER, Errand, Harvest


@dataclass(frozen=True, kw_only=True)
class ListRequest(Request):
    min_size: int
    limit: int = ANY_NUMBER
    checks_all: bool = False


class Crew(ExitStack):
    """One core is the caller's own thread. Load the kernels first."""

    longest_turn_seconds = 0.2

    def __init__(self, request: ListRequest, graph: Graph) -> None:
        super().__init__()
        self.request, self._graph = request, graph
        self._pool = self.enter_context(ThreadPoolExecutor(request.threads, "listing"))
        self._idle: list[CheckedLister] = []

    @property
    def size(self) -> int:
        """How many turns can be taken at a time."""
        return self.request.threads

    @cached_property
    def own(self) -> CheckedLister:
        """For the caller's thread."""
        return self._new_lister()

    def start(self, errand: Errand) -> Future[Harvest]:
        if self.size == 1:
            turn: Future[Harvest] = Future()
            turn.set_result(self.own.take_turn(errand))
            return turn
        idle = self._idle[:]  # other threads only add to it
        lister = max(idle, key=lambda each: each.left == errand.units, default=None)
        if lister:
            self._idle.remove(lister)
        return self._pool.submit(self._take_turn, lister or self._new_lister(), errand)

    def loss_of(self, turn: Future[Harvest]) -> str | None:
        """Why a turn that has ended was lost, if that was no fault of its own."""
        return None

    def abandon(self, turn: Future[Harvest]) -> None:
        turn.cancel()

    @cached_property
    def _layout(self) -> Layout:
        return layout_for(self.request, self._graph)

    def _new_lister(self) -> CheckedLister:
        request = self.request
        return CheckedLister(request, self._layout, request.min_size, request.checks_all)

    def _take_turn(self, lister: CheckedLister, errand: Errand) -> Harvest:
        harvest = lister.take_turn(errand)
        self._idle.append(lister)
        return harvest
