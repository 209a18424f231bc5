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

    left = "the rest probably takes 1 minute to 2 hours on one core"
    assert judged("timeout", 5).message == f"why; {left}"
    assert judged("feasible", 5).message == "why"
    assert judged("timeout", 4).message is None


@pytest.mark.parametrize(
    ("seconds", "cores", "expected"),
    [
        (0.01, 1, "under 1 second"),
        (57, 1, "10 seconds to 5 minutes"),
        (26 * 3600, 8, "40 minutes to 20 hours"),
        (1e10, 1, "over 60 years"),
        (float("inf"), 4, "over 1000 years"),
    ],
)
def test_an_estimate_is_a_range_with_one_digit(seconds, cores, expected):
    assert in_brief(Estimate(0.1, seconds, 5), cores) == f"guess: {expected} left"
