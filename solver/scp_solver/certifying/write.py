"""Write a certificate for a claim: of an optimum, or of as low an upper bound as is cheap."""

import io
import math
from dataclasses import replace
from typing import IO, Any

import numpy as np

from scp_solver.certifying.errors import NotCertified
from scp_solver.certifying.lemmas import Lemmas
from scp_solver.certifying.output import Output
from scp_solver.certifying.preparing import climb_ladder, rule_out_pieces
from scp_solver.checking.certificate.check import check_certificate
from scp_solver.checking.certificate.claim import Claim
from scp_solver.graph import Graph, from_edges, read_only
from scp_solver.model.degeneracy import Degeneracy
from scp_solver.model.layout import Layout
from scp_solver.rule_sets.family import goal_for
from scp_solver.runtime import state as cell
from scp_solver.runtime.compilers import compiling
from scp_solver.runtime.progress import expired
from scp_solver.runtime.state import RunState, clock_ns, new_state
from scp_solver.techniques import Techniques

_PROVABLE: dict[str, Any] = {
    # The format has no step for these
    "link_supply": False,
    "propagation": False,
    "supply_reach": 0,
    # This serves a tree that nobody has to check
    "lagrangian_wait": 0,
}
_TRIES, _SECONDS_PER_TRY, _BYTES_PER_TRY = 6, 1.5, 1 << 26
_LONGEST_SECONDS = 1e9  # keeps a deadline within an int64 of nanoseconds


def write_certificate(
    graph: Graph,
    claim: Claim,
    file: IO[bytes],
    state: RunState,
    *,
    seconds: float = math.inf,
    most_bytes: int = 1 << 62,
    techniques: Techniques = Techniques(),  # noqa: B008
) -> int:
    """Fill an empty, seekable file, and return the upper bound that it certifies.

    That is the claim's own for an optimum, and otherwise may be higher. `request_stop(state)` ends
    it. It raises `NotCertified` at a limit, and `LargerSet` if the claim is false.
    """
    graph, deadline = read_only(graph), clock_ns() + int(min(seconds, _LONGEST_SECONDS) * 1e9)
    layout = Layout(graph, claim.required)
    techniques = replace(techniques, **_PROVABLE)

    def write(bound: int, output: Output, until: int) -> None:
        state.cells[[cell.DEADLINE_NS, cell.INTERRUPTED]] = until, 0
        lemmas = Lemmas(layout, claim.problem == "defective", output, state)
        _write(lemmas, replace(claim, upper_bound=bound), output, techniques)

    if claim.is_optimum:
        write(claim.upper_bound, Output(file, most_bytes), deadline)
        return claim.upper_bound
    techniques = replace(techniques, semidefinite_after=techniques.semidefinite_after // 8)
    best, too_hard = io.BytesIO(), claim.upper_bound - 1
    bound = max(_core_bound(layout.peeling, claim), claim.upper_bound)
    write(bound, Output(best, most_bytes), np.iinfo(np.int64).max)
    for attempt in range(_TRIES):
        if bound == too_hard + 1:
            break
        trying, draft = (too_hard + bound + 1) // 2 if attempt else too_hard + 1, io.BytesIO()
        until = min(deadline, clock_ns() + int(_SECONDS_PER_TRY * 1e9))
        try:
            write(trying, Output(draft, min(most_bytes, _BYTES_PER_TRY)), until)
            best, bound = draft, trying
        except NotCertified:
            too_hard = trying
    file.write(best.getbuffer())
    return bound


def _core_bound(peeling: Degeneracy, claim: Claim) -> int:
    """The bound that needs no search."""
    depths = peeling.core[list(claim.required)] if claim.required else peeling.core.max(initial=0)
    return min(int(depths.min()) + claim.s + (claim.problem == "defective"), len(peeling.core))


def _write(lemmas: Lemmas, claim: Claim, output: Output, techniques: Techniques) -> None:
    is_defective = claim.problem == "defective"
    members = np.array(claim.members, np.int32)
    required = np.sort(lemmas.layout.required)
    title = f"{claim.problem} {claim.s} {claim.upper_bound} {claim.graph_sha256}"
    output.write(f"scp-ray certificate 1\n{title}\n".encode())
    output.write_list(required)
    output.write_list(members)
    target = max(claim.upper_bound + 1, len(required))
    missing = min(claim.s, math.comb(target, 2)) if is_defective else math.comb(target, 2)
    goal = goal_for(claim.problem, claim.s, techniques)
    goal = goal._replace(s=min(goal.s, target), target=target, missing=missing)
    # Lemmas are about the whole graph. With required vertices they only pay by ruling out pieces.
    helps = not len(required) or (len(required) < target and len(lemmas.pieces(goal)) > 1)
    if helps and claim.upper_bound < _core_bound(lemmas.layout.peeling, claim):
        if is_defective and claim.is_optimum:
            climb_ladder(lemmas, goal, members)
        elif claim.problem == "plex":
            rule_out_pieces(lemmas, goal)
    lemmas.conclude(goal)
    output.finish()


def warm_up(problem: str) -> None:
    """Load the prover and the checker, first compiling them if this machine has not yet."""
    with compiling():
        for n, s in (6, 3), (24, 2):  # one matrix, and balls
            cycle, file = from_edges(n, [(v, (v + 1) % n) for v in range(n)]), io.BytesIO()
            write_certificate(
                cycle, Claim(problem, s, tuple(range(s + 1)), s + 1), file, new_state(0)
            )
            check_certificate(cycle, "-", file)
        expired(new_state(0))
