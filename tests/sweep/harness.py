"""Runs the real command in a scratch folder, and watches what it leaves behind."""

import json
import os
import random
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil
import pyarrow.parquet as pq

from scp_ray import read_graph, solve
from scp_ray.results.folder import open_folder
from scp_ray.results.load import load_results
from scp_ray.results.schema import to_records
from scp_ray.run.checkpoint import decode
from scp_ray.sweep.runner import Sweep
from scp_solver.runtime.cache_folder import cache_root

COMMAND = [sys.executable, "-P", "-m", "scp_ray"]
# For a step of a story in which Ray does nothing that an earlier step has not shown.
WITHOUT_RAY = [sys.executable, "-P", str(Path(__file__).with_name("stand_in.py"))]
SABOTAGE = str(Path(__file__).with_name("sabotage"))
PATIENCE = 400  # a loaded machine may be compiling the kernels
_optima = {}
_INSIDE = "SCP_RAY_TEST_ON_LOOPBACK"


class Lab:
    def __init__(self, folder):
        self.folder = folder
        self.out = folder / "results"
        self.graphs = folder / "graphs"
        self.sabotage = folder / "sabotage"
        self.graphs.mkdir()
        self.sabotage.mkdir()
        self.started = []
        self.environment = {
            "SABOTAGE": str(self.sabotage),
            "PYTHONPATH": os.pathsep.join(filter(None, [SABOTAGE, os.environ.get("PYTHONPATH")])),
            "XDG_STATE_HOME": str(folder / "state"),
            "SCP_RAY_CACHE_DIR": str(self.new_cache("cache")),
            "RAY_ADDRESS": "",
            "SCP_RAY_DATA_DIR": "",
        }

    def new_cache(self, name):
        """Empty but for the compiled kernels, which all tests share."""
        (folder := self.folder / name).mkdir()
        (folder / "kernels").symlink_to(_kernels())
        return folder

    def add_graph(self, name, n, seed=0, density=0.25):
        rng = random.Random(f"{n} {seed}")
        edges = [(u, v) for v in range(n) for u in range(v) if v == u + 1 or rng.random() < density]
        lines = [f"p edge {n} {len(edges)}", *(f"e {u + 1} {v + 1}" for u, v in edges)]
        (path := self.graphs / f"{name}.clq").write_text("\n".join(lines) + "\n")
        return path

    def add_hard_graph(self, name, seed=0, n=175):
        """`scp-plus` searches it for a second or so at s = 3."""
        return self.add_graph(name, n, seed, density=0.65)

    def doom(self, s, fate):
        """`fate` is hang, crash, hog, lie or wait; None lifts it.

        With stall a search waits after its first snapshot, and with share each share of it waits.
        """
        order = self.sabotage / str(s)
        order.write_text(fate) if fate else order.unlink()

    def runs(self):
        log = self.sabotage / "runs"
        return [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []

    def start(self, *arguments, prefix=(), command=COMMAND, env=None):
        log = self.folder / f"command-{len(self.started)}"
        with log.with_suffix(".out").open("w") as out, log.with_suffix(".err").open("w") as err:
            process = subprocess.Popen(
                [*map(str, prefix), *command, *map(str, arguments)],
                cwd=self.folder,
                env=os.environ | self.environment | (env or {}),
                stdout=out,
                stderr=err,
                start_new_session=True,
            )
        process.log = log
        self.started.append(process)
        return process

    def finish(self, process, status=0):
        process.wait(PATIENCE)
        out, err = (process.log.with_suffix(suffix).read_text() for suffix in (".out", ".err"))
        assert process.returncode == status, err
        assert "Traceback" not in err
        return subprocess.CompletedProcess(process.args, status, out, err)

    def run(self, *arguments, status=0, **options):
        return self.finish(self.start(*arguments, **options), status)

    def records(self):
        """As any Parquet reader finds them, by graph, s and solver."""
        rows = to_records(pq.read_table(self.out / "records"))
        keyed = {(row.graph, row.s, row.solver): row for row in rows}
        assert len(keyed) == len(rows), "an instance has two rows"
        return keyed

    def stored_so_far(self, out=None):
        with suppress(ValueError):
            return to_records(load_results(out or self.out).table)
        return []

    def checkpoints(self, out=None):
        folder = open_folder(out or self.out)
        found = (folder.read(name) for name in folder.names("checkpoints"))
        return [decode(data) for data in found if data]

    def close(self):
        for process in self.started:
            process.kill()
            process.wait()


@cache
def _kernels():
    (folder := cache_root() / "kernels").mkdir(exist_ok=True)
    return folder


def resume(out, **options):
    return Sweep.resuming(str(out), **options).run()


def optimum(path, s=3, problem="bundle"):
    """As one undisturbed search finds it."""
    graph = read_graph(path)
    if (key := (graph.sha256, s, problem)) not in _optima:
        _optima[key] = solve(graph, s, problem=problem).size
    return _optima[key]


def wait_until(condition, process=None, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert process is None or process.poll() is None, process.log.with_suffix(
            ".err"
        ).read_text()
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return value


def alive(processes):
    living = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                living.append(process)
    return living


def on_loopback_only(test):
    """Run the test in a pytest of its own, in a network namespace that has only loopback."""
    if os.environ.get(_INSIDE):
        return test

    def outside(shared, request, tmp_path):
        import pytest

        command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--tb=short"]
        result = subprocess.run(
            [
                shared / "tools/loopback-only",
                *command,
                f"--basetemp={tmp_path}",
                request.node.nodeid,
            ],
            cwd=request.config.rootpath,
            env=os.environ | {_INSIDE: "1", "PYTEST_ADDOPTS": ""},
            capture_output=True,
            text=True,
        )
        if result.stderr.startswith("unshare:"):
            pytest.skip(f"no network namespace can be made: {result.stderr}")
        assert result.returncode == 0, result.stdout + result.stderr
        assert "1 passed" in result.stdout

    return outside
