"""Each way to install gives a product that works away from the checkout."""

import os
import re
import site
import sys
import sysconfig
import tomllib
import venv
import zipfile
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from packaging.specifiers import SpecifierSet

import scp_ray
from tests.packaging.conftest import ROOT, run

OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]


@pytest.fixture(scope="module")
def sources(clone, tmp_path_factory):
    """What a user can hand to pip. As in a release, the wheel is built from the sdist."""
    dist = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", dist, cwd=clone)
    run("git", "archive", "--prefix=scp-ray/", "-o", dist / "main.zip", "HEAD", cwd=clone)
    return {
        "wheel": next(dist.glob("*.whl")),
        "sdist": next(dist.glob("*.tar.gz")),
        "zip": dist / "main.zip",
        "git": f"git+{clone.as_uri()}",
    }


def new_environment(folder):
    """It borrows our dependencies, but not our path to the checkout: that is in a .pth file."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    return folder / "bin"


@pytest.mark.parametrize("way", ["sdist", "zip"])
def test_other_sources_give_the_same_wheel(sources, way, tmp_path):
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, sources[way], cwd=tmp_path)
    assert next(tmp_path.glob("*.whl")).read_bytes() == sources["wheel"].read_bytes()


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_install_runs_the_sample_sweep_beside_a_users_own_solver_py(sources, way, tmp_path):
    programs = new_environment(tmp_path / "env")
    install = ["-m", "pip", "install", "--ignore-installed", *OFFLINE, sources[way]]
    run(programs / "python", *install, cwd=tmp_path)
    (tmp_path / "solver.py").write_text("raise SystemExit('the wrong solver was imported')")
    (tmp_path / "configs").mkdir()
    env = os.environ | {"PYTHONPATH": "", "RAY_ADDRESS": ""}

    where = "import scp_ray, scp_solver; print(scp_ray.__file__, scp_solver.__file__, sep='\\n')"
    files = run(programs / "python", "-c", where, cwd=tmp_path, env=env).stdout.splitlines()
    assert [Path(file).is_relative_to(tmp_path) for file in files] == [True, True]
    # `python -m` puts the working folder on the path, which the command alone does not.
    command = [programs / "python", "-m", "scp_ray"] if way == "wheel" else [programs / "scp-ray"]
    sample = ["sweep", "--benchmark", "sample", "--s", "2,3,4", "--jobs", 1, "--offline"]
    run(*command, *sample, cwd=tmp_path, env=env)
    records = pq.read_table(tmp_path / "results/records").to_pylist()
    outcomes = [(record["status"], record["verified"], record["version"]) for record in records]
    assert outcomes == [("optimal", True, scp_ray.__version__)] * 18


def test_the_wheel_has_every_source_file_and_config_and_nothing_else(sources, clone):
    homes = {"scp_ray": "scp_ray", "solver/scp_solver": "scp_solver", "configs": "scp_ray/configs"}
    expected = {
        f"{home}/{path.relative_to(clone / folder)}"
        for folder, home in homes.items()
        for path in (clone / folder).rglob("*")
        if path.is_file()
    }
    expected |= {f"scp_ray/configs/cluster/{job.name}" for job in clone.glob("scripts/*.sbatch")}
    names = set(zipfile.ZipFile(sources["wheel"]).namelist())
    assert {name for name in names if ".dist-info/" not in name} == expected
    assert f"scp_ray-{scp_ray.__version__}.dist-info/licenses/LICENSE" in names


def test_the_project_holds_no_symbolic_link(clone):
    assert [path for path in clone.rglob("*") if path.is_symlink()] == []


def test_the_citation_names_this_version():
    cited = re.search(r"^version: (.*)", (ROOT / "CITATION.cff").read_text(), re.MULTILINE)
    assert cited[1] == scp_ray.__version__


@pytest.mark.parametrize("minor", range(10, 17))
def test_set_up_refuses_just_the_pythons_that_pip_would(clone, tmp_path, minor):
    python = tmp_path / "python"
    python.write_text(
        f"#!{sys.executable}\nimport sys\nsys.version_info = (3, {minor}, 1)\n"
        "exec(sys.argv[2]) if sys.argv[1] == '-c' else sys.exit(77)  # at `-m venv`\n"
    )
    python.chmod(0o755)
    claimed = tomllib.loads((clone / "pyproject.toml").read_text())["project"]["requires-python"]
    admitted = f"3.{minor}.1" in SpecifierSet(claimed)
    env = os.environ | {"PYTHON": str(python)}
    done = run(clone / "scripts/setup.sh", cwd=tmp_path, status=77 if admitted else 2, env=env)
    assert ("needs Python 3.11 to 3.14" in done.stderr) != admitted
