"""What a solver claims, and the outcome that is left after verifying it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from scp_ray.graphs.model import LabelledGraph
from scp_ray.results.record import Status
from scp_ray.run.estimates import in_a_sentence
from scp_ray.run.request import Request
from scp_solver.result import Result
from scp_solver.standing import Estimate
from scp_solver.units.remainder import Remainder

GRACE_SECONDS = 2.0  # for a solver to notice its deadline
COUNTERS = ("initial_size", "reduced_n", "reduced_m", "nodes", "heuristic_seconds")


class Stop(NamedTuple):
    """Why a search ended, and the status that follows unless its set is proved optimal."""

    status: Status
    message: str


INTERRUPTED = Stop("feasible", "interrupted before the proof was complete")
_OUT_OF_TIME = Stop("timeout", "time ran out before the set was proved to be the largest")
_HEURISTIC = Stop("feasible", "stopped after the first solution and the reduction")
_TOO_LARGE = Stop(
    "feasible", "a part of the graph is too large to search, so a larger set may exist"
)


@dataclass(frozen=True)
class Claim:
    """A solver's answer, not yet verified. An outside program may give a size without members."""

    stop: Stop
    size: int | None = None
    members: Sequence[int] | None = None
    upper_bound: int | None = None
    measures: dict[str, Any] = field(default_factory=dict)
    """Times and counters, named like the fields of a record."""
    cut_off: bool = False
    """The program was killed while it printed, so a wrong set is no fault of its own."""
    log: bytes | None = None
    """What an outside solver printed, as a gzip file."""
    remainder: Remainder | None = None
    """What is left of a search that stopped early, in the solver's own vertex numbers."""
    estimate: Estimate | None = None


@dataclass(frozen=True)
class Outcome:
    """How a run ended. It never holds a set that the verifier rejected."""

    status: Status
    message: str | None
    size: int | None = None
    members: Sequence[int] = ()
    vertices: list[Any] | None = None
    """The labels of `members`, if the solver named them."""
    upper_bound: int | None = None
    measures: dict[str, Any] = field(default_factory=dict)
    interrupted: bool = False
    """Ctrl-C came during the run."""
    log: bytes | None = None
    remainder: Remainder | None = None
    """As in the claim, unless the run was an error."""
    estimate: Estimate | None = None
    """Only while the optimum is open."""

    def fields(self) -> dict[str, Any]:
        """What a record, or a solution, takes from this outcome."""
        shared = ("status", "message", "size", "vertices", "upper_bound")
        verified = self.vertices is not None
        return (
            {name: getattr(self, name) for name in shared} | self.measures | {"verified": verified}
        )


def claim_of(result: Result, request: Request, stop: Stop | None, **measures: Any) -> Claim:
    """A built-in solver's claim. `stop` is None if the solver returned by itself."""
    ended = _HEURISTIC if request.options.heuristic_only else _TOO_LARGE
    measures |= {name: getattr(result, name) for name in COUNTERS}
    return Claim(
        stop or (_OUT_OF_TIME if result.interrupted else ended),
        result.size,
        result.members.tolist(),
        result.upper_bound,
        measures | {"solve_seconds": result.seconds},
        remainder=result.remainder,
        estimate=result.estimate,
    )


def judge(request: Request, graph: LabelledGraph, claim: Claim) -> Outcome:
    """Verify `claim` on the whole `graph`, and decide the status of `request`."""
    outcome = Outcome(
        *claim.stop, measures=claim.measures, interrupted=claim.stop == INTERRUPTED, log=claim.log
    )
    if claim.size is None:
        return outcome
    fault = _fault(request, graph, claim)
    if fault or outcome.status == "error":  # a trace repeats the claims that are dropped below
        outcome = replace(
            outcome, measures={k: v for k, v in claim.measures.items() if k != "trace"}
        )
    if fault:
        return outcome if claim.cut_off else replace(outcome, status="error", message=fault)
    outcome = replace(outcome, size=claim.size)
    if claim.members is not None:
        outcome = replace(outcome, members=claim.members, vertices=graph.labels_of(claim.members))
    if outcome.status == "error":  # nothing vouches for the bound of a solver that crashed
        return outcome
    outcome = replace(outcome, upper_bound=claim.upper_bound, remainder=claim.remainder)
    if claim.size == claim.upper_bound:
        return replace(outcome, status="optimal", message=None)
    if claim.estimate and outcome.status == "timeout":
        outcome = replace(outcome, message=f"{outcome.message}; {in_a_sentence(claim.estimate)}")
    return replace(outcome, estimate=claim.estimate)


def _fault(request: Request, graph: LabelledGraph, claim: Claim) -> str | None:
    if claim.members and not (
        set(request.options.required) <= set(claim.members)
        and request.problem.accepts(graph.graph, claim.members, request.s)
    ):
        return "the solver's set failed the independent verifier"
    if claim.upper_bound is not None and (claim.size or 0) > claim.upper_bound:
        return "the solver's set exceeds its own upper bound"
    return None
