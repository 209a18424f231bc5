"""What older versions of a dependency get wrong. `scripts/test-lowest.sh` tries the bounds."""

import subprocess
import sys

import pytest

from scp_ray.reports.tables.comparison import _mean_difference


def test_a_p_value_is_exact_despite_ties_and_a_zero():
    *_, p_value = _mean_difference([1, 1, 1, 1, 1, 0])
    assert p_value == pytest.approx(2 / 2**5)


@pytest.mark.parametrize("command", ["solve", "check", "merge"])
def test_a_missing_argument_is_one_message(command):
    done = subprocess.run(
        [sys.executable, "-m", "scp_ray", command], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert "Missing argument" in done.stderr and "Traceback" not in done.stderr
