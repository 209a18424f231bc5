"""Searches are saved, continued and cleared away. A stand-in plays Ray."""

import shutil
import signal
from contextlib import suppress
from dataclasses import replace
from itertools import count

import pytest

from scp_ray.results.folder import LocalFolder
from scp_ray.sweep.status import describe, status_of
from scp_ray.verification.merging import merge
from tests.sweep.harness import optimum, resume
from tests.sweep.stand_in import FORKS, WorkerKilled

pytestmark = FORKS


def starts(ray):
    """The solving time that each task of the last sweep began with."""
    turns = (each.turn for each in ray.assignments)
    return [turn.start.seconds if turn.start else 0 for turn in turns]


def test_higher_timeouts_continue_one_search_with_and_without_splitting(lab, ray, sweep):
    size = optimum(lab.add_hard_graph("a", n=200))  # it must outlast three sittings on any CPU
    ray.cpus, spent, cpu_seconds = 3, 0, 0
    for sitting, split in enumerate([False, True, False], 1):
        (record,) = sweep(timeout=spent + (0.2 if split else 0.08), split=split)
        (saved,) = lab.checkpoints()
        assert starts(ray)[0] == pytest.approx(spent, abs=0.05)
        assert (record.status, record.sittings, saved.sittings) == ("timeout", sitting, sitting)
        assert record.cpu_seconds == saved.cpu_seconds > cpu_seconds
        assert record.solve_seconds >= record.timeout_seconds
        spent, cpu_seconds = saved.remainder.seconds, record.cpu_seconds

    outcome = resume(str(lab.out), timeout=600.0, split=True, address="stand-in")
    (record,) = lab.stored_so_far()
    assert (outcome.failed, record.size, record.sittings, record.cpus) == (0, size, 4, 3)
    assert record.status == "optimal" and lab.checkpoints() == []


def test_a_lost_worker_costs_only_the_work_since_its_snapshot(lab, ray, sweep):
    size = optimum(lab.add_hard_graph("a"))

    def kill_four_times():
        if len(ray.assignments) <= 4:  # more often than a search may be lost without progress
            raise WorkerKilled

    ray.on_snapshot = kill_four_times
    (record,) = sweep()
    assert (record.status, record.size, record.sittings) == ("optimal", size, 5)
    assert starts(ray) == sorted(set(starts(ray))) and record.solve_seconds > starts(ray)[-1]
    assert lab.checkpoints() == []


def test_ctrl_c_saves_a_split_search_with_the_turns_that_are_out(lab, ray, sweep):
    size = optimum(lab.add_hard_graph("a"))
    ray.cpus, tasks = 3, count()

    def interrupt_once(run):
        if next(tasks) == 2:
            raise KeyboardInterrupt
        return run()

    ray.answer = interrupt_once
    with pytest.raises(KeyboardInterrupt):
        sweep(split=True)
    (saved,) = lab.checkpoints()
    (record,) = sweep()
    assert starts(ray) == [saved.remainder.seconds]
    assert (record.status, record.size, record.sittings) == ("optimal", size, 2)


def test_an_interrupt_that_a_library_swallows_still_stops_the_sweep(lab, ray, sweep):
    lab.add_hard_graph("a")
    tasks = count()

    def swallow_one(run):
        if next(tasks) == 0:
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGINT)
        return run()

    ray.cpus, ray.answer = 2, swallow_one
    with pytest.raises(KeyboardInterrupt):
        sweep(split=True)
    assert len(lab.checkpoints()) == 1


def test_a_checkpoint_that_is_damaged_foreign_or_unwanted_is_not_continued(lab, ray, sweep, capsys):
    def starts_afresh(**options):
        (record,) = sweep(**options)
        return (record.sittings, starts(ray)) == (1, [0])

    lab.add_hard_graph("a")
    sweep(timeout=0.05)
    assert starts_afresh(timeout=0.05, rerun=True)
    (file,) = (lab.out / "checkpoints").iterdir()
    file.write_bytes(damaged := file.read_bytes()[:-1])
    assert starts_afresh(timeout=0.06)
    assert "as it is damaged" in capsys.readouterr().err
    assert (lab.out / "damaged" / file.name).read_bytes() == damaged
    lab.add_hard_graph("a", seed=1)
    assert starts_afresh(timeout=0.06)
    assert "as it is of another graph" in capsys.readouterr().err


def test_a_checkpoint_that_a_kill_left_beside_an_optimum_goes_unless_a_rerun_needs_it(
    lab, ray, sweep, monkeypatch
):
    lab.add_hard_graph("a")
    sweep(timeout=0.05)
    left = shutil.copytree(lab.out / "checkpoints", lab.folder / "left")
    sweep()
    shutil.copytree(left, lab.out / "checkpoints", dirs_exist_ok=True)
    sweep()
    assert ray.assignments == lab.checkpoints() == []

    def interrupt():
        ray.answer = lambda _: None
        raise KeyboardInterrupt

    monkeypatch.setattr("scp_ray.sweep.driver.flight.HAND_IN_SECONDS", 0.05)
    ray.on_snapshot = interrupt
    with pytest.raises(KeyboardInterrupt):
        sweep(rerun=True)
    sweep()
    assert len(lab.checkpoints()) == 1


def test_a_search_that_was_suspended_gets_its_time_back(lab, ray, sweep):
    def starved(run):
        reply = run()
        return reply._replace(record=replace(reply.record, cpu_seconds=0.01))

    lab.add_hard_graph("a")
    ray.answer = starved
    (record,) = sweep(timeout=0.1)
    assert "only 0.01 s of CPU time, so `resume` runs it again" in record.message
    sweep(timeout=0.1)
    assert starts(ray) == [0.01]


def test_easy_instances_take_one_task_and_no_look_for_a_checkpoint(lab, ray, sweep, monkeypatch):
    def noting(step):
        return lambda folder, path, *data: touched.append(path) or step(folder, path, *data)

    touched = []
    for name in ("_list", "_read", "_write", "_delete"):
        monkeypatch.setattr(LocalFolder, name, noting(getattr(LocalFolder, name)))
    lab.add_graph("a", 20)
    for split in (False, True):
        records = sweep(s="1-6", split=split, rerun=True)
        assert [(r.status, r.cpus, r.sittings) for r in records] == [("optimal", 1, 1)] * 6
        assert len(ray.assignments) == 6
    assert [path for path in touched if path.startswith("checkpoints")] == ["checkpoints"] * 2


def test_status_lists_saved_searches_and_merge_keeps_the_furthest(lab, sweep):
    lab.add_hard_graph("a")
    short, long, done, merged = (str(lab.folder / name) for name in ("s", "l", "d", "m"))
    sweep(timeout=0.05, out=short), sweep(timeout=0.2, out=long), sweep(out=done)

    for sources in ([short], [long, short], [short]):
        merge(sources, merged)
    (saved,) = lab.checkpoints(merged)
    assert saved.cpu_seconds == lab.checkpoints(long)[0].cpu_seconds
    (listed,) = (status := status_of(merged)).saved_searches
    assert (listed["seconds"], listed["size"]) == (saved.remainder.seconds, saved.remainder.size)
    assert f"a with s=3 and scp-plus, between {listed['size']} and" in describe(status)

    merge([done, long], merged)
    assert lab.checkpoints(merged) == [] and len(lab.checkpoints(long)) == 1
