import pytest

from scp_ray.verification.records import inner_faults
from tests.reports.samples import record


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"size": 4, "upper_bound": 4}, "lists 5 vertices"),
        ({"upper_bound": 4}, "exceeds its own upper bound"),
        ({"upper_bound": 6}, "it is optimal, but"),
        ({"vertices": None}, "vertices are missing"),
    ],
)
def test_a_record_that_contradicts_itself_is_named(change, expected):
    (fault,) = inner_faults(record(**{"vertices": list("abcde"), **change}))
    assert expected in fault


def test_an_outside_program_may_give_a_size_alone():
    assert list(inner_faults(record(solver="symbd"))) == []
