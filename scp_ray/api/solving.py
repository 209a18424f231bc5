"""From a request to its solutions: the largest set, its ties, or the largest in what is left."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

from scp_ray.api.solution import Measured, Solutions, measured, solutions_of, sound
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
from scp_ray.run.listing import FULL, list_ties
from scp_ray.run.request import Request
from scp_ray.run.watch import Watch, Watcher

Listener = Callable[[str], object]
_LEAST_SECONDS = 1.0  # for a certificate, however short the timeout


class Solving(ExitStack):
    """Answers requests on one graph. Until it is closed, a checkpoint is its alone.

    `tell` hears what was read and written. `fail` hears what the system could not write, which
    never costs an answer.
    """

    def __init__(
        self, graph: LabelledGraph, tell: Listener = lambda _: None, fail: Listener = warn
    ) -> None:
        super().__init__()
        self._graph, self._tell, self._fail = graph, tell, fail
        self._checkpoint: CheckpointFile | None = None
        self._is_finished = False
        self.is_delivered = False
        """Set this once the answer has reached the user. Only then can its checkpoint go."""

    def answer(
        self,
        request: Request,
        report: Callable[[Solutions], object],
        watcher: Watcher | None = None,
    ) -> None:
        """Report each answer as it is found. Ctrl-C is raised after the best so far."""
        graph, required = self._graph, request.required
        if request.certificate:
            refuse_overwriting(request.certificate, graph.file_id)
        if request.checkpoint:
            refuse_overwriting(request.checkpoint, graph.file_id, is_checkpoint=True)
            self.enter_context(exclusive(request.checkpoint))
            self._checkpoint = CheckpointFile(request, graph.sha256)
            self.callback(self._close_checkpoint, self._checkpoint)
        load_kernels(request.solver, certifying=bool(request.certificate))
        watch = Watch(watcher)
        with holding_interrupts(watch.interrupt):
            for rank in range(1, request.top + 1):
                best, solutions = self._one_answer(request, watch, rank)
                others = set(best.members or ()).difference(required)
                if others or rank == 1 or best.status != "optimal":
                    report(solutions)
                if watch.interrupted:
                    raise KeyboardInterrupt
                excluded = (*request.excluded, *others)
                if rank == request.top or not others or len(excluded) + len(required) == graph.n:
                    return
                request = replace(request, excluded=excluded)

    def _close_checkpoint(self, checkpoint: CheckpointFile) -> None:
        if self._is_finished and self.is_delivered:
            checkpoint.remove()
        elif checkpoint.failure:
            self._fail(checkpoint.failure)
        elif checkpoint.path.exists():
            self._tell(f"The search is saved in {checkpoint.path}")

    def _one_answer(self, request: Request, watch: Watch, rank: int) -> tuple[Result, Solutions]:
        graph, best = self._graph, sound(request, self._search(request, watch))
        ties: list[Measured] = []
        bound = self._certify(request, best, watch) if request.certificate else None
        gap = None
        if request.ties:
            best, gap = list_ties(
                request,
                graph,
                best,
                watch,
                lambda tie: ties.append(measured(graph.graph, sound(request, tie))),
            )
        self._is_finished = (
            best.status in ("optimal", "feasible")
            and not watch.interrupted
            and (bound is not None or not request.certificate)
            and (gap in (None, FULL) or best.status != "optimal")
        )
        return best, solutions_of(graph, request, best, ties, rank, gap, bound)

    def _search(self, request: Request, watch: Watch) -> Result:
        if not (checkpoint := self._checkpoint):
            return search(request, self._graph, watch)
        saved = checkpoint.search
        if earlier := saved.earlier:
            spent, sittings = earlier.remainder.seconds, counted(earlier.sittings, "sitting")
            self._tell(f"Continuing {checkpoint.path} after {format_seconds(spent)} in {sittings}")
            if spent >= request.seconds and not earlier.remainder.optimal:
                warn("the timeout counts all sittings, and is used up; raise it to go on")
        return saved.counted(
            search(saved.request, self._graph, watch, saved.start, checkpoint.keep)
        )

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
            with exclusive(path):
                refuse_overwriting(
                    path, self._graph.file_id
                )  # another search may have saved itself there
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
