import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def stored_by(release):
    return Path(__file__).with_name(f"release-{release}")


RELEASE = stored_by("0.1.0")  # of format 1, for the tests of migration


@pytest.fixture
def release():
    """Whose files `study` holds, unless a test is parametrized with another."""
    return "0.1.0"


@pytest.fixture
def study(release, tmp_path, monkeypatch):
    """The working folder, with a release's `results` and the `graphs` that they came from."""
    shutil.copytree(stored_by(release), tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for name in ("RAY_ADDRESS", "SCP_RAY_DATA_DIR", "SCP_RAY_MIRROR"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.fixture
def scp_ray(study):
    """Runs a command line, whose words hold no blanks, and returns its output."""

    def run(line, status=0, stdin=""):
        done = subprocess.run(
            [sys.executable, "-m", "scp_ray", *line.split()],
            input=stdin,
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done.stdout

    return run
