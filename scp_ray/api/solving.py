"""From a request to its solutions: the largest set, its ties, its followers, or each vertex's."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from scp_ray.api.solution import Describer, Solutions, sound
from scp_ray.api.targets import refuse_overwriting
from scp_ray.errors import InputError
from scp_ray.files import exclusive
from scp_ray.graphs.model import LabelledGraph
from scp_ray.kernels import load_kernels
from scp_ray.messages import counted, warn
from scp_ray.quantities import format_seconds
from scp_ray.results.record import Result
from scp_ray.run.checkpoint_file import CheckpointFile
from scp_ray.run.in_process import search
from scp_ray.run.interrupts import holding_interrupts
from scp_ray.run.judging import judge
from scp_ray.run.listing import FULL, list_ties
from scp_ray.run.request import Request
from scp_ray.run.watch import Watch, Watcher

Listener = Callable[[str], object]
_LEAST_SECONDS = 1.0  # for a certificate, however short the timeout


class Solving(ExitStack):
    """Answers requests on one graph. Until it is closed, a checkpoint is its alone.

    `tell` hears what was read and written. `fail` hears what the system could not write, which
    never costs an answer. Requests differ only in their solver and in s, which must not fall: a
    search starts from its solver's last answer.
    """

    def __init__(
        self, graph: LabelledGraph, tell: Listener = lambda _: None, fail: Listener = warn
    ) -> None:
        super().__init__()
        self._graph, self._tell, self._fail = graph, tell, fail
        self._checkpoint: CheckpointFile | None = None
        self._is_finished = False
        self._latest: dict[str, list[Sequence[int]]] = {}  # each solver's, for the s before
        self.describer = Describer(graph)
        self.is_delivered = False
        """Set this once the answer has reached the user. Only then can its checkpoint go."""

    def answer(
        self,
        request: Request,
        report: Callable[[Solutions], object],
        watcher: Watcher | None = None,
    ) -> bool:
        """Report each answer as it is found. Ctrl-C is raised after the best so far.

        Returns whether it is proved that the request's `top` has no further set.
        """
        graph, watch, is_exhausted = self._graph, Watch(watcher), False
        if request.certificate:
            refuse_overwriting(request.certificate, graph.file_id)
        if request.checkpoint:
            self.enter_context(self._holding(request.checkpoint, is_checkpoint=True))
            self._checkpoint = CheckpointFile(request, graph.sha256)
            self.callback(self._close_checkpoint, self._checkpoint)
        load_kernels(
            request.solver, certifying=bool(request.certificate), listing=request.connected
        )
        known = self._latest.get(request.solver) or [request.initial]
        with holding_interrupts(watch.interrupt):
            if request.each is not None:
                report(self._for_each(request, watch, known))
            elif request.top:
                from scp_ray.run.ranking import Ranks

                ranks = Ranks(request, graph, watch)
                largest = self._largest(request, watch, known[0])
                for rank, best in enumerate(ranks.starting_with(largest), 1):
                    report(self._completed(request, sound(request, best), watch, rank))
                is_exhausted = ranks.is_exhausted
            else:
                report(self._completed(request, self._largest(request, watch, known[0]), watch, 1))
            if watch.interrupted:
                raise KeyboardInterrupt
        return is_exhausted

    @contextmanager
    def _holding(self, path: Path, is_checkpoint: bool = False) -> Iterator[None]:
        """It is looked at once it is held, as another search may just have saved itself there."""
        with exclusive(path):
            refuse_overwriting(path, self._graph.file_id, is_checkpoint)
            yield

    def _close_checkpoint(self, checkpoint: CheckpointFile) -> None:
        if self._is_finished and self.is_delivered:
            checkpoint.remove()
        elif checkpoint.failure:
            self._fail(checkpoint.failure)
        elif checkpoint.path.exists():
            self._tell(f"The search is saved in {checkpoint.path}")

    def _for_each(self, request: Request, watch: Watch, known: list[Sequence[int]]) -> Solutions:
        from scp_ray.run.each import search_each

        results = search_each(request, self._graph, watch, known)
        self._latest[request.solver] = [each.members or () for each in results.values()]
        return Solutions(
            self.describer.solution(request, sound(request, result), containing=(label,))
            for label, result in zip(self._graph.labels_of(results), results.values(), strict=True)
        )

    def _largest(self, request: Request, watch: Watch, known: Sequence[int]) -> Result:
        best = sound(request, self._search(replace(request, initial=tuple(known)), watch))
        if len(known) > (best.size or 0):  # the paper's solvers and a saved search ignore it
            best = judge(request, self._graph, replace(best, size=len(known), members=list(known)))
        self._latest[request.solver] = [sound(request, best).members or ()]
        return best

    def _completed(self, request: Request, best: Result, watch: Watch, rank: int) -> Solutions:
        """With its certificate and its ties."""
        bound = self._certify(request, best, watch) if request.certificate else None
        ties: list[Result] = []
        gap = None

        def take(tie: Result) -> None:
            self.describer.measure(sound(request, tie))  # now, as it counts against the time
            ties.append(tie)

        if request.ties:
            best, gap = list_ties(request, self._graph, best, watch, take)
        self._is_finished = (
            best.status in ("optimal", "feasible")
            and not watch.interrupted
            and (bound is not None or not request.certificate)
            and (gap in (None, FULL) or best.status != "optimal")
        )
        ties.sort(key=lambda tie: list(tie.members or ()))
        shared = {"rank": rank, "message": best.message or gap, "certified_bound": bound}
        shared |= {"certified": bound == best.size, "complete": not gap if request.ties else None}
        return Solutions(
            self.describer.solution(
                request,
                replace(best, members=each.members, vertices=each.vertices),
                tie=place if request.ties else None,
                **shared,
            )
            for place, each in enumerate([best, *ties], 1)
        )

    def _search(self, request: Request, watch: Watch) -> Result:
        if not (checkpoint := self._checkpoint):
            return search(request, self._graph, watch)
        saved = checkpoint.search
        if earlier := saved.earlier:
            spent, sittings = earlier.remainder.seconds, counted(earlier.sittings, "sitting")
            self._tell(f"Continuing {checkpoint.path} after {format_seconds(spent)} in {sittings}")
            if spent >= request.seconds and not earlier.remainder.optimal:
                warn("the timeout counts all sittings, and is used up; raise it to go on")
        if len(saved.request.initial) > len(request.initial):  # from a file that was set aside
            request = saved.request
        return saved.counted(search(request, self._graph, watch, saved.start, checkpoint.keep))

    def _certify(self, request: Request, best: Result, watch: Watch) -> int | None:
        """The bound that the certificate proves, if it was written."""
        from scp_ray.run.certificate import WrongOptimum, certify
        from scp_solver.certifying.errors import NotCertified

        path = request.certificate
        assert path
        if (best.solve_seconds or 0) > _LEAST_SECONDS and not watch.interrupted:
            found = f"size {best.size}, bound {best.upper_bound}"
            self._tell(f"The search has ended with {found}; writing {path}")
        request = replace(request, seconds=max(request.seconds, _LEAST_SECONDS))
        try:
            with self._holding(path):
                bound = certify(request, self._graph, best, watch)
        except WrongOptimum as reason:
            if self._checkpoint:
                self._checkpoint.remove()
            raise RuntimeError(f"{reason}; this is a bug in {request.solver}") from None
        except (NotCertified, InputError) as reason:
            is_a_limit = isinstance(reason, NotCertified) and not isinstance(
                reason.__cause__, OSError
            )
            (warn if is_a_limit else self._fail)(f"{path} was not written: {reason}")
            return None
        self._tell(f"Wrote {path}")
        return bound
