import pytest

from scp_ray.verification.consistency import contradictions, inner_faults
from tests.reports.samples import record


def proved(size, s=2, solver="scp-plus", **fields):
    return record(s=s, solver=solver, size=size, upper_bound=size, **fields)


def unproved(size, bound, s=2, solver="msb"):
    return record(s=s, solver=solver, size=size, upper_bound=bound, status="timeout")


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ([proved(5), proved(6, solver="scp")], "solvers disagree"),
        ([proved(5), unproved(6, 9)], "solvers disagree"),
        ([proved(7), unproved(5, 6)], "exceeds its upper bound"),
        ([proved(7), unproved(5, 6, s=3)], "exceeds its upper bound"),
        ([proved(6), proved(6, s=3), proved(5, s=4)], "falls as s grows"),
        ([proved(5), proved(6, benchmark="other", graph="copy")], "solvers disagree"),
    ],
)
def test_a_contradiction_is_named(records, expected):
    for order in (records, records[::-1]):
        (fault,) = contradictions(order)
        assert expected in fault.what


@pytest.mark.parametrize(
    "other",
    [
        proved(5, solver="scp"),
        proved(9, s=3),
        unproved(4, 5),
        unproved(3, None),
        proved(9, solver="kpex", problem="plex"),
        proved(4, solver="kdbb", problem="defective"),
        proved(9, solver="scp", graph_sha256="other content"),
    ],
)
def test_records_that_can_both_be_true_are_no_fault(other):
    assert list(contradictions([proved(5), other])) == []


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"size": 4, "upper_bound": 4}, "lists 5 vertices"),
        ({"upper_bound": 4}, "exceeds its own upper bound"),
        ({"upper_bound": 6}, "it is optimal, but"),
        ({"vertices": None}, "vertices are missing"),
        ({"s": 6}, "any 6 vertices"),
    ],
)
def test_a_record_that_contradicts_itself_is_named(change, expected):
    (fault,) = inner_faults(record(**{"vertices": list("abcde"), **change}))
    assert expected in fault


def test_an_outside_program_may_give_a_size_alone():
    assert list(inner_faults(record(solver="symbd"))) == []
