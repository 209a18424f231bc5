"""A folder holds no secret, runs no stranger's command, and says truly which code ran."""

import json
import shutil
from pathlib import Path

import psutil
import pytest

import scp_ray
import scp_solver
from tests.reports.samples import command
from tests.sweep.harness import wait_until
from tests.sweep.stand_in import FORKS

pytestmark = FORKS


@pytest.fixture
def call(lab, sweep, capsys, monkeypatch):
    monkeypatch.chdir(lab.folder)
    monkeypatch.setenv("XDG_STATE_HOME", str(lab.folder / "mine"))
    lab.add_graph("a", 12)
    return lambda *arguments: command(capsys, *arguments, "--address", "stand-in")


def declare(name, program):
    arguments = json.dumps([*program, "{graph}"])
    table = f"command = {arguments}\ngraph_format = 'dimacs'\nsize_pattern = 'size (\\d+)'"
    Path(f"{name}.toml").write_text(f"solver = '{name}'\n[outside_solvers.{name}]\n{table}\n")
    return "--config", f"{name}.toml"


def test_no_password_is_stored(call, lab):
    url = "http://me:hunter2@127.0.0.1:9/g.clq?token=hunter2"
    Path("mine.toml").write_text(f"[benchmarks.mine]\ngraphs = [{{url = '{url}'}}]\n")
    mirror = ("--mirror", "http://me:hunter2@127.0.0.1:9/", "--offline")
    _, text, errors = call("sweep", "--config", "mine.toml", "--benchmark", "mine", *mirror)
    stored = [path.read_bytes() for path in lab.out.rglob("*") if path.is_file()]
    assert b"127.0.0.1:9" in b"".join(stored) and b"hunter2" not in b"".join(stored)
    assert "hunter2" not in text + errors and "Credentials are not stored" in errors


def test_resume_runs_only_commands_that_this_user_has_run(call, lab, monkeypatch):
    mark = lab.folder / "ran"
    config = declare("mine", ["sh", "-c", f"echo >>{mark}; exit 1"])
    assert call("sweep", *config, "--graphs", "graphs", "--s", 2)[0] == call("resume")[0] == 1
    assert mark.read_text() == "\n\n"

    monkeypatch.setenv("XDG_STATE_HOME", str(lab.folder / "another"))
    status, _, errors = call("resume")
    assert status == 2 and f"sh -c 'echo >>{mark}; exit 1'" in errors and "--trust" in errors
    assert call("resume", "--dry-run")[0] == 0 and mark.read_text() == "\n\n"
    assert call("resume", "--trust")[0] == call("resume")[0] == 1

    (plan,) = lab.out.glob("sweeps/*")
    plan.write_text(plan.read_text().replace("exit 1", "exit 2"))
    assert call("resume")[0] == 2 and mark.read_text() == "\n" * 4


def test_a_dry_run_misses_a_program_and_configs_add_up(call, capsys):
    dry = ("sweep", "--graphs", "graphs", "--s", 2, "--dry-run")
    status, text, _ = command(capsys, *dry, *declare("one", ["sh"]), *declare("two", ["sh"]))
    assert status == 0 and "Solvers: one, two" in text
    status, _, errors = command(capsys, *dry, *declare("gone", ["./no-such-program"]))
    assert status == 2 and "no-such-program is not found" in errors


def test_a_record_bears_the_fingerprint_of_the_program_as_it_ran(call, lab):
    (program := lab.folder / "program").write_text('echo size 1; echo "#" >>"$0"\n')
    call("sweep", *declare("mine", ["sh", str(program)]), "--graphs", "graphs", "--s", "2,3")
    assert len({record.solver_fingerprint for record in lab.stored_so_far()}) == 2


def test_a_record_bears_the_fingerprint_of_the_source_as_it_ran(lab):
    for package in (scp_ray, scp_solver):
        shutil.copytree(Path(package.__file__).parent, lab.folder / "code" / package.__name__)
    (lab.folder / "code/configs").symlink_to(scp_ray.shipped.CONFIGS)
    lab.add_graph("a", 12)
    lab.doom(2, "wait")
    path = {"PYTHONPATH": f"{lab.folder / 'code'}:{lab.environment['PYTHONPATH']}"}
    process = lab.start("sweep", "--graphs", "graphs", "--s", "2,3", "--jobs", "1", env=path)
    waiting = wait_until(lambda: [run for run in lab.runs() if run["s"] == 2], process)
    with (lab.folder / "code/scp_solver/engine/turns.py").open("a") as source:
        source.write("# edited\n")
    psutil.Process(waiting[0]["pid"]).parent().kill()
    lab.doom(2, None)
    lab.finish(process)
    assert len({record.solver_fingerprint for record in lab.records().values()}) == 2


def test_status_says_which_checkpoint_cannot_continue_and_its_set_is_kept(call, lab, capsys):
    lab.add_hard_graph("a")
    call("sweep", "--graphs", "graphs", "--s", 3, "--timeout", 0.2)
    (first,), (file,) = lab.stored_so_far(), lab.out.glob("checkpoints/*")
    file.write_bytes(file.read_bytes()[:-1])
    said = command(capsys, "status")[1]
    assert "Cannot continue, as it is damaged" in said and f"its set of {first.size}" in said
    call("resume", "--timeout", 0.21)
    assert lab.stored_so_far()[0].initial_size == first.size
