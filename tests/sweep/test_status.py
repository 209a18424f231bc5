"""What is left to do, as `status`, `summarize` and a dry run tell it."""

import json
import os
import time
from dataclasses import replace

import pytest

from scp_ray import read_graph
from scp_ray.benchmarks.store import GraphStore
from scp_ray.results import graph_hashes
from scp_ray.results.folder import open_folder
from scp_ray.results.load import load_results
from scp_ray.results.plan import read_plans, save_plan
from scp_ray.results.record import Result
from scp_ray.results.store import open_store
from scp_ray.sweep.config import make_settings
from scp_ray.sweep.pending import due_runs
from scp_ray.sweep.planning import make_plan
from scp_ray.sweep.preview import preview
from scp_ray.sweep.recording import record_of
from scp_ray.sweep.requests import requests_of
from scp_ray.sweep.runner import Sweep
from scp_ray.sweep.status import describe, status_of, write_progress
from tests.sweep.harness import resume


@pytest.fixture
def study(tmp_path):
    """Stores a sweep of s = 2 to 4 under a limit of 100 s, with these statuses and CPU times."""
    (file := tmp_path / "g.clq").write_text("p edge 3 2\ne 1 2\ne 2 3\n")

    def store(*endings):
        plan = make_plan(make_settings(graphs=file, s="2-4", timeout=100, jobs=1))
        with open_store(open_folder(tmp_path / "out")) as store:
            save_plan(store.folder, plan)
            for instance, (status, cpu) in zip(plan.runs(), endings, strict=False):
                result = Result(status=status, message="why", cpu_seconds=cpu, solve_seconds=cpu)
                record = record_of(instance, requests_of(plan)[instance[2:]], result, run_number=1)
                store.add([replace(record, graph_sha256=read_graph(file).sha256)])
        return str(tmp_path / "out")

    return store


def left(out):
    due, status = due_runs(load_results(out)), status_of(out)
    assert f" {len(due)} to run" in preview(Sweep.resuming(out))
    assert (status.to_do, status.done) == (len(due), 3 - len(due))
    return sorted(instance.s for instance in due)


def test_a_timeout_that_was_starved_of_cpu_is_due_again(study):
    out = study(("timeout", 0.14), ("timeout", 51), ("optimal", 0.1))
    assert left(out) == [2]


def test_an_edited_graph_and_a_raised_timeout_count_alike_everywhere(study, tmp_path):
    out = study(("timeout", 100), ("optimal", 1), ("optimal", 1))
    assert left(out) == []
    assert "1 to run" in preview(Sweep.resuming(out, timeout=200))
    save_plan(
        open_folder(out), make_plan(make_settings(graphs=tmp_path / "g.clq", s=2, timeout=200))
    )
    assert left(out) == [2]
    (tmp_path / "g.clq").write_text("p edge 3 2\ne 1 2\ne 1 3\n")
    assert left(out) == [2, 3, 4]


def test_resume_records_a_raised_limit_and_never_lowers_one(study, capsys):
    out = study(*[("optimal", 1)] * 3)
    resume(out, timeout=500.0, memory_limit=2**50)
    resume(out, timeout=5.0)
    (plan,) = read_plans(open_folder(out))
    assert (plan.settings["timeout"], plan.settings["memory_limit"]) == (500, 2**50)
    assert "only raises" in capsys.readouterr().err


def test_status_tells_a_live_sweep_from_a_stopped_one(study):
    out = study(("optimal", 30))
    with open_store(open_folder(out)) as store:
        instance = max(due_runs(load_results(out)))
        write_progress(store.folder, 1, 1, {instance: time.time() - 10})
        live = status_of(out)
    stopped = status_of(out)

    assert (live.alive, live.done, live.running, live.to_do) == (True, 1, 1, 1)
    assert 30 < live.seconds_left < 51 and 150 < live.seconds_left_at_most <= 190
    assert "g with s=4" in describe(live) and json.dumps(vars(live))
    assert (stopped.alive, stopped.running, stopped.to_do) == (False, 0, 2)
    assert stopped.seconds_left == pytest.approx(60, abs=1) and "resume" in describe(stopped)


def test_an_unchanged_file_is_not_opened_again_but_a_disguised_edit_is_seen(
    study, tmp_path, monkeypatch
):
    out, file = study(*[("optimal", 1)] * 3), tmp_path / "g.clq"
    monkeypatch.setattr(graph_hashes, "_COARSEST_CLOCK_SECONDS", -1)
    resume(out)
    with monkeypatch.context() as patch:
        patch.delattr(GraphStore, "obtain")
        assert left(out) == []
    before = file.stat()
    while file.stat().st_ctime_ns == before.st_ctime_ns:
        file.write_text("p edge 3 2\ne 1 2\ne 1 3\n")
        os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert left(out) == [2, 3, 4]
