from dataclasses import replace

import numpy as np
import pytest

from scp_ray import read_graph
from scp_ray.results.record import Result
from scp_ray.run.estimates import in_brief
from scp_ray.run.judging import found_in, judge
from scp_ray.run.request import Request
from scp_solver.runtime.state import INTERRUPTED, new_state
from scp_solver.standing import Estimate, read_standing, show_standing

REQUEST = Request(solver="scp", s=2)
SQUARE_WITH_TAIL = read_graph([(0, 1), (1, 2), (2, 3), (3, 0), (3, 4)])


@pytest.mark.parametrize(
    ("interrupted", "heuristic_only", "status", "reason"),
    [
        (False, False, "feasible", "too large to search"),
        (False, True, "feasible", "first solution"),
        (True, False, "timeout", "time ran out"),
        (True, True, "timeout", "time ran out"),
    ],
)
def test_a_run_without_a_proof_says_why(interrupted, heuristic_only, status, reason):
    state = new_state(5)
    state.cells[INTERRUPTED] = interrupted
    request = replace(REQUEST, heuristic_only=heuristic_only)
    outcome = judge(request, SQUARE_WITH_TAIL, found_in(state, request))
    assert (outcome.status, outcome.upper_bound) == (status, 5)
    assert reason in outcome.message


@pytest.mark.parametrize(
    ("stopped_as", "members", "bound", "cut_off", "expected"),
    [
        ("timeout", [0, 1, 2, 3], 4, False, ("optimal", 4, 4)),
        ("memout", [0, 1, 2, 3], 5, False, ("memout", 4, 5)),
        ("error", [0, 1, 2, 3], 4, False, ("error", 4, None)),
        ("feasible", [0, 1, 2, 3], 3, False, ("error", None, None)),
        ("feasible", [0, 1, 2, 4], 4, False, ("error", None, None)),
        ("timeout", [0, 1, 2, 4], None, True, ("timeout", None, None)),
    ],
)
def test_the_status_follows_from_the_verified_set(stopped_as, members, bound, cut_off, expected):
    found = Result(status=stopped_as, size=len(members), members=members, upper_bound=bound)
    outcome = judge(REQUEST, SQUARE_WITH_TAIL, found, cut_off)
    assert (outcome.status, outcome.size, outcome.upper_bound) == expected
    assert outcome.verified == (outcome.size is not None)


def test_only_a_timeout_says_how_much_is_left():
    def judged(stopped_as, bound):
        shown = {"members": np.arange(4), "upper_bound": bound, "estimate": Estimate(0.27, 700)}
        show_standing(state := new_state(5), replace(read_standing(state), **shown))
        ending = Result(status=stopped_as, message="why")
        return judge(REQUEST, SQUARE_WITH_TAIL, found_in(state, REQUEST, ending))

    assert judged("timeout", 5).message == (
        "why; at a rough guess 30% of the search is done, and the rest takes 10 minutes on one core"
    )
    assert judged("feasible", 5).message == "why"
    assert judged("timeout", 4).message is None


@pytest.mark.parametrize(
    ("share", "seconds", "cores", "expected"),
    [
        (0.999, 0.01, 1, "over 90% done, 1 second left"),
        (0.0234, 57, 1, "2% done, 1 minute left"),
        (0.004, 26 * 3600, 8, "0.4% done, 3 hours left"),
        (1e-9, 1e9, 1, "under 0.1% done, 30 years left"),
        (0.0, float("inf"), 4, "under 0.1% done, over 1000 years left"),
    ],
)
def test_an_estimate_has_one_digit(share, seconds, cores, expected):
    assert in_brief(Estimate(share, seconds), cores) == f"guess: {expected}"
