"""Calls of `sweep` and `resume` that start no Ray."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from scp_ray.cli.app import COMMANDS, main
from scp_ray.sweep.config import make_settings

SAMPLE = ["sweep", "--benchmark", "sample"]


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SCP_RAY_DATA_DIR", raising=False)
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["scp-ray", *arguments])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return call


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_every_help_has_an_example(call, command):
    status, out, _ = call(*command, "--help")
    assert status == 0
    assert f"scp-ray {''.join(command)}" in out.partition("Example")[2]


def test_the_command_starts_without_its_heavy_libraries():
    code = "import sys, scp_ray.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "ray", "pyarrow", "scipy"}.intersection(loaded)


def test_a_dry_run_of_everything_plans_3024_instances_and_writes_nothing(call, tmp_path):
    status, out, _ = call("sweep", "--benchmark", "ALL", "--dry-run")
    assert status == 0
    assert "to download" in out
    assert out.endswith("\n3024 instances\n")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["sweep"], "--benchmark sample"),
        (["sweep", "--benchmark", "facebok"], "'facebook'"),
        (["sweep", "--graphs", "nowhere"], "nowhere"),
        ([*SAMPLE, "--solver", "scp-pls"], "did you mean 'scp-plus'"),
        ([*SAMPLE, "--only", "haming6-4"], "did you mean 'hamming6-4'"),
        ([*SAMPLE, "--s", "0"], "--s takes"),
        ([*SAMPLE, "--s", "5-2"], "--s takes"),
        ([*SAMPLE, "--s", "1-2000000000"], "at most"),
        ([*SAMPLE, "--timeout", "nan"], "--timeout takes"),
        ([*SAMPLE, "--memory-limit", "8"], "such as 500M or 8G"),
        ([*SAMPLE, "--jobs", "0"], "jobs takes"),
        ([*SAMPLE, "--data-dir", "nowhere"], "does not exist"),
        ([*SAMPLE, "--config", "nowhere.toml"], "No such file"),
        ([*SAMPLE, "--out", "nonsense://x"], "cannot open"),
        ([*SAMPLE, "--out", "a\0b"], "NUL"),
        ([*SAMPLE, "--data-dir", "~no-such-user"], "does not exist"),
        (["resume", "~no-such-user"], "no sweep to resume"),
        (["resume"], "no sweep to resume"),
    ],
)
def test_a_wrong_call_gets_one_line_and_writes_nothing(call, tmp_path, arguments, complaint):
    status, out, err = call(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert complaint in err
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_name_that_no_record_can_hold_is_refused_before_it_is_planned(call, tmp_path):
    (tmp_path / "caf\udce9.edges").write_text("1 2\n")
    status, _, err = call("sweep", "--graphs", ".")
    assert status == 2
    assert "not UTF-8" in err
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(("listens", "complaint"), [(False, "refused"), (True, "timed out")])
def test_an_address_where_no_ray_answers_is_refused(call, monkeypatch, listens, complaint):
    monkeypatch.setattr("scp_ray.sweep.driver.connection._PROBE_SECONDS", 0.2)
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        if listens:
            server.listen()
        address = f"127.0.0.1:{server.getsockname()[1]}"
        status, _, err = call(*SAMPLE, "--address", address)
    assert status == 2
    assert address in err
    assert complaint in err


def test_repeated_options_add_up(call):
    repeated = ["--benchmark", "sample", "--benchmark", "facebook", "--s", "2", "--s", "3-4"]
    repeated += ["--solver", "scp", "--solver", "msb", "--only", "hamming6-4", "--only", "*Cal65"]
    assert call("sweep", *repeated, "--dry-run")[1].endswith("\n12 runs on 6 instances\n")


def test_the_kuberay_template_asks_for_the_token_that_ray_needs(call):
    job = yaml.safe_load(call("template", "kuberay")[1])
    assert job["spec"]["rayClusterSpec"]["authOptions"] == {"mode": "token"}
    assert "did you mean 'slurm'" in call("template", "slurn")[2]


def test_the_shipped_declarations_are_printed_as_a_config_that_works(call, tmp_path):
    (tmp_path / "mine.toml").write_text(call("template", "outside-solvers")[1])
    assert len(make_settings(tmp_path / "mine.toml").outside_solvers) == 11


def test_the_array_template_runs_its_own_shard(call, tmp_path):
    (tmp_path / "job").write_text(call("template", "slurm-array")[1])
    slurm = {"SLURM_ARRAY_TASK_ID": "2", "SLURM_ARRAY_TASK_COUNT": "3"}
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    job = ["bash", "job", "shards", "--benchmark", "sample", "--dry-run"]
    plan = subprocess.check_output(job, env=os.environ | slurm | {"PATH": path}, text=True)
    assert "Shard: 2 of 3" in plan and "Results: shards/2-of-3" in plan
