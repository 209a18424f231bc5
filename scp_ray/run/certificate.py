"""A certificate for a solver's answer. It gets its name only once it has passed the checker."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from scp_ray.files import tidy_atomic_file
from scp_ray.graphs.model import LabelledGraph
from scp_ray.results.record import Result
from scp_ray.run.request import Request
from scp_ray.run.watch import Answer, Progress, Watch
from scp_solver.certifying.errors import LargerSet, NotCertified
from scp_solver.certifying.write import write_certificate
from scp_solver.checking.certificate.check import check_certificate
from scp_solver.checking.certificate.claim import Claim, Rejected
from scp_solver.runtime.state import STOP, RunState, new_state


class WrongOptimum(NotCertified):
    """The solver's bound is false."""


def certify(
    request: Request,
    graph: LabelledGraph,
    best: Result,
    watch: Watch | None = None,
    create: Callable[[Path], AbstractContextManager[BinaryIO]] = tidy_atomic_file,
) -> int:
    """Write and check `request.certificate`, and return the upper bound that it proves.

    That may be above the bound of `best`, unless that is an optimum. Writing may take the
    request's seconds. Otherwise it raises NotCertified, caused by an OSError if that was the
    reason, and leaves whatever was at that path.
    """
    assert request.certificate and best.members is not None and best.upper_bound is not None
    members, required = tuple(sorted(map(int, best.members))), tuple(sorted(request.required))
    claim = Claim(
        request.problem.name, request.s, members, best.upper_bound, required, graph.sha256
    )
    write = partial(
        write_certificate, seconds=request.seconds, most_bytes=request.certificate_limit
    )
    try:
        with create(request.certificate.resolve()) as file:
            bound = _watched("certifying", partial(write, graph.graph, claim, file), best, watch)
            proved = _watched("checking", partial(_checked, graph, file), best, watch)
            if proved != replace(claim, upper_bound=bound):
                raise Rejected("it proves another claim")
    except LargerSet as larger:
        if request.problem.accepts(graph.graph, larger.members, request.s):
            raise WrongOptimum(str(larger)) from larger
        raise NotCertified("the prover went wrong, which is a bug in scp-ray") from larger
    except Rejected as reason:
        raise NotCertified(
            f"the checker rejected it, which is a bug in scp-ray: {reason}"
        ) from None
    except MemoryError:
        raise NotCertified("memory ran out") from None
    except OSError as error:
        raise NotCertified(error.strerror or str(error)) from error
    return bound


def _checked(graph: LabelledGraph, file: BinaryIO, state: RunState) -> Claim:
    file.seek(0)
    return check_certificate(
        graph.graph, graph.sha256, file, should_stop=lambda: bool(state.cells[STOP])
    )


def _watched(
    stage: str, work: Callable[[RunState], Answer], best: Result, watch: Watch | None
) -> Answer:
    state = new_state(0)
    if not watch:
        return work(state)

    def progress(seconds: float) -> Progress:
        seconds += best.solve_seconds or 0
        return Progress(best.size or 0, best.upper_bound or 0, seconds, stage=stage)

    try:
        answer = None if watch.interrupted else watch.run(partial(work, state), state, progress)
        if answer is not None:
            return answer
    except (NotCertified, InterruptedError):
        if not watch.interrupted:
            raise
    raise NotCertified("interrupted")
