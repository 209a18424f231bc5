"""Whatever befalls `solve`, the input, the answer and the saved work survive."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import scp_solver
from scp_ray import InputError, read_graph, solve, solve_all
from tests.reports.samples import command

COMMAND = [sys.executable, "-m", "scp_ray"]
SQUARE = "1 2\n2 3\n3 4\n4 1\n"
SAVED = Path("saved")
HARD = ("solve", "hard.txt", "--s", 5, "--checkpoint", SAVED, "--json", "--timeout")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("square.txt").write_text(SQUARE)
    nx.write_edgelist(nx.gnp_random_graph(150, 0.8, seed=1), "hard.txt", data=False)


def rewritten(change):
    body = change(SAVED.read_bytes()[:-32])
    SAVED.write_bytes(body + hashlib.sha256(body).digest())


def test_a_comment_in_the_solver_costs_no_checkpoint(capsys):
    command(capsys, *HARD, 0.05)
    edited = Path(shutil.copytree(Path(scp_solver.__file__).parent, "edited/scp_solver"))
    with (edited / "units/encoding.py").open("a") as one, (edited / "run.py").open("a") as other:
        one.write("# a comment\n"), other.write("# a comment\n")
    # The fingerprint changes as after any edit, but the kernels need not be compiled again.
    script = (
        "from scp_ray.run import request; request.fingerprint = lambda _: 'another';"
        "from scp_ray.cli.app import main; main()"
    )
    path = os.pathsep.join(filter(None, ["edited", os.environ.get("PYTHONPATH")]))
    call = [sys.executable, "-c", script, *map(str, HARD), "0.2"]
    answer = subprocess.check_output(call, env=os.environ | {"PYTHONPATH": path})
    assert json.loads(answer)["sittings"] == 2


@pytest.mark.parametrize("fault", ["a later format", "cut short"])
def test_a_checkpoint_that_cannot_continue_still_yields_its_set(capsys, fault):
    best = json.loads(command(capsys, *HARD, 0.5)[1])["size"]
    if fault == "cut short":
        SAVED.write_bytes(SAVED.read_bytes()[:-60])
    else:
        rewritten(lambda body: body.replace(b'"format": ', b'"format": 9', 1))
    _, answer, errors = command(capsys, *HARD, 1e-9)
    assert json.loads(answer)["size"] >= best and "cannot be continued" in errors


def test_the_set_of_another_question_is_taken_only_if_it_passes_the_verifier():
    looser = solve("hard.txt", 9, checkpoint=SAVED, timeout=0.05)
    assert solve("hard.txt", 1, checkpoint=SAVED, timeout=0.05).size < looser.size


@pytest.mark.parametrize("full", ["stdout", "--output"])
def test_a_checkpoint_stays_until_the_answer_is_written(full):
    Path("set.txt").symlink_to("/dev/full")
    call = [*COMMAND, "solve", "square.txt", "--s", "2", "--checkpoint", SAVED]
    with Path("/dev/full" if full == "stdout" else os.devnull).open("w") as stdout:
        done = subprocess.run(call + [full, "set.txt"] * (full != "stdout"), stdout=stdout)
    assert done.returncode == 2 and SAVED.exists()
    assert solve("square.txt", 2, checkpoint=SAVED).sittings == 2 and not SAVED.exists()


def test_a_listing_that_runs_out_of_time_keeps_its_checkpoint_and_its_timeout():
    matching = [(vertex, vertex + 100) for vertex in range(100)]
    solve(matching, 5)
    found = solve_all(matching, 5, limit=5_000_000, timeout=0.5, checkpoint=SAVED)
    assert found[0].message == "the listing ran out of time" and SAVED.exists()
    assert found[0].solve_seconds < 5, "verifying and measuring are inside it"


def test_two_searches_cannot_share_a_checkpoint():
    def intrude(_):
        with pytest.raises(InputError, match="is in use"):
            solve("square.txt", 2, checkpoint=SAVED)
        intrusions.append(1)

    intrusions = []
    solve("hard.txt", 5, checkpoint=SAVED, timeout=0.5, on_progress=intrude)
    assert intrusions and solve("hard.txt", 5, checkpoint=SAVED, timeout=0.1).sittings == 2


def test_a_search_goes_on_with_the_threads_that_it_can_start():
    solve("hard.txt", 5, timeout=0.01, threads=2)  # compiles
    call = [*COMMAND, *map(str, HARD), "1", "--threads", "64"]
    limited = ["bash", "-c", 'ulimit -v 1000000; exec "$@"', "-", *call]
    done = subprocess.run(limited, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["size"] > 5 and SAVED.exists()


@pytest.mark.parametrize(
    "call",
    [
        lambda: solve(read_graph("square.txt"), 2, certificate="square.txt"),
        lambda: solve("square.txt", 2).export("square.txt"),
        lambda: solve("square.csv", 2).export("link.csv"),
        lambda: solve_all("square.csv", 2).membership("square.csv"),
        lambda: solve(Path("square.txt").open(), 2).export("square.txt"),  # noqa: SIM115
    ],
)
@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_python_never_overwrites_the_input(call):
    Path("square.csv").write_text(SQUARE)
    Path("link.csv").symlink_to("square.csv")
    with pytest.raises(InputError, match="is the input graph"):
        call()
    assert Path("square.txt").read_text() == Path("square.csv").read_text() == SQUARE


def test_redirected_input_is_never_overwritten():
    with Path("square.txt").open() as stdin:
        call = [*COMMAND, "solve", "-", "--s", "2", "--output", "square.txt"]
        done = subprocess.run(call, stdin=stdin, capture_output=True, text=True)
    assert done.returncode == 2 and "is the input graph" in done.stderr
    assert Path("square.txt").read_text() == SQUARE


@pytest.mark.parametrize("option", ["--certificate", "--output"])
def test_no_file_takes_the_place_of_a_saved_search(capsys, option):
    solve("hard.txt", 5, checkpoint="other.txt", timeout=0.01)
    before = Path("other.txt").read_bytes()
    status, _, errors = command(capsys, "solve", "square.txt", "--s", 2, option, "other.txt")
    assert status == 2 and "holds a saved search" in errors
    assert Path("other.txt").read_bytes() == before


def test_a_limit_of_twenty_digits_is_no_limit(capsys):
    call = ("solve", "square.txt", "--s", 3, "--problem", "defective", "--all", "--limit", 10**20)
    status, text, _ = command(capsys, *call)
    assert status == 0 and "complete: 1 set" in text


def test_a_member_that_the_terminal_cannot_show_is_spelled_out():
    Path("names.csv").write_text("source,target\nZoë,李\n", encoding="utf-8")
    call = [*COMMAND, "solve", "names.csv", "--s", "1"]
    text = subprocess.check_output(call, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert rb"Zo\xeb" in text and rb"\u674e" in text


def test_a_checkpoint_in_the_home_folder_is_kept_though_no_shell_expands_it(capsys, monkeypatch):
    monkeypatch.setenv("HOME", str(Path.cwd()))
    call = ("solve", "hard.txt", "--s", 5, "--checkpoint=~/saved", "--timeout", 0.01)
    status, _, errors = command(capsys, *call)
    assert status == 0 and SAVED.exists(), errors
