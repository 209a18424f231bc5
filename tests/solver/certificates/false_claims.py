"""Ask the prover for claims that are false by one vertex. Run as a module, it prints the counts.

A sound prover writes nothing. The mutation script runs this with rules that are too eager.
"""

from scp_solver.certifying.errors import LargerSet, NotCertified
from scp_solver.checking.certificate.claim import Claim
from scp_solver.problems import PROBLEMS
from tests.solver.engine.planting import planted

from .helpers import BALLS, ONE_MATRIX, accepted, one_less, opened, small_cases, write


def false_claims(problem):
    for graph, claim, techniques in small_cases(problem):
        if claim.members:
            yield graph, one_less(claim), techniques
    for seed in range(1, 180, 3):
        graph, s, size = planted(problem, seed)
        yield graph, Claim(problem, s, (), size - 1), [BALLS, ONE_MATRIX][seed % 2]


def count_proofs(problem):
    """How many false claims the prover wrote a proof for, and how many of those passed."""
    written = passed = 0
    for graph, claim, techniques in false_claims(problem):
        try:
            data = write(graph, claim, techniques, seconds=2, most_bytes=1 << 24)
        except (LargerSet, NotCertified):
            continue
        if int(opened(data)[0].split()[2]) == claim.upper_bound:
            written += 1
            passed += accepted(graph, data) is not None
    return written, passed


if __name__ == "__main__":
    print(*map(sum, zip(*map(count_proofs, PROBLEMS), strict=True)))
