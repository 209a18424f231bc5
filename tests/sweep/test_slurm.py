"""The Slurm templates through a requeue. Stand-ins play Slurm's commands, and Ray is embedded."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from scp_ray.shipped import TEMPLATES
from tests.sweep.harness import COMMAND, WITHOUT_RAY, optimum, wait_until

LISTEN = "import socket; socket.socket(socket.AF_UNIX).bind('raylet')"
AS_RAY = """for word; do case $word in --temp-dir=*) folder=${word#*=};; esac; done
mkdir -p "$folder/session_latest/sockets"; chmod 777 "$folder"; cd "$folder"/*/sockets"""
PROGRAMS = {
    "scp-ray": f'exec {shlex.join(COMMAND)} "$@" --address local',
    "scontrol": 'if [ "$1" = show ]; then echo here; else echo "$@" >>requeued; fi',
    "srun": f"{AS_RAY}; {shlex.join([sys.executable, '-c', LISTEN])}",
    "ray": "true",
}
SLOW_TO_STOP = (
    "trap 'sleep 0.3; touch saved; exit 143' TERM; touch began; while sleep 0.05; do :; done"
)


@pytest.fixture
def slurm(tmp_path):
    """The variables of a job."""
    (programs := tmp_path / "bin").mkdir()
    for name, script in PROGRAMS.items():
        (programs / name).write_text(f"#!/bin/sh\n{script}\n")
        (programs / name).chmod(0o755)
    scratch = Path(f"/tmp/ray-{os.getpid()}-0")
    yield {
        "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}",
        **dict.fromkeys(["SLURM_JOB_ID", "SLURM_ARRAY_JOB_ID"], str(os.getpid())),
        **dict.fromkeys(["SLURMD_NODENAME", "SLURM_JOB_NODELIST"], "here"),
        **dict.fromkeys(["SLURM_ARRAY_TASK_ID", "SLURM_ARRAY_TASK_COUNT"], "1"),
        "SLURM_CPUS_PER_TASK": "1",
    }
    shutil.rmtree(scratch, ignore_errors=True)


@pytest.mark.parametrize("template", ["slurm", "slurm-array"])
def test_a_cancelled_job_ends_only_after_its_sweep_has_saved(template, slurm, tmp_path):
    (tmp_path / "bin/scp-ray").write_text(f"#!/bin/sh\n{SLOW_TO_STOP}\n")
    command = ["bash", TEMPLATES[template], "shards"]
    with subprocess.Popen(command, env=slurm, cwd=tmp_path, start_new_session=True) as job:
        try:
            wait_until((tmp_path / "began").exists)
            job.terminate()
            assert job.wait() == 128 + signal.SIGTERM
            assert (tmp_path / "saved").exists() and not (tmp_path / "requeued").exists()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(job.pid, signal.SIGKILL)  # as Slurm does once the script has ended
    if template == "slurm":
        assert Path(f"/tmp/ray-{os.getpid()}-0").stat().st_mode & 0o077 == 0


def test_both_templates_continue_a_search_after_a_requeue(lab, slurm):
    size = optimum(lab.add_hard_graph("a"))
    lab.out, sweep = lab.folder / "shards/1-of-1", ("--graphs", "graphs", "--s", "3")
    lab.doom(3, "stall")
    jobs = [("slurm", *sweep, "--out", lab.out), ("slurm-array", "shards", *sweep)]

    for sitting, (template, *arguments) in enumerate(jobs, 1):
        job = lab.start(*arguments, command=["bash", TEMPLATES[template]], env=slurm)
        wait_until(lambda: [c.sittings for c in lab.checkpoints()] == [sitting], job)  # noqa: B023
        (regular,) = lab.checkpoints()
        job.send_signal(signal.SIGUSR1)
        lab.finish(job, 128 + signal.SIGUSR1)
        (last,) = lab.checkpoints()
        assert last.sittings == sitting and last.remainder.seconds > regular.remainder.seconds

    requeued = (lab.folder / "requeued").read_text().splitlines()
    assert requeued == [f"requeue {os.getpid()}", f"requeue {os.getpid()}_1"]
    lab.doom(3, None)
    lab.run("sweep", *sweep, "--out", lab.out, command=WITHOUT_RAY)
    (record,) = lab.records().values()
    assert (record.status, record.size, record.sittings) == ("optimal", size, 3)
    assert record.solve_seconds > last.remainder.seconds and lab.checkpoints() == []
