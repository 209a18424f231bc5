"""The sets of `--top`: each the largest, and then the heaviest, that the earlier ones allow."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.subgraph import edge_weights
from scp_ray.kernels import announcing
from scp_ray.messages import warn
from scp_ray.results.record import Result
from scp_ray.run.in_process import OUT_OF_MEMORY, search
from scp_ray.run.judging import INTERRUPTED, found_in, judge
from scp_ray.run.request import Request
from scp_ray.run.watch import Progress, Watch
from scp_solver.engine import steering
from scp_solver.engine.ranking import Ranking
from scp_solver.problems import Ability
from scp_solver.runtime import state as cell
from scp_solver.runtime.state import new_state
from scp_solver.standing import begin_run

_NOT_WEIGHED = "a heavier set of this size may exist, as the search for one was cut short"


class Ranks:
    def __init__(self, request: Request, graph: LabelledGraph, watch: Watch) -> None:
        self._request = replace(request, initial=())
        self._graph, self._watch = graph, watch
        self._ranking: Ranking | None = None
        if request.max_overlap or (graph.find_attributes and request.can(Ability.LIST)):
            with announcing("--top"):
                steering.warm_up()
            weigh = partial(edge_weights, graph)
            self._ranking = Ranking(self._request, graph.graph, request.max_overlap, weigh)
        self._taken: set[int] = set()
        self.is_exhausted = False
        """Whether it is proved that no further set exists."""

    def starting_with(self, largest: Result) -> Iterator[Result]:
        request, best = self._request, self._heaviest(largest)
        for rank in range(1, (request.top or 1) + 1):
            if rank > 1:
                best = self._following(best.upper_bound or 0)
            others = set(best.members or ()).difference(request.required)
            is_small = (best.size or 0) < request.min_size and best.status != "error"
            if not is_small and (others or rank == 1 or best.status != "optimal"):
                yield best
            if is_small or not others:
                least = max(request.min_size, len(request.required) + 1)
                self.is_exhausted = (best.upper_bound or 0) < least
                if is_small and not self.is_exhausted:
                    warn(f"the list may lack sets of {least} or more vertices: {best.message}")
                return
            if self._watch.interrupted:
                return
            self._taken |= others
            if self._ranking:
                self._ranking.take(sorted(others))

    def _following(self, bound: int) -> Result:
        """No set is larger than the bound of the one before it, which had more freedom."""
        request, ranking = self._request, self._ranking
        apart = replace(request, excluded=tuple(self._taken))
        found = Result(status="optimal", size=0, upper_bound=0, solve_seconds=0.0, nodes=0)
        while ranking and bound >= request.min_size and ranking.quota(bound):
            found = self._of_size(ranking, bound, found)
            if found.members:
                return found
            if not ranking.is_exact:  # any set that is apart from all others will have to do
                quick = search(replace(apart, heuristic_only=True), self._graph, self._watch)
                found = replace(found, size=quick.size, members=quick.members)
                return judge(request, self._graph, found)
            bound -= 1
        if bound < request.min_size or len(self._taken) + len(request.required) == self._graph.n:
            return replace(found, status="optimal", upper_bound=0)
        seconds = max(request.seconds - (found.solve_seconds or 0), 0)
        return self._heaviest(search(replace(apart, seconds=seconds), self._graph, self._watch))

    def _heaviest(self, best: Result) -> Result:
        """Of the sets as large as `best`."""
        request, ranking, size = self._request, self._ranking, best.size or 0
        has_choice = size > max(len(request.required), request.min_size - 1, 1)
        if not (
            ranking and has_choice and best.status == "optimal" and ranking.fetch_weights(size)
        ):
            return best
        found = self._of_size(ranking, size, best)
        if ranking.is_exact and not found.members:
            return Result(status="error", message="the sets that were weighed lack the largest")
        if ranking.is_exact or (
            found.members
            and ranking.weight_of(found.members) > ranking.weight_of(best.members or ())
        ):
            return found
        return replace(best, message=_NOT_WEIGHED, solve_seconds=found.solve_seconds)

    def _of_size(self, ranking: Ranking, size: int, before: Result) -> Result:
        """With the effort of `before` added. Without members, if no set was found."""
        request, spent, state = self._request, before.solve_seconds or 0.0, new_state(0)
        is_weighted = ranking.fetch_weights(size)
        begin_run(state, request.seconds - spent, request.nodes, None)
        members, reason = None, None
        try:
            members = self._watch.run(
                partial(ranking.best, size, state),
                state,
                lambda seconds: Progress(before.size or 0, size, spent + seconds),
            )
        except MemoryError:
            reason = OUT_OF_MEMORY
        if reason := INTERRUPTED if self._watch.interrupted else reason:
            state.cells[cell.INTERRUPTED] = 1  # also if the search did not get to see that
        ending = found_in(state, request, reason)
        found = replace(
            before,
            status=ending.status,
            message=ending.message,
            size=len(members or ()),
            members=members,
            upper_bound=size,
            solve_seconds=spent + state.seconds,
            nodes=(before.nodes or 0) + state.nodes,
        )
        found = judge(request, self._graph, found)
        is_doubtful = found.status == "optimal" and is_weighted and not ranking.is_exact
        return replace(found, message=_NOT_WEIGHED) if is_doubtful else found
