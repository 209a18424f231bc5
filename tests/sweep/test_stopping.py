"""A sweep is stopped in every way, and resumed."""

import json
import os
import signal
import sys

import psutil

from tests.sweep.harness import WITHOUT_RAY, alive, wait_until

# An outside solver that, while its s is doomed to wait, keeps a grandchild going.
WAITER = """
import os, subprocess, sys
order = os.path.join(os.environ["SABOTAGE"], sys.argv[2])
if os.path.exists(order):
    subprocess.run(["sh", "-c", 'while [ -e "$0" ]; do sleep 0.1; done', order])
print("size 1")
"""
STOPS = [
    (lambda pid: os.killpg(pid, signal.SIGINT), 130),  # as a terminal sends Ctrl-C
    (lambda pid: os.kill(pid, signal.SIGTERM), 143),
    (lambda pid: os.kill(pid, signal.SIGKILL), -signal.SIGKILL),
]


def test_stopping_leaves_no_process_and_resuming_redoes_nothing(lab):
    lab.add_graph("a", 20)
    (lab.folder / "sweep.toml").write_text(
        f"""
        graphs = "graphs"
        s = "2-5"
        solver = ["scp-plus", "waiter"]
        jobs = 2
        [outside_solvers.waiter]
        command = {json.dumps([sys.executable, "-c", WAITER, "{graph}", "{s}"])}
        graph_format = "dimacs"
        size_pattern = 'size (\\d+)'
        """
    )
    for s in (2, 3, 4):
        lab.doom(s, "wait")
    command, finished = ("sweep", "--config", "sweep.toml"), []

    for s, (stop, status) in zip((4, 3, 2), STOPS, strict=True):
        process = lab.start(*command)
        family = wait_until(lambda: both_solvers_wait(lab, process, s), process)  # noqa: B023
        finished += lab.stored_so_far()
        if s == 4:
            assert "another sweep" in lab.run("resume", status=2).stderr
            rows = json.loads(lab.run("summarize", "--format", "json").stdout)
            assert [sum(row[key] for row in rows) for key in ("attempted", "total")] == [2, 8]
        stop(process.pid)
        result = lab.finish(process, status)
        assert ("scp-ray resume results" in result.stderr) == (status > 0)
        wait_until(lambda: not alive(family), seconds=30)  # noqa: B023
        lab.doom(s, None)
        command = ("resume",)

    lab.run("resume", command=WITHOUT_RAY)
    records = lab.records()
    assert len(records) == 8
    assert all(records[record.graph, record.s, record.solver] == record for record in finished)
    assert sorted(run["s"] for run in lab.runs()) == [2, 2, 3, 3, 4, 4, 5]


def both_solvers_wait(lab, process, s):
    """The sweep's processes, once all larger s are stored and both solvers are stuck on `s`."""
    if len(lab.stored_so_far()) < 2 * (5 - s) or s not in [run["s"] for run in lab.runs()]:
        return None
    family = psutil.Process(process.pid).children(recursive=True)
    try:
        return family if any(str(lab.sabotage / str(s)) in p.cmdline() for p in family) else None
    except psutil.Error:
        return None


# Runs the command, which is killed just as its merge has deleted the first of the parts.
KILLED_IN_MERGE = """
import os, pathlib, runpy, sys
unlink = pathlib.Path.unlink
def fatal(path, **options):
    unlink(path, **options)
    if path.suffix == ".parquet":
        os.kill(os.getpid(), 9)
pathlib.Path.unlink = fatal
runpy.run_path(sys.argv.pop(1), run_name="__main__")
"""


def test_a_kill_during_the_final_merge_loses_and_doubles_nothing(lab):
    lab.add_graph("a", 20)
    sweep = ("sweep", "--graphs", "graphs", "--s", "2-9", "--jobs", "1")
    command = [sys.executable, "-c", KILLED_IN_MERGE, WITHOUT_RAY[-1]]
    lab.run(*sweep, command=command, status=-signal.SIGKILL)
    finished = lab.stored_so_far()

    assert "Nothing to run" in lab.run("resume").stderr
    assert list(lab.records().values()) == finished
    assert len(finished) == 8
