"""Whole sweeps on an embedded Ray. Starting Ray takes seconds, so each test follows a story."""

import json
import re
import shutil
import subprocess

import pandas as pd
import pytest

from scp_ray.graphs.read import read_graph
from scp_solver.problems import BUNDLE
from tests.sweep.harness import WITHOUT_RAY, on_loopback_only


def test_a_sweep_is_stored_widened_repaired_and_kept_in_step_with_its_graphs(lab):
    a, b = lab.add_graph("a", 20), lab.add_graph("b", 21)
    (lab.folder / "solver.py").write_text("raise SystemExit('the wrong solver was imported')")
    sweep = ("sweep", "--graphs", "graphs", "--timeout", "1m")

    first = lab.run(*sweep, "--s", "2-3")
    before = lab.records()
    assert "4/4" in first.stdout
    assert "\r" not in first.stderr, "no bar without a terminal"
    assert len(pd.read_parquet(lab.out / "records")) == 4
    for (name, s, _), record in before.items():
        graph = read_graph({"a": a, "b": b}[name])
        assert (record.benchmark, record.status, record.verified) == ("custom", "optimal", True)
        assert record.size == record.upper_bound == len(record.vertices)
        assert BUNDLE.accepts(graph.graph, graph.indices_of(record.vertices), s)
        assert (record.n, record.m, record.graph_sha256) == (graph.n, graph.m, graph.sha256)
        assert record.timeout_seconds == 60
        assert min(record.solve_seconds, record.load_seconds, record.peak_rss_bytes) > 0
        assert all([record.version, record.solver_fingerprint, record.host, record.started_at])

    assert "Nothing to run" in lab.run(*sweep, "--s", "2-3").stderr
    assert lab.run(*sweep, "--s", "2-4", "--dry-run").stdout.endswith("2 to run\n6 instances\n")

    lab.add_graph("b", 21, seed=1)
    lab.run(*sweep, "--s", "2-4", command=WITHOUT_RAY)
    after = lab.records()
    assert sorted((run["n"], run["s"]) for run in lab.runs()[4:]) == [
        (20, 4),
        *((21, s) for s in (2, 3, 4)),
    ]
    assert after["a", 2, "scp-plus"] == before["a", 2, "scp-plus"]
    assert after["b", 2, "scp-plus"].graph_sha256 == read_graph(b).sha256
    assert list(pd.read_parquet(lab.out / "superseded")["graph"]) == ["b", "b"]

    (file,) = (lab.out / "records").iterdir()
    file.write_bytes(file.read_bytes()[:-20])
    assert "damaged" in lab.run("resume", command=WITHOUT_RAY).stderr
    assert (lab.out / "damaged" / file.name).exists()
    assert {k: r.size for k, r in lab.records().items()} == {k: r.size for k, r in after.items()}


def test_every_fault_becomes_a_record_and_runs_again_by_the_rules(lab):
    lab.add_graph("good", 30)
    (lab.graphs / "cut.mtx").write_text(
        "%%MatrixMarket matrix coordinate pattern general\n5 5 4\n1 2\n"
    )
    for s, fate in {3: "hang", 4: "crash", 5: "hog", 6: "lie"}.items():
        lab.doom(s, fate)
    sweep = ("sweep", "--graphs", "graphs", "--benchmark", "facebook", "--offline", "--s", "2-6")
    sweep += ("--only", "good,cut,socfb-Cal65,socfb-Duke14", "--timeout", "1")

    (lab.sabotage / "compile").touch()
    result = lab.run(*sweep, "--memory-limit", "300M", status=1)
    records = {key[:2]: record for key, record in lab.records().items()}
    good, hung, crashed, hogged, lied = (records["good", s] for s in range(2, 7))
    assert len(records) == 20
    assert good.status == "optimal"
    assert hung.status == "timeout"
    assert "killed" in hung.message
    assert 1 < hung.solve_seconds < 10
    assert crashed.status == "error"
    assert "SIGSEGV" in crashed.message
    assert hung.trace[-1].size == hung.size and crashed.trace is None
    assert hogged.status == "memout"
    assert hogged.memory_limit_bytes == 300 * 2**20
    for record in (hung, crashed, hogged):
        assert record.verified
        assert len(record.vertices) == record.size >= good.size
    assert (lied.status, lied.size, lied.vertices, lied.verified) == ("error", None, None, False)
    assert records["cut", 2].status == "error"
    assert "cut.mtx" in records["cut", 2].message
    assert records["socfb-Cal65", 2].status == "missing"
    assert (
        result.stderr.count("Missing: 2 graphs") == result.stderr.count("Compiling scp-plus") == 1
    )

    for s in range(3, 7):
        lab.doom(s, None)
    lab.doom(2, "crash")
    (lab.graphs / "cut.mtx").unlink()
    lab.run(*sweep, "--memory-limit", "400M", status=1, command=WITHOUT_RAY)
    assert sorted(run["s"] for run in lab.runs()[5:]) == [4, 5, 6]
    assert lab.records()["good", 3, "scp-plus"] == hung

    lab.run("sweep", "--graphs", "graphs", "--s", "2,3", "--rerun", status=1, command=WITHOUT_RAY)
    assert lab.records()["good", 2, "scp-plus"] == good, "an error replaces no result"
    assert lab.records()["good", 3, "scp-plus"].status == "optimal"


def test_a_full_disk_stops_the_sweep_and_spares_the_earlier_records(lab):
    if subprocess.run(["sh", "-c", "unshare -rm true"], capture_output=True).returncode:
        pytest.skip("a small file system cannot be mounted here")
    lab.add_graph("a", 12)
    (lab.folder / "small").mkdir()
    script = 'mount -t tmpfs -o size=80k none small && "$@"; s=$?; cp -r small results; exit $s'
    arguments = ("sweep", "--graphs", "graphs", "--s", "1-600", "--out", "small", "--jobs", "1")

    result = lab.run(*arguments, prefix=["unshare", "-rm", "sh", "-c", script, "sh"], status=2)

    assert "cannot write to small: No space left on device" in result.stderr
    assert 0 < len(lab.records()) < 600
    assert {record.status for record in lab.records().values()} == {"optimal"}


@pytest.mark.skipif(not shutil.which("strace"), reason="strace is not installed")
@on_loopback_only
def test_an_embedded_sweep_binds_and_connects_to_loopback_only(lab):
    # The namespace keeps any slip harmless; its Ray settings are dropped, as they would hide one.
    bare = ["env", "-u", "RAY_USAGE_STATS_ENABLED", "-u", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"]
    trace = ["strace", "-f", "--seccomp-bpf", "-e", "trace=bind,connect,sendto", "-o", "trace"]
    prefix = [*bare, f"HOME={lab.folder}", *trace]

    lab.run("sweep", "--benchmark", "sample", "--s", "2", prefix=prefix)

    calls = (lab.folder / "trace").read_text()
    addresses = set(re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', calls))
    assert "127.0.0.1" in addresses
    assert addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    rows = json.loads(lab.run("summarize", "--format", "json").stdout)
    assert rows[0]["solved"] == rows[0]["total"] == len(lab.records())
