"""`info`, `fetch` and the downloads of `sweep`, through the real command."""

import gzip
import json
import subprocess
import sys
import time

import pytest

from scp_ray import load_records
from scp_solver.runtime.cache_folder import cache_root
from tests.graphs.server import TRIANGLE
from tests.sweep.harness import WITHOUT_RAY

COMMAND = [sys.executable, "-m", "scp_ray"]


def run(*arguments, stdin=b"", command=COMMAND):
    done = subprocess.run([*command, *map(str, arguments)], input=stdin, capture_output=True)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    """Empty but for the compiled kernels."""
    kernels = cache_root() / "kernels"
    kernels.mkdir(exist_ok=True)
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache/kernels").symlink_to(kernels)
    monkeypatch.setenv("SCP_RAY_CACHE_DIR", str(tmp_path / "cache"))
    for name in ("SCP_RAY_DATA_DIR", "SCP_RAY_MIRROR", "RAY_ADDRESS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)


def config(tmp_path, server, *names):
    graphs = ", ".join(f'{{ url = "{server.url}/{name}.zip", m = 3 }}' for name in names)
    path = tmp_path / "mine.toml"
    path.write_text(f'benchmark = "mine"\n[benchmarks.mine]\ngraphs = [{graphs}]\n')
    return path


def test_info_reads_standard_input():
    status, out, _ = run("info", "-", "--json", stdin=gzip.compress(b"a,b,1\nb,a,2\nb,b,3\n"))
    info = json.loads(out)
    assert (status, info["format"], info["n"], info["m"]) == (0, "csv", 2, 1)
    assert info["dropped"] == {"loops": 1, "repeats": 1, "directions": False, "weights": True}


def test_info_tells_its_guess_and_refuses_in_one_line(tmp_path):
    (tmp_path / "g.txt").write_text("3 2\n1 2\n2 3\n")
    status, out, err = run("info", "g.txt", "absent.txt")
    assert "taken as a header" in out and "3 rows = 2 edges + 1 header" in out
    assert (status, err) == (2, "error: absent.txt: No such file or directory\n")


def test_the_whole_study_is_3024_instances():
    status, out, _ = run("sweep", "--benchmark", "all", "--dry-run", "--offline")
    assert (status, out.splitlines()[-1]) == (0, "3024 instances")
    assert "GB" in out


def test_fetch_goes_on_past_a_missing_graph(server, tmp_path):
    server.replies["/g.zip"] = [TRIANGLE]
    status, out, err = run("fetch", "--config", config(tmp_path, server, "absent", "g"))
    assert (status, out) == (1, "g: n = 3, m = 3\n1 of 2 graphs ready\n")
    assert "HTTP 404" in err


def test_two_sweeps_download_a_graph_once(server, tmp_path):
    server.replies["/g.zip"] = ["held"]
    arguments = ["sweep", "--config", config(tmp_path, server, "g"), "--s", "2", "--jobs", "1"]
    sweeps = [subprocess.Popen([*COMMAND, *arguments, "--out", out]) for out in "ab"]
    try:
        deadline = time.monotonic() + 120
        while not server.requests and time.monotonic() < deadline:
            time.sleep(0.05)
        time.sleep(2)  # for the other sweep to reach the lock
        assert not list(tmp_path.glob("cache/downloads/*/g.zip"))
        server.released.set()
        assert [sweep.wait(300) for sweep in sweeps] == [0, 0]
    finally:
        for sweep in sweeps:
            sweep.kill()
    assert server.requests == ["/g.zip"]


def test_reading_options_are_part_of_a_plan(tmp_path):
    (tmp_path / "g.csv").write_text("id,x,y,calls\n1,a,b,1\n2,b,c,5\n3,c,a,7\n4,c,d,9\n")
    (tmp_path / "g.toml").write_text('graphs = "g.csv"\ncolumns = ["x", "y"]\nmin_weight = 5\n')

    def edges_solved():
        return [record["m"] for record in load_records("results").to_pylist()]

    status, out, _ = run("info", "g.csv", "--columns", "x,y", "--min-weight", "5", "--json")
    assert json.loads(out)["account"] == (
        "csv, edges between the columns 'x' and 'y'; "
        "5 rows = 3 edges + 1 header + 1 with calls under 5; dropped weights or other columns"
    )
    sweep = ["sweep", "--config", "g.toml", "--s", "2", "--jobs", "1"]
    assert (status, run(*sweep)[0], edges_solved()) == (0, 0, [3])
    assert (run(*sweep, "--min-weight", "7", command=WITHOUT_RAY)[0], edges_solved()) == (0, [3, 2])
    assert (run("resume")[0], run("verify")[0], edges_solved()) == (0, 0, [3, 2])
