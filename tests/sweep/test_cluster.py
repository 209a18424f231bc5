"""Sweeps on real Ray clusters of several nodes, all on loopback."""

import json
import os
import secrets
import signal
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.sweep.harness import alive, on_loopback_only, optimum, wait_until

QUICK_HEALTH_CHECKS = {
    "health_check_period_ms": 500,
    "health_check_timeout_ms": 2500,
    "health_check_failure_threshold": 4,
}
OVERHEARD = [sys.executable, "-P", str(Path(__file__).with_name("overheard.py"))]


class Nodes:
    """A head without CPUs, and workers that each have an empty cache folder of their own."""

    def __init__(self, lab):
        from ray.cluster_utils import Cluster

        self.lab = lab
        self.by_cache = {}
        self.cluster = Cluster(shutdown_at_exit=False)
        self._start(num_cpus=0, include_dashboard=False, _system_config=QUICK_HEALTH_CHECKS)
        self.address = self.cluster.address

    def add(self, memory=2**32):
        cache = str(self.lab.folder / f"node-{len(self.by_cache)}")
        os.environ["SCP_RAY_CACHE_DIR"] = cache
        self.by_cache[cache] = self._start(num_cpus=1, memory=memory)
        return cache

    def _start(self, **options):
        return self.cluster.add_node(object_store_memory=80 * 2**20, **options)

    def processes(self, cache):
        raylet = psutil.Process(self.by_cache[cache].all_processes["raylet"][0].process.pid)
        return [raylet, *raylet.children(recursive=True)]

    def waiting_tasks(self):
        """The demand that Ray reports to an autoscaler."""
        from ray.autoscaler.v2.sdk import get_cluster_status

        demands = get_cluster_status(self.address).resource_demands.ray_task_actor_demand
        return sum(bundle.count for demand in demands for bundle in demand.bundles_by_count)


@pytest.fixture
def nodes(lab, monkeypatch):
    for name, value in (lab.environment | {"RAY_AUTH_TOKEN": secrets.token_hex(16)}).items():
        monkeypatch.setenv(name, value)
    nodes = Nodes(lab)
    yield nodes
    nodes.cluster.shutdown()


def send(processes, number):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


def next_run(lab, process, s, seen):
    """The next solver to start on `s`."""

    def unseen():
        return [run for run in lab.runs() if run["s"] == s and run["pid"] not in seen]

    found = wait_until(unseen, process)[0]
    seen.add(found["pid"])
    return found


def wait_until_both_cpus_are_known_to_run(lab, process, s, role):
    heard = lab.sabotage / "heard.json"
    wait_until(lambda: heard.exists() and json.loads(heard.read_text()) == [[s, role]] * 2, process)


@on_loopback_only
def test_sweeps_outlive_a_killed_worker_killed_nodes_and_a_frozen_node(lab, nodes):
    paths = {name: lab.add_graph(name, n) for name, n in [("a", 22), ("b", 21), ("c", 20)]}
    nodes.add(), nodes.add()
    # Only the driver has anything mounted on `view`, under which lie its graphs, cache and OUT.
    view = lab.folder.with_name("view")
    view.mkdir()
    script = f'mount --bind {lab.folder} {view} && cd {view} && exec "$@"'
    hidden = {
        "prefix": ["unshare", "-m", "sh", "-c", script, "sh"],
        "env": {"SCP_RAY_CACHE_DIR": str(view / "cache")},
        "command": OVERHEARD,
    }
    where = ("--address", nodes.address)
    lab.doom(5, "wait")
    process = lab.start(
        "sweep", "--graphs", "graphs", "--s", "2-5", "--jobs", "2", *where, **hidden
    )
    seen = set()
    first, second = next_run(lab, process, 5, seen), next_run(lab, process, 5, seen)

    solver = psutil.Process(first["pid"])
    solver.parent().parent().kill()  # its helper's parent, the Ray worker
    next_run(lab, process, 5, seen)
    assert not alive([solver])

    wait_until_both_cpus_are_known_to_run(lab, process, 5, "whole")
    nodes.cluster.remove_node(nodes.by_cache[second["cache"]], allow_graceful=False)
    added = nodes.add()
    assert next_run(lab, process, 5, seen)["cache"] == added

    wait_until_both_cpus_are_known_to_run(lab, process, 5, "whole")
    frozen = nodes.processes(added)
    send(frozen, signal.SIGSTOP)
    try:
        lab.doom(5, None)
        result = lab.finish(process)
    finally:
        send(frozen, signal.SIGKILL)

    assert result.stderr.count("again") == 3, result.stderr
    assert "On " not in result.stderr, "no node has compiled"
    assert not list(view.iterdir())
    assert all("py_modules" in run["code"] for run in lab.runs()), "workers ran the code sent"
    for cache in nodes.by_cache:
        received = list((lab.folder / cache).glob("received/*.csr"))
        assert len(received) == len({run["n"] for run in lab.runs() if run["cache"] == cache})
    records = lab.records()
    assert len(records) == 12
    for (name, s, _), record in records.items():
        assert (record.status, record.size) == ("optimal", optimum(paths[name], s))

    size = optimum(hard := lab.add_hard_graph("hard"))
    lab.doom(3, "share")
    doomed = nodes.add()
    process = lab.start(
        *("sweep", "--graphs", hard, "--s", "3", "--split", "--certify", *where),
        **hidden,
    )
    wait_until(lambda: ("share", doomed) in [(r["role"], r["cache"]) for r in lab.runs()], process)
    wait_until(nodes.waiting_tasks, process)
    wait_until_both_cpus_are_known_to_run(lab, process, 3, "share")
    send(nodes.processes(doomed), signal.SIGKILL)  # a worker that outlives its node could finish
    nodes.cluster.remove_node(nodes.by_cache[doomed], allow_graceful=False)
    lab.doom(3, None)
    assert "running a part of hard" in lab.finish(process).stderr
    record = lab.records()["hard", 3, "scp-plus"]
    assert (record.size, record.cpus, record.certified) == (size, 2, True)


@on_loopback_only
def test_what_a_cluster_cannot_do_is_said_and_never_waited_for(lab, nodes):
    lab.add_graph("small", 20)
    (lab.graphs / "wide.clq").write_text("p edge 3000000 1\ne 1 2\n")
    sweep = ("sweep", "--graphs", "graphs", "--s", "2,3", "--address", nodes.address)

    wrong_token = lab.run(*sweep, env={"RAY_AUTH_TOKEN": "wrong"}, status=2)
    assert "token" in wrong_token.stderr.lower()
    older = "import ray, scp_ray.cli.app as app; ray.__version__ = '2.0.0'; app.main()"
    assert "2.0.0" in lab.run(*sweep, command=[sys.executable, "-c", older], status=2).stderr
    assert "no CPUs" in lab.run(*sweep, "--node-wait", "1s", status=2).stderr

    lab.doom(2, "wait")
    process = lab.start(*sweep)
    wait_until(nodes.waiting_tasks, process)
    nodes.add(memory=300 * 2**20)
    seen = set()
    for _ in range(3):
        psutil.Process(next_run(lab, process, 2, seen)["pid"]).parent().kill()
    lab.finish(process, status=1)

    records = {key[:2]: record for key, record in lab.records().items()}
    assert Counter(record.status for record in records.values()) == Counter(
        memout=2, optimal=1, error=1
    )
    assert "fits no node" in records["wide", 2].message
    assert "lost 3 times" in records["small", 2].message
