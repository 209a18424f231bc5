"""The contracts in pyproject.toml hold, and a wrong import breaks the one that is meant."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from tests.packaging.conftest import ROOT, run

LAYERS = "Imports point one way"
SOLVER = "The solver knows nothing of the runner, Ray or Parquet"
VERIFIERS = "The verifiers share no code with a search"


def broken_contracts(folder, status):
    path = os.pathsep.join([str(folder), str(folder / "solver")])
    linter = Path(sys.executable).with_name("lint-imports")
    env = os.environ | {"PYTHONPATH": path, "COLUMNS": "200"}
    report = run(linter, "--no-cache", cwd=folder, status=status, env=env).stdout
    return re.findall(r"^(.*) BROKEN", report, re.MULTILINE)


def test_the_contracts_hold():
    assert broken_contracts(ROOT, status=0) == []


@pytest.mark.parametrize(
    ("package", "line", "contract"),
    [
        ("scp_ray/graphs", "import scp_ray.cli.app", LAYERS),
        ("scp_ray/graphs", "from ..sweep import config", LAYERS),
        ("solver/scp_solver/engine", "def late(): import ray", SOLVER),
        ("solver/scp_solver/engine", "from pyarrow import parquet", SOLVER),
        ("solver/scp_solver/engine", "from scp_ray.errors import InputError", SOLVER),
        ("solver/scp_solver/checking", "from .. import engine", VERIFIERS),
    ],
)
def test_a_wrong_import_is_caught(tmp_path, package, line, contract):
    for name in ("scp_ray", "solver"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    (tmp_path / package / "wrong.py").write_text(line)
    assert broken_contracts(tmp_path, status=1) == [contract]
