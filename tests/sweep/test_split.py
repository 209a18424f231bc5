"""Split searches as the driver deals them out. A stand-in plays Ray."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from ray.exceptions import WorkerCrashedError

from scp_ray.errors import InputError
from scp_ray.graphs.cache import CachedGraph
from scp_ray.results.record import Result, Run
from scp_ray.run.checkpoint import Checkpoint, encode
from scp_ray.run.request import Request
from scp_ray.sweep.driver.flight import Flight
from scp_ray.sweep.driver.jobs import SharedGraph, Task
from scp_ray.sweep.driver.searches import SplitJob
from scp_ray.sweep.worker.messages import Reply
from scp_solver.runtime.state import new_state
from scp_solver.standing import read_standing
from scp_solver.units.remainder import Aim, Frontier, Phase, Remainder
from scp_solver.units.turn import Role
from scp_solver.units.unit import Lot, Untouched
from tests.sweep.harness import optimum
from tests.sweep.stand_in import FORKS

pytestmark = FORKS


def turns(ray):
    return [each.turn for each in ray.assignments]


@pytest.mark.parametrize(("problem", "s"), [("bundle", 3), ("plex", 3), ("defective", 5)])
def test_turns_that_are_lost_or_reordered_give_the_optimum(lab, ray, sweep, problem, s, capsys):
    size = optimum(lab.add_hard_graph("a"), s, problem)
    ray.cpus, fates = 4, iter([False, True, True, False, False, True])
    ray.answer = lambda run: WorkerCrashedError() if next(fates, False) else run()

    (record,) = sweep(problem=problem, s=s, split=True, seeds=1)

    assert (record.status, record.size, record.verified) == ("optimal", size, True)
    assert (record.sittings, ray.most_submitted) == (1, record.cpus) and 1 < record.cpus <= 4
    assert "running a part of a with" in capsys.readouterr().err
    assert lab.checkpoints() == []


def test_waiting_instances_come_before_further_turns_and_no_turn_queues(
    lab, ray, sweep, monkeypatch
):
    def submit(flight, task, *rest, honest=Flight.submit):
        if task.assignment.turn.start:
            others = [each.job for each in flight]
            assert len(others) < ray.cpus
            assert task.job not in others or len(begun) == 14
        begun.add(task.job)
        honest(flight, task, *rest)

    begun, ray.cpus = set(), 2
    monkeypatch.setattr(Flight, "submit", submit)
    monkeypatch.setattr("scp_solver.units.ledger._SECONDS_ALONE", 0.05)
    lab.add_hard_graph("a")
    records = sweep(s=[1, 3], seeds="1-7", timeout=0.3, split=True)
    assert len(records) == 14 and len(ray.assignments) > 14
    assert {record.status for record in records} <= {"optimal", "timeout"}


def test_a_turn_that_fails_ends_the_search_with_its_best_set_and_a_checkpoint(lab, ray, sweep):
    failed = {"status": "memout", "size": 0, "vertices": [], "upper_bound": 175}

    def fail_a_share(run):
        reply = run()
        if sum(turn.role is Role.SHARE for turn in turns(ray)) < 3:
            return reply
        return Reply(replace(reply.record, **failed, memory_limit_bytes=1))

    size = optimum(lab.add_hard_graph("a"))
    ray.cpus, ray.answer = 2, fail_a_share
    (record,) = sweep(split=True)
    (saved,) = lab.checkpoints()
    assert (record.status, record.nodes) == ("memout", saved.remainder.nodes)
    assert record.upper_bound == saved.remainder.upper_bound < 175
    assert record.size == len(record.vertices) == saved.remainder.size > 0

    ray.answer = lambda run: run()
    (record,) = sweep(split=True)
    assert (record.status, record.size, record.sittings) == ("optimal", size, 2)


@pytest.fixture
def under_way():
    """A search on a ladder's rung with three shares out, and a function that answers one."""
    lots = tuple(Lot((Untouched(range(part, part + 1)),), 1.0) for part in range(3))
    frontier = Frontier(Aim(3, 6, 2), Phase.BALLS, False, lots, 3)
    standing = replace(read_standing(new_state(175)), members=np.arange(5))
    saved = Checkpoint(Remainder.of(standing, frontier=frontier, incumbent=(0, 1, 2)))
    request = Request(solver="defective-plus", s=3, seconds=600, split=True)
    shared, data = SharedGraph(CachedGraph(None, 175, 0, "", 0), None), encode(saved, request, "")
    files = SimpleNamespace(read=lambda _: data, set_aside=print)
    job = SplitJob(Run("custom", "a", 3, request.solver), request, shared, files)
    job.tasks = {Task(job, job.assign(4), launch) for launch in range(3)}

    def answer(status="timeout", **found):
        start = (task := job.tasks.pop()).assignment.turn.start
        left = replace(start, **found) if status == "timeout" else None
        result = Result(status=status, message="why", size=start.size, upper_bound=175)
        return job.settle(task, Reply(job.failed(result), left))

    return job, answer, saved.remainder


def test_shares_are_recalled_once_another_has_found_a_set(under_way):
    job, answer, _ = under_way
    assert answer() is None and job.outdated() == []
    assert answer(incumbent=(1, 2, 3)) is None and job.outdated() == list(job.tasks) != []


def test_a_turn_that_fails_after_the_proof_costs_nothing(under_way):
    job, answer, start = under_way
    assert answer(upper_bound=start.size) is None and set(job.outdated()) == job.tasks
    outcome = answer("memout")
    assert (outcome.status, outcome.size, outcome.upper_bound) == ("optimal", *[start.size] * 2)


def test_the_papers_solvers_are_never_split(lab, ray, sweep, capsys):
    lab.add_graph("a", 20)
    with pytest.raises(InputError, match="--split is for scp-plus"):
        sweep(solver="scp", split=True)
    sweep(solver="scp,scp-plus", split=True)
    assert [turn.is_split for turn in turns(ray)] == [False, True]
    assert "nothing for scp" in capsys.readouterr().err
