"""Budgets and the CPU clock. A stand-in plays Ray, and for the agenda the solver too."""

import time
from dataclasses import replace
from itertools import chain, count, cycle
from types import SimpleNamespace

import pytest

from scp_ray.benchmarks.store import GraphMissing
from scp_ray.reports.summary import sweep_summary
from scp_ray.results.budget import Budget, read_budget
from scp_ray.results.folder import open_folder
from scp_ray.results.plan import read_plans
from scp_ray.results.record import Result, Run, is_starved
from scp_ray.run import isolation
from scp_ray.run.checkpoint import Checkpoint
from scp_ray.run.request import Request
from scp_ray.sweep.driver import lookout
from scp_ray.sweep.driver.agenda import Agenda, Prospect
from scp_ray.sweep.outlook import closing_account
from scp_ray.sweep.status import describe, status_of
from scp_solver.standing import Estimate
from tests.solver.running import remainder_of_set
from tests.sweep.harness import resume
from tests.sweep.stand_in import FORKS, GIB

pytestmark = FORKS
ENDLESS = Request(solver="scp-plus", s=2, seconds=float("inf"))


class Played:
    """The job of a search that needs `cost` seconds, and improves for the first `gains`."""

    def __init__(self, prospect, request, shared, cost, gains=0.0, error=1.0, is_continuable=True):
        self.run, self.shared, self.seconds = prospect.run, shared, prospect.start
        self.running_since, self.reached = None, min(cost, request.seconds)
        self.status = "optimal" if cost <= request.seconds else "timeout"
        left = replace(
            remainder_of_set([0], 9),
            seconds=self.reached,
            trace=((min(gains, self.reached), 1, 9),),
            estimate=Estimate.of(self.reached, (cost - self.reached) * error, 5),
        )
        self.checkpoint = Checkpoint(left, cpu_seconds=self.reached) if is_continuable else None


def played(budget, searches, slots=1):
    """The agenda at its end, the time that each search has had, and the order of the proofs."""
    prospects = [Prospect("g", Run("b", name, 2, "scp-plus"), ENDLESS) for name in searches]
    agenda = Agenda(
        Budget(budget), prospects, lambda p, *rest: Played(p, *rest, *searches[p.run[1]])
    )
    agenda.arrive("g", SimpleNamespace())
    running, had, proved = [], {}, []
    while not agenda.is_spent:
        if running := running + agenda.next_jobs(slots):
            job = running.pop(0)
            agenda.settle(job, Result(status=job.status, cpu_seconds=job.reached))
            had[job.run.graph] = job.reached
            proved += [job.run.graph] * (job.status == "optimal")
    return agenda, had, proved


@pytest.mark.parametrize("slots", [1, 3, 100])
def test_the_nearest_go_first_and_the_hopeless_get_little(slots):
    searches = {f"hopeless{i}": (1e9,) for i in range(10)} | {"improving": (1e9, 1e9)}
    searches |= {"far": (60,), "underrated": (12, 0, 0.2), "near": (3,), "easy": (0.1,)}
    agenda, had, proved = played(100, searches, slots)
    assert set(proved) == {"easy", "near", "underrated", "far"}
    assert slots > 1 or proved[-1] == "far"
    assert 99 < agenda.account().spent <= 100 and agenda.account().spent == pytest.approx(
        sum(had.values())
    )
    assert max(had[f"hopeless{i}"] for i in range(10)) <= 5 and had["improving"] > 1


def test_what_no_proof_can_use_goes_to_bounds_first_and_then_to_those_that_improve():
    _, had, _ = played(
        100, {"stalled": (1e9,), "improving": (1e9, 1e9)} | dict.fromkeys("abcdefgh", (1e9,))
    )
    assert had["stalled"] == 1.5 + 4 and had["improving"] > 40


def test_solvers_that_start_afresh_are_charged_for_every_try():
    searches = {"a": (5, 0, 1, False), "b": (1e9, 0, 1, False)}
    agenda, had, proved = played(20, searches)
    assert proved == ["a"] and sum(had.values()) < agenda.account().spent <= 20


def test_the_closing_account_says_what_ten_times_the_budget_would_prove():
    agenda, _, _ = played(10, {"a": (30,), "b": (60,), "c": (400,), "d": (1e9,)})
    still_open = {each.run: each.saved for each in agenda.open}
    lines = closing_account(agenda.account(), 0, 0, still_open, "scp-ray resume x").splitlines()
    assert lines[0] == "Spent 10 s of 10 s of CPU time, and proved 0 runs. Open: 4."
    assert lines[1].startswith("  a with s=2 and scp-plus, between 1 and 9; the rest probably")
    assert lines[-2] == "Ten times the budget, 100 s, would probably prove 2 of them (0 to 3)."
    assert lines[-1] == "To go on: scp-ray resume x --budget 100s"


@pytest.mark.parametrize("split", [False, True])
def test_a_budget_is_kept_across_a_stop_and_never_passes_for_a_timeout(lab, ray, sweep, split):
    def stop_at_the_second(run):
        if next(tasks) == 1:
            raise KeyboardInterrupt
        return run()

    tasks = count()
    lab.add_graph("easy", 20), lab.add_graph("hard", 300, density=0.8)
    ray.cpus, ray.answer, out = 1 + split, stop_at_the_second, str(lab.out)
    with pytest.raises(KeyboardInterrupt):
        sweep(budget=2, split=split)
    assert 0 < read_budget(open_folder(out)).spent < 2 and "Budget: spent" in describe(
        status_of(out)
    )

    ray.answer = lambda run: run()
    account = resume(out, address="stand-in").account
    easy, hard = lab.stored_so_far()
    assert (easy.status, hard.status, hard.cpus) == ("optimal", "timeout", 1 + split)
    assert {(r.timeout_seconds, r.budget_seconds, r.clock) for r in (easy, hard)} == {
        (None, 2, "cpu")
    }
    assert 1.5 < (used := status_of(out).cpu_seconds) < 2.5 and hard.sittings > 1
    assert "of 2 s of CPU time" in account and "Open: 1." in account
    assert "Not under one timeout: 2 of 2 runs" in sweep_summary(out)

    ray.assignments.clear()
    resume(out, address="stand-in")
    assert ray.assignments == [] and status_of(out).to_do == 0
    resume(out, budget=0.2, address="stand-in")
    assert status_of(out).cpu_seconds > used


def test_a_search_that_stands_still_loses_nothing_by_the_cpu_clock(lab, sweep, monkeypatch):
    class Suspended(isolation.Search):
        def run(self, state, turn, keep):
            return super().run(state, turn, lambda _: waits and time.sleep(waits.pop()))

    waits = [0.6]
    monkeypatch.setattr(isolation, "Search", Suspended)
    lab.add_graph("hard", 300, density=0.8)
    (record,) = sweep(timeout=0.3, clock="cpu")
    assert (record.status, record.clock, record.timeout_seconds) == ("timeout", "cpu", 0.3)
    assert 0.3 <= record.solve_seconds <= record.cpu_seconds and not is_starved(record)
    assert record.trace[-1].seconds <= record.solve_seconds and status_of(str(lab.out)).to_do == 0


def test_resume_only_runs_what_matches_and_records_nothing(lab, ray, sweep):
    for name in "ab":
        lab.add_graph(name, 300, density=0.8)
    sweep(timeout=0.02, clock="cpu")
    ray.assignments.clear()
    resume(str(lab.out), timeout=0.1, only=("b*",), address="stand-in")
    assert [each.run.graph for each in ray.assignments] == ["b"]
    with pytest.raises(ValueError, match="--only matches nothing"):
        resume(str(lab.out), only=("c",))
    assert [plan.settings["timeout"] for plan in read_plans(open_folder(lab.out))] == [0.02]


def test_missing_graphs_are_named_before_any_run(lab, ray, sweep, capsys):
    said = []
    ray.answer = lambda run: said.append(capsys.readouterr().err) or run()
    sweep(graphs=None, benchmark="dimacs2", only="hamming6-4,keller4", s=2, offline=True)
    assert "Missing: 1 graph (keller4): no copy was found, and downloads are off" in said[0]
    assert f"run: scp-ray resume {lab.out} --address stand-in --no-offline" in said[0]
    assert sweep.outcome.failed == 1


def test_graphs_that_turn_out_to_be_missing_are_named_at_the_end(lab, sweep, capsys, monkeypatch):
    def gone(*_, **__):
        raise GraphMissing("it has gone")

    lab.add_graph("a", 8)
    monkeypatch.setattr("scp_ray.benchmarks.store.GraphStore.obtain", gone)
    assert [record.status for record in sweep(s=[2, 3])] == ["missing", "missing"]
    assert capsys.readouterr().err.count("Missing: 1 graph (a): it has gone.") == 1


def test_a_split_search_counts_no_cpu_of_a_node_that_was_replaced(lab, ray, sweep, monkeypatch):
    """Ray still counts the dead node when the new one has joined, so three tasks are out."""
    answers = chain(["kept", "dead", "kept", "kept", "kept"], cycle(["new", "kept"]))
    nodes, launches = {"kept": 1, "dead": 1}, count(1)

    def answering_node():
        if (number := next(launches)) == 3:
            nodes["new"] = 1
        if number == 8:
            raise KeyboardInterrupt
        return next(answers)

    monkeypatch.setattr("scp_ray.sweep.worker.task.own_node", answering_node)
    monkeypatch.setattr(
        lookout, "survey", lambda: lookout.Capacity(len(nodes), GIB, frozenset(), nodes)
    )
    monkeypatch.setattr("scp_solver.units.ledger.LONGEST_SECONDS", 0.1)
    lab.add_graph("hard", 300, density=0.8)
    with pytest.raises(KeyboardInterrupt):
        sweep(split=True)
    (saved,) = lab.checkpoints()
    assert (saved.cpus, ray.most_submitted) == (2, 3)
