"""A certificate for a solver's answer. It gets its name only once it has passed the checker."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO, TypeVar

from scp_ray.files import tidy_atomic_file
from scp_ray.graphs.model import LabelledGraph
from scp_ray.quantities import DEFAULT_CERTIFICATE_BYTES
from scp_ray.run.in_thread import watch_thread
from scp_ray.run.outcome import INTERRUPTED
from scp_ray.run.request import Request
from scp_solver.certifying.errors import LargerSet, NotCertified
from scp_solver.certifying.write import warm_up, write_certificate
from scp_solver.checking.certificate.check import check_certificate
from scp_solver.checking.certificate.claim import Claim, Rejected
from scp_solver.runtime.state import STOP, RunState, new_state

__all__ = ["NotCertified", "WrongOptimum", "certify", "warm_up"]

Answer = TypeVar("Answer")


class WrongOptimum(NotCertified):
    """The solver's bound is false."""


def certify(
    request: Request,
    graph: LabelledGraph,
    members: Sequence[int],
    path: Path,
    *,
    upper_bound: int | None = None,
    most_bytes: int = DEFAULT_CERTIFICATE_BYTES,
    seconds: float = math.inf,
    watcher: Callable[[str], object] | None = None,
) -> int:
    """Write and check a certificate, and return the upper bound that it proves.

    Otherwise it raises NotCertified, caused by an OSError if that was the reason, and leaves
    whatever was at `path`.

    Args:
        request: The problem, s, the required vertices and the threads.
        graph: The whole graph.
        members: The best set.
        path: A file on this machine.
        upper_bound: The solver's, unless `members` is a largest set. Only a weaker one may be
            cheap to certify.
        most_bytes: Of the file.
        seconds: For writing. The time for checking is bounded by what was written.
        watcher: Told the stage about ten times a second. It may raise KeyboardInterrupt.
    """
    claim = Claim(
        request.problem.name,
        request.s,
        tuple(sorted(map(int, members))),
        len(members) if upper_bound is None else upper_bound,
        tuple(sorted(request.options.required)),
        graph.sha256,
    )
    write = partial(
        write_certificate, seconds=seconds, most_bytes=most_bytes, threads=request.options.threads
    )
    try:
        with tidy_atomic_file(path.resolve()) as file:
            bound = _watched("certifying", partial(write, graph.graph, claim, file), watcher)
            proved = _watched("checking", partial(_checked, graph, file), watcher)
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
    stage: str, work: Callable[[RunState], Answer], watcher: Callable[[str], object] | None
) -> Answer:
    state = new_state(0)
    if not watcher:
        return work(state)

    def unless_stopped() -> Answer | None:
        try:
            return work(state)
        except (NotCertified, InterruptedError):
            if state.cells[STOP]:
                return None
            raise

    answer, stop = watch_thread(stage, unless_stopped, state, lambda _: watcher(stage))
    if answer is None:
        raise KeyboardInterrupt if stop == INTERRUPTED else MemoryError
    return answer
