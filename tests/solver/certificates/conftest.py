import pytest

from scp_solver.problems import PROBLEMS


@pytest.fixture(params=PROBLEMS)
def problem(request):
    return request.param
