"""Failures that a real Ray cannot be made to show quickly, played by stand-ins."""

import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from ray.exceptions import OutOfMemoryError, RaySystemError

from scp_ray import read_graph
from scp_ray.errors import InputError
from scp_ray.graphs.cache import CachedGraph
from scp_ray.graphs.cache_file import DamagedCache, write_cached
from scp_ray.results.record import Result, Run
from scp_ray.run.request import Request
from scp_ray.sweep.driver import dispatcher, lookout, prefetch
from scp_ray.sweep.driver.connection import Session
from scp_ray.sweep.driver.jobs import Job, SharedGraph
from scp_ray.sweep.driver.lookout import Capacity
from scp_ray.sweep.recording import record_of
from scp_ray.sweep.worker import task
from scp_ray.sweep.worker.messages import Assignment, Reply
from tests.sweep.stand_in import GIB

RUN, REQUEST = Run("custom", "g", 2, "scp"), Request(solver="scp", s=2, seconds=0.0)
PROVED = Reply(record_of(RUN, REQUEST, Result(status="optimal")))
GRAPH = CachedGraph(Path("g"), 3, 2, "", 9)


def driver_of(shared, *s_values):
    driver = dispatcher.Dispatcher(Session(embedded=False), None, 1)
    driver.add(Job(Run("custom", "g", s, "scp"), REQUEST, shared) for s in s_values)
    return driver


@pytest.fixture
def driver(ray):
    ray.answer = lambda _: None
    return driver_of(SharedGraph(GRAPH, lambda: GRAPH), 2)


def drain(driver):
    return [outcome for _ in range(20) for _, outcome in driver.collect(0)]


def test_a_task_that_the_memory_monitor_keeps_killing_ends_as_memout(ray, driver):
    ray.answer = lambda _: OutOfMemoryError("killed")
    (outcome,) = drain(driver)
    assert (outcome.status, len(ray.assignments)) == ("memout", 3)
    assert outcome.memory_limit_bytes == driver.default_memory == 9 * GIB


def test_the_clock_of_a_lost_run_stands_until_it_starts_again(ray, driver):
    driver.collect(0)
    assert list(driver.activity()[1]) == [RUN]
    ray.answer = lambda _: OutOfMemoryError("killed")
    driver.collect(0)
    assert driver.activity()[1] == {}


def test_a_frozen_worker_is_left(ray, driver, monkeypatch):
    monkeypatch.setattr("scp_ray.sweep.worker.task.OVERHEAD_SECONDS", 0)
    (outcome,) = drain(driver)
    assert (outcome.status, ray.cancelled) == ("error", 3)
    assert "stopped answering" in outcome.message


def test_only_tasks_that_have_not_ended_are_cancelled_at_the_end(ray):
    driver = driver_of(SharedGraph(GRAPH, lambda: GRAPH), 2, 3, 4)
    ray.answer = lambda _: PROVED
    ray.wait([])
    driver.close()
    assert ray.cancelled == 2


def test_the_death_of_the_drivers_own_node_stops_the_sweep(driver, monkeypatch):
    monkeypatch.setattr(lookout, "survey", lambda: Capacity(1, GIB, frozenset({"mine"})))
    monkeypatch.setattr(lookout, "own_node", lambda: "mine")
    with pytest.raises(InputError, match="has died"):
        driver.collect(0)


def test_a_lost_head_is_one_message_and_takes_no_collected_record_along(ray, driver, monkeypatch):
    def lost():
        raise RaySystemError("gone")

    def last_answer(_):
        monkeypatch.setattr(lookout, "survey", lost)
        return PROVED

    ray.answer = last_answer
    assert driver.collect(0)[0][1] == PROVED.record
    with pytest.raises(InputError, match="scp-ray resume"):
        driver.collect(0)


@pytest.mark.parametrize(("seconds", "failure"), [(60, ConnectionError), (0, task.HelperLostError)])
def test_a_helper_never_outlives_a_task_that_failed(monkeypatch, seconds, failure):
    def unreachable(*_):
        raise ConnectionError

    script = (
        "import sys, time; from multiprocessing.connection import Connection;"
        "(pipe := Connection(int(sys.argv[1]))).send('a note'); time.sleep(5)"
    )
    popen = subprocess.Popen
    monkeypatch.setattr(
        subprocess,
        "Popen",
        lambda command, **options: popen([sys.executable, "-c", script, command[-1]], **options),
    )
    monkeypatch.setattr(task, "OVERHEAD_SECONDS", seconds)
    worker, driver = task.Worker({}), SimpleNamespace(post=unreachable, is_recalled=bool)
    with pytest.raises(failure):
        worker.ask_helper(Assignment(RUN, REQUEST, GRAPH), driver)
    assert worker.helper.exit_code == -9


def test_a_graph_that_never_loads_becomes_an_error(monkeypatch):
    monkeypatch.setattr(prefetch, "_WATCHDOG_SECONDS", 0)
    graphs = prefetch.Prefetcher(
        [("custom", "g")], SimpleNamespace(obtain=lambda _: time.sleep(60))
    )
    _, arrival = graphs.take(0.01)
    assert (arrival.status, graphs.exhausted) == ("error", True)
    assert "loading took" in arrival.message


def test_a_damaged_graph_is_loaded_again_once_for_all_its_tasks(ray):
    loads = []
    shared = SharedGraph(GRAPH, lambda: loads.append(1) or replace(GRAPH, sha256="new"))
    driver = driver_of(shared, 2, 3)
    ray.answer = lambda _: DamagedCache("does not match")
    assert driver.collect(0) + driver.collect(0) == []
    ray.answer = lambda _: PROVED
    assert [job.graph.sha256 for job, _ in driver.collect(0) + driver.collect(0)] == ["new", "new"]
    assert loads == [1]


def test_a_node_replaces_a_copy_that_was_damaged_there_or_on_the_way(tmp_path, monkeypatch):
    def opened(assignment, *_):
        try:
            return Reply(replace(PROVED.record, size=assignment.graph.open().n))
        except DamagedCache as error:
            return error

    write_cached(graph := read_graph([(1, 2), (2, 3)]), path := tmp_path / "g.csr")
    whole = path.read_bytes()
    path.write_bytes(damaged := whole[:-40] + b"x" + whole[-39:])
    monkeypatch.setenv("SCP_RAY_CACHE_DIR", str(tmp_path / "node"))
    monkeypatch.setattr(task, "ray", SimpleNamespace(get=lambda piece: piece))
    monkeypatch.setattr(task, "own_node", str)
    monkeypatch.setattr(worker := task.Worker({}), "ask_helper", opened)

    def run(piece):
        assignment = Assignment(RUN, REQUEST, replace(GRAPH, path=path, sha256=graph.sha256))
        return worker.run(assignment, [piece], None)

    assert isinstance(run(damaged), DamagedCache)
    assert run(whole).record.size == 3
    (copy,) = tmp_path.glob("node/received/[!.]*")
    copy.write_bytes(damaged)
    assert run(whole).record.size == 3
