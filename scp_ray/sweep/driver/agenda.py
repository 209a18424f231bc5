"""Which run gets the next part of a budget, and how large a part.

Every run has a short try. Then the one that seems cheapest to finish goes first, in sittings that
grow, so that a wrong estimate wastes little. A run that the budget cannot finish competes only
while its set or bound improves. What no proof can use is shared evenly among those.
"""

import heapq
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from scp_ray.results.budget import Budget
from scp_ray.results.graph_finder import GraphKey
from scp_ray.results.record import Record, Run
from scp_ray.run.checkpoint import Checkpoint
from scp_ray.run.request import Request
from scp_ray.sweep.driver.jobs import Job, SharedGraph
from scp_solver.units.remainder import Remainder

_FIRST_SHARE, _LONGEST_FIRST_SECONDS = 0.15, 60.0  # of the budget, for all first tries; of one
_SHORTEST_SECONDS = 0.05  # of a sitting
_OVERRUN_SECONDS = 0.03  # of a sitting: forking, and noticing its end
_GROWTH = 4  # of a run's time from one sitting to the next, at most
_UNKNOWN = 10  # times its time so far is what a run without an estimate seems to need
_IMPROVING = 50  # times its length is what a sitting for a better set or bound is ranked at
_BOUND_SECONDS = 4.0  # the strong bounds begin anew in each sitting, and need one as long as this
_SHORTEST_PROOF_SECONDS = 0.5  # of a try, which may have to start a prover first
_PROOF_PER_SEARCH = 8  # seconds of writing and checking, roughly
_FINDING = 0.75  # of the time until the best set, which a proof does not spend again

_TRY, _PROMISING, _HOPELESS = range(3)


@dataclass(eq=False)
class Prospect:
    """A run that is due, or with an `optimum` its certificate, and what it has been through."""

    graph: GraphKey
    run: Run
    request: Request
    optimum: Record | None = None
    had: float = 0.0
    """The longest limit that it has run into."""
    longest: float = 0.0
    """Of its sittings in this command."""
    saved: Remainder | None = None
    """Without its units, and by the CPU clock."""
    guess: float = 0.0
    """At what its units need, even if no sample supports that."""

    def note(self, checkpoint: Checkpoint | None) -> None:
        left = checkpoint and checkpoint.remainder.charged(0, checkpoint.cpu_seconds)
        self.saved = left and replace(left, frontier=None)
        self.guess = left.guessed_seconds if left else 0.0

    @property
    def start(self) -> float:
        """The time that its next sitting goes on from."""
        return self.saved.seconds if self.saved else 0.0

    @property
    def cost(self) -> float:
        """The CPU time that it seems to need."""
        if optimum := self.optimum:
            finding = _FINDING * (optimum.seconds_to_best or 0.0)
            searched = ((optimum.solve_seconds or 0.0) - finding) * (optimum.cpus or 1)
            return max(_PROOF_PER_SEARCH * searched, _GROWTH * self.had)
        if self.saved and self.saved.estimate:
            return self.saved.estimate.cpu_seconds_left
        return max(_GROWTH * self.guess, _UNKNOWN * self.had)

    @property
    def to_improve(self) -> float:
        """The length of a sitting that is likely to better its set or bound, or infinite."""
        if not self.saved:
            return math.inf
        if self.saved.trace and self.saved.trace[-1][0] > self.start / 2:
            return self.had
        return _BOUND_SECONDS if max(self.longest, self.had / 2) < _BOUND_SECONDS else math.inf


class Sitting(NamedTuple):
    prospect: Prospect
    limit: float
    length: float
    claim: float
    """The part of the budget that is kept for it: also what its further sittings may need."""


MakeJob = Callable[[Prospect, Request, SharedGraph], Job]


class Agenda:
    """Of equal `prospects`, the earlier goes first. Under an endless budget, each has one try."""

    def __init__(self, budget: Budget, prospects: list[Prospect], make_job: MakeJob) -> None:
        self.budget, self._make_job = budget, make_job
        self.open = dict.fromkeys(prospects)  # a set: those that more time might finish
        self._settled = budget.spent
        self._graphs: dict[GraphKey, SharedGraph | None] = {}
        self._running: dict[Job, Sitting] = {}
        even = _FIRST_SHARE * budget.seconds / max(len(prospects), 1)
        self._first = min(max(even, _SHORTEST_SECONDS), _LONGEST_FIRST_SECONDS)
        self._places, self._queue = count(), list[tuple[int, float, int, Prospect]]()
        for prospect in prospects:
            self._enter(prospect)

    def graphs(self) -> list[GraphKey]:
        """In the order in which they are needed."""
        return list(dict.fromkeys(prospect.graph for *_, prospect in sorted(self._queue)))

    @property
    def wants_graph(self) -> bool:
        return (
            not self.is_spent and bool(self._queue) and self._queue[0][-1].graph not in self._graphs
        )

    @property
    def is_spent(self) -> bool:
        """Whether nothing more will start."""
        return not self._running and not (self._queue and self._free >= _SHORTEST_SECONDS)

    def arrive(self, key: GraphKey, graph: SharedGraph | None) -> None:
        """None if it cannot be had."""
        self._graphs[key] = graph

    def next_jobs(self, slots: int) -> list[Job]:
        jobs = []
        while self._queue and (free := self._free) >= _SHORTEST_SECONDS:
            tier, key, place, prospect = self._queue[0]
            if (rank := self._rank(prospect)) != (tier, key):  # less of the budget is left by now
                heapq.heapreplace(self._queue, (*rank, place, prospect))
                continue
            is_full = len(self._running) >= slots * (2 if tier == _TRY else 1)
            if (
                is_full
                or self._must_wait(prospect, tier, free)
                or prospect.graph not in self._graphs
            ):
                break
            heapq.heappop(self._queue)
            if not (graph := self._graphs[prospect.graph]):
                del self.open[prospect]
            elif job := self._start(prospect, graph, tier, free):
                jobs.append(job)
        return jobs

    def settle(self, job: Job, record: Record) -> bool:
        """Whether it may get more time."""
        if not (sitting := self._running.pop(job, None)):
            return False
        prospect = sitting.prospect
        self._settled += max((record.cpu_seconds or job.seconds) - prospect.start, 0.0)
        if all(other.shared is not job.shared for other in self._running):
            job.shared.pieces = None  # all graphs together need not fit into Ray's store
        if record.status != "timeout":
            del self.open[prospect]
            return False
        prospect.longest = max(prospect.longest, sitting.length)
        prospect.note(job.checkpoint)
        prospect.had = max(sitting.limit, prospect.start)
        if may_go_on := prospect.had < prospect.request.seconds:
            self._enter(prospect)
        return may_go_on

    def account(self) -> Budget:
        """What is spent by now. A kill would lose the running sittings, so they count as well."""
        self.budget.spent = self._settled
        for job, (prospect, limit, *_) in self._running.items():
            reached = max(job.seconds, time.time() - (job.running_since or math.inf))
            self.budget.spent += max(min(reached, limit) - prospect.start, 0.0)
        return self.budget

    @property
    def _left(self) -> float:
        return self.budget.seconds - self._settled

    @property
    def _free(self) -> float:
        claims = (sitting.claim + _OVERRUN_SECONDS for sitting in self._running.values())
        return self._left - sum(claims) - _OVERRUN_SECONDS

    def _must_wait(self, prospect: Prospect, tier: int, free: float) -> bool:
        """An idle CPU costs nothing, and the running sittings may show a better use of time."""
        if tier == _TRY or prospect.optimum or not self._running:
            return False
        if prospect.cost / 2 <= self._left:
            return free < prospect.cost / 2
        return any(sitting.prospect.had < self._first / 2 for sitting in self._running.values())

    def _enter(self, prospect: Prospect) -> None:
        heapq.heappush(self._queue, (*self._rank(prospect), next(self._places), prospect))

    def _rank(self, prospect: Prospect) -> tuple[int, float]:
        if prospect.had < self._first / 2 and not prospect.optimum:
            return _TRY, 0.0
        cost = prospect.cost if prospect.cost / 2 <= self._left else math.inf
        key = min(cost, _IMPROVING * prospect.to_improve)
        return (_PROMISING, key) if key < math.inf else (_HOPELESS, prospect.had)

    def _start(self, prospect: Prospect, graph: SharedGraph, tier: int, free: float) -> Job | None:
        request, start, had = prospect.request, prospect.start, max(prospect.had, prospect.start)
        if self.budget.seconds == math.inf:
            job = self._make_job(prospect, request, graph)
            self._running[job] = Sitting(prospect, request.seconds, 0.0, 0.0)
            return job
        needs = 2 * prospect.cost if tier != _TRY and prospect.cost / 2 <= self._left else 0.0
        growth = math.inf if prospect.optimum else (_GROWTH - 1) * had
        more = max(min(needs, growth), 0 if tier == _TRY else had, self._first)
        if prospect.optimum:
            more = max(more, _SHORTEST_PROOF_SECONDS)
        elif tier == _PROMISING and not needs:
            more = max(more, prospect.to_improve)
        length = min(more + (had - start), free)
        limit = min(start + length, request.seconds)
        if limit <= prospect.had and not start:  # it would only repeat an earlier try
            return None
        sitting = replace(request, seconds=limit, clock="cpu", split=request.split and tier != _TRY)
        if (job := self._make_job(prospect, sitting, graph)).seconds < start / 2:
            prospect.had, prospect.saved, prospect.guess = 0.0, None, 0.0  # of no use after all
            self._enter(prospect)
            return None
        self._running[job] = Sitting(prospect, limit, length, max(length, min(needs, free)))
        return job
