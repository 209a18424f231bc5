"""Signals, closed terminals and pipes, and full disks."""

import errno
import fcntl
import json
import os
import pty
import re
import select
import signal
import subprocess
import sys
import termios
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
import pytest

from tests.reports.samples import command

COMMAND = [sys.executable, "-m", "scp_ray"]
RESULTS = Path(__file__).parents[1] / "promises/release-0.1.0/results"


@pytest.fixture(autouse=True)
def graphs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(nx.gnp_random_graph(300, 0.8, seed=1), "hard.txt", data=False)
    nx.write_edgelist(nx.cycle_graph("abcd"), "easy.txt", data=False)


@contextmanager
def searching_on_a_terminal(*arguments, s="5,6", then=b"", stdout=None):
    """A `solve` that would take hours, once it shows a set. Yields it and the terminal's screen."""
    screen, terminal = pty.openpty()
    with (
        os.fdopen(screen, "rb", buffering=0) as screen,
        subprocess.Popen(
            [*COMMAND, "solve", "hard.txt", "--s", s, "--output", "best.txt", *arguments],
            stdout=stdout or terminal,
            stderr=terminal,
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(2, termios.TIOCSCTTY, 0),
        ) as process,
    ):
        os.close(terminal)
        try:
            shown = b""
            while not re.search(rb"s=5  best \d\d+  bound \d+  [\d.]+ s" + then, shown):
                assert select.select([screen], [], [], 600)[0], shown
                shown += screen.read(4096)
            yield process, screen
        finally:
            process.kill()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_and_writes_the_best_set(number):
    with searching_on_a_terminal("--json", stdout=subprocess.PIPE) as (process, _):
        process.send_signal(number)
        process.send_signal(number)  # as `timeout` does
        line = json.loads(process.communicate(timeout=120)[0])
    assert process.returncode == 128 + number
    assert line["status"] == "feasible" and 10 <= line["size"] < line["upper_bound"]
    assert Path("best.txt").read_text().split() == line["vertices"]


def test_sigterm_saves_the_search_whose_live_line_guessed_the_time_left(capsys):
    saving = ["--checkpoint", "saved", "--threads", "2", "--json"]
    guess = rb"  guess: [\w ]+ left"
    with searching_on_a_terminal(*saving, s="5", then=guess, stdout=subprocess.PIPE) as (
        process,
        _,
    ):
        process.terminate()
        first = json.loads(process.communicate(timeout=120)[0])
    assert (process.returncode, first["status"], first["sittings"]) == (143, "feasible", 1)
    limit = first["solve_seconds"] + 0.2
    _, text, errors = command(
        capsys, "solve", "hard.txt", "--s", 5, "--checkpoint", "saved", "--timeout", limit, "--json"
    )
    second = json.loads(text)
    assert (second["status"], second["sittings"], second["cpus"]) == ("timeout", 2, 2)
    assert second["size"] >= first["size"] and second["nodes"] >= first["nodes"] > 0
    assert "the rest probably takes" in second["message"]
    assert "Continuing saved after" in errors and "The search is saved in saved" in errors


def test_a_closed_terminal_still_writes_the_best_set():
    with searching_on_a_terminal() as (process, screen):
        screen.close()
        assert process.wait(120) == 129
    assert len(Path("best.txt").read_text().split()) >= 10


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize(
    "arguments",
    [
        ["--help"],
        ["info", "easy.txt"],
        ["solve", "easy.txt", "--s", "1,2", "--output", "set.txt"],
        ["summarize", str(RESULTS), "--only", "hamming6-4"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_output_to_a_full_disk_is_one_message_and_costs_no_file(arguments):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*COMMAND, *arguments], stdout=full, stderr=subprocess.PIPE, text=True
        )
    said = [line for line in done.stderr.splitlines() if not re.match("Wrote|Compiling", line)]
    assert said == ["error: cannot write to standard output: No space left on device"]
    assert done.returncode == 2
    assert Path("set-s2.txt").exists() == ("--output" in arguments)


def test_a_closed_pipe_ends_solve_unless_it_has_files_to_write():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as closed:
        for line in ("easy.txt --s 1,2 -o set.txt", "hard.txt --s 5"):
            solve = [*COMMAND, "solve", *line.split()]
            subprocess.run(solve, stdout=closed, stderr=closed, timeout=600, check=True)
    assert Path("set-s2.txt").read_text().split() == list("abcd")


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (OSError(errno.EDQUOT, "Disk quota exceeded", "a/b"), "a/b: Disk quota exceeded"),
        (OSError(errno.EMFILE, "Too many open files"), "Too many open files"),
        (MemoryError(), "out of memory"),
    ],
)
def test_any_other_failure_of_the_system_is_one_message(monkeypatch, capsys, error, message):
    def fail(**_):
        raise error

    monkeypatch.setattr("scp_ray.cli.app.app_with", lambda _: fail)
    assert command(capsys, "info", "easy.txt") == (2, "", f"error: {message}\n")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize(
    ("option", "name"), [("--output", "a.gml"), ("--membership", "a.csv"), ("--draw", "a.pdf")]
)
def test_a_file_on_a_full_disk_is_one_message_after_the_answer(capsys, option, name):
    Path(name).symlink_to("/dev/full")
    status, text, errors = command(capsys, "solve", "easy.txt", "--s", 2, option, name)
    assert (status, errors) == (2, f"error: cannot write {name}: No space left on device\n")
    assert "a b c d" in text


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the address space")
def test_too_many_vertices_for_the_memory_are_one_message():
    Path("vast.clq").write_text("p edge 100000000 1\ne 1 2\n")
    limited = ["sh", "-c", 'ulimit -v 1500000 && exec "$@"', "sh", *COMMAND]
    done = subprocess.run(
        [*limited, "solve", "vast.clq", "--s", "2"], capture_output=True, text=True
    )
    said = [line for line in done.stderr.splitlines() if not line.startswith("Compiling")]
    assert done.returncode == 2 and len(said) == 1 and "memory" in said[0], done.stderr
