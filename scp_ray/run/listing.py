"""Every largest set, once one of them is proved largest."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from scp_ray.graphs.model import LabelledGraph
from scp_ray.run.in_thread import POLL_SECONDS, Progress, Watcher, watch_thread
from scp_ray.run.outcome import INTERRUPTED, Claim, Outcome, Stop, judge
from scp_ray.run.request import Request
from scp_solver.arrays import Vertices
from scp_solver.result import read_result
from scp_solver.run import list_largest
from scp_solver.runtime.state import new_state

_GRACE_SECONDS = 1.0  # after the deadline or Ctrl-C, for verifying what was listed by then
_NO_PROOF = "sets are listed only once their size is proved the largest"
_FULL = "more exist, but the limit was reached"
_LATE = "the listing ran out of time"
_STOPPED = "the listing was interrupted"
_TOO_SMALL = Stop("feasible", "a listed set is smaller than the largest")


class Ties:
    """Up to `limit` sets as large as `best`, which comes first, in what is left of the time.

    Each is verified as it is taken. That, and the caller's work between two sets, counts against
    the time limit too, so `gap` is final only after the last one.
    """

    def __init__(
        self, request: Request, graph: LabelledGraph, best: Outcome, limit: int, watcher: Watcher
    ) -> None:
        self._request, self._graph, self._best, self._watcher = request, graph, best, watcher
        self._started: float = time.monotonic() - best.measures["solve_seconds"]
        self._fault: str | None = None
        self.sets: list[Vertices] = [np.array(best.members, np.int32)]
        self.interrupted = best.interrupted
        self.gap: str | None = None
        """Why the list is incomplete, if it is."""
        if best.status != "optimal":
            self.gap = _NO_PROOF
        elif best.size and best.interrupted:
            self.gap = _STOPPED
        elif best.size:
            self._list(limit)

    def __iter__(self) -> Iterator[Outcome]:
        best, deadline, watched = self._best, self._request.options.seconds, self._seconds()
        yield Outcome("error", self._fault) if self._fault else best
        deadline = self._seconds() if self.interrupted else max(deadline, self._seconds())
        for members in self.sets[1:]:
            if not self.interrupted and self._seconds() > watched + POLL_SECONDS:
                try:
                    self._watch()
                except KeyboardInterrupt:
                    self.interrupted, deadline = True, min(deadline, self._seconds())
                watched = self._seconds()
            if self._seconds() > deadline + _GRACE_SECONDS:
                self.gap = _STOPPED if self.interrupted else _LATE
                return
            claim = Claim(_TOO_SMALL, len(members), members.tolist(), best.size, best.measures)
            outcome = judge(self._request, self._graph, claim)
            yield outcome if outcome.status == "optimal" else Outcome("error", outcome.message)

    def _list(self, limit: int) -> None:
        request, best, state = self._request, self._best, new_state(self._graph.n)
        spent = best.measures["solve_seconds"]
        options = replace(
            request.options, seconds=max(request.options.seconds - spent, 0), threads=1
        )
        # One more than the limit, to tell a list that is full from one that is complete.
        asked = (self._graph.graph, request.s, len(best.members), limit + 1)
        work = partial(list_largest, request.solver, *asked, state, options)
        listing, stop = watch_thread(request.solver, work, state, lambda _: self._watch())
        ended, self.interrupted = read_result(state), stop == INTERRUPTED
        total = {
            "solve_seconds": spent + ended.seconds,
            "nodes": best.measures["nodes"] + ended.nodes,
        }
        self._best = replace(best, measures=best.measures | total)

        sets = (np.sort(members).astype(np.int32) for members in (listing.sets if listing else ()))
        listed = {members.tobytes(): members for members in sets}
        others = [each for each in listed.values() if not np.array_equal(each, self.sets[0])]
        self.sets += others[: limit - 1]
        if listing and listing.complete and len(others) == len(listed):
            self._fault = "a list said to be complete lacks a largest set"
        elif len(others) >= limit:
            self.gap = _FULL
        elif listing and listing.complete:
            self.gap = None
        elif stop:
            self.gap = _STOPPED if self.interrupted else "the listing ran out of memory"
        else:
            self.gap = _LATE if ended.interrupted else "a part is too large to list"

    def _seconds(self) -> float:
        return time.monotonic() - self._started

    def _watch(self) -> None:
        size = len(self._best.members)
        self._watcher(Progress(size, size, self._seconds()))
