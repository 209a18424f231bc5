import pytest

from scp_ray.results.outcome import solver_fields
from scp_ray.solver.board import INTERRUPTED, new_board
from scp_ray.solver.result import read_result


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
    board = new_board(5)
    board.cells[INTERRUPTED] = interrupted
    fields = solver_fields(read_result(board), (), True, heuristic_only=heuristic_only)
    assert (fields["status"], fields["upper_bound"]) == (status, 5)
    assert reason in fields["message"]
