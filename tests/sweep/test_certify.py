"""Certificates in a results folder. A stand-in plays Ray."""

import shutil
from dataclasses import replace

import pyarrow.parquet as pq

from scp_ray import read_graph
from scp_ray.results.certificates import open_certificate
from scp_ray.results.folder import open_folder
from scp_ray.results.schema import SCHEMA
from scp_ray.sweep import config
from scp_ray.sweep.runner import Sweep
from scp_ray.sweep.status import status_of
from scp_ray.verification.merging import merge
from scp_solver.checking.certificate.check import check_certificate
from tests.promises.conftest import stored_by
from tests.results.test_store import store_all
from tests.sweep.harness import resume
from tests.sweep.stand_in import FORKS

pytestmark = FORKS


def untimed(record):
    return replace(record, certify_seconds=None)


def proved_by_its_certificate(out, record, path):
    graph = read_graph(path)
    with open_certificate(open_folder(out), record) as file:
        claim = check_certificate(graph.graph, graph.sha256, file)
    return (claim.problem, claim.s, claim.upper_bound) == (record.problem, record.s, record.size)


def test_stored_optima_are_certified_later_without_a_new_search_and_merged(lab, ray, sweep):
    path, merged = lab.add_graph("a", 30), str(lab.folder / "merged")
    options = {"solver": "scp-plus,plex-plus,defective-plus,scp", "seeds": 1}
    before = sweep(**options)
    merge([str(lab.out)], merged)

    after = sweep(**options, certify=True)
    assert [untimed(each) for each in after] == [
        replace(record, certified=record.solver != "scp") for record in before
    ]
    assert all(each.certify_seconds for each in after if each.certified)
    assert all(each.optimum for each in ray.assignments) and not (lab.out / "superseded").exists()
    assert sweep(**options, certify=True) == after and ray.assignments == []

    merge([str(lab.out)], merged)
    assert lab.stored_so_far(merged) == after
    assert all(proved_by_its_certificate(merged, each, path) for each in after if each.certified)

    min((lab.out / "certificates").iterdir()).unlink()
    assert status_of(str(lab.out)).to_certify == 1
    resume(str(lab.out), address="stand-in")
    assert len(ray.assignments) == 1 and status_of(str(lab.out)).to_certify == 0


def test_a_certificate_that_is_too_large_costs_nothing_else(lab, sweep, capsys, monkeypatch):
    monkeypatch.setattr(config, "parse_bytes", lambda text, _: int(text))  # it refuses under 1M
    path = lab.add_graph("a", 60, density=0.5)
    (record,) = sweep(certify=True, certificate_limit=100)
    assert (record.status, record.certified) == ("optimal", False)
    assert "is not certified" in capsys.readouterr().err and not sweep.outcome.failed_certificates
    assert not (lab.out / "certificates").exists() and not list(lab.folder.glob("cache/drafts/*/*"))

    resume(str(lab.out), certificate_limit=2**30, address="stand-in")
    assert [*map(untimed, lab.stored_so_far())] == [replace(record, certified=True)]
    assert proved_by_its_certificate(lab.out, record, path)


def test_the_optima_of_a_format_1_folder_are_certified_and_keep_their_values(lab, sweep):
    out = str(shutil.copytree(stored_by("0.1.0") / "results", lab.out))
    before = lab.stored_so_far()
    tuned = [each for each in before if (each.solver, each.status) == ("scp-plus", "optimal")]
    resume(out, certify=True, offline=True, trust=True, address="stand-in")
    certified = [each for each in lab.stored_so_far() if each.certified]
    assert certified and all(
        replace(untimed(r), certified=False, format_version=1) in tuned for r in certified
    )
    assert {pq.read_schema(file) == SCHEMA for file in lab.out.glob("*/*.parquet")} == {True}


def test_certify_solves_nothing_and_spends_its_budget_on_the_cheapest(lab, ray, sweep):
    def taking_ten_seconds(run):
        reply = run()
        return reply._replace(record=replace(reply.record, cpu_seconds=10.0))

    for name in "abc":
        lab.add_graph(name, 20, seed=name)
    seconds, found_at = {"a": 3.0, "b": 1.0, "c": 4.0}, {"a": 0.0, "b": 0.0, "c": 3.0}
    timed = [replace(r, solve_seconds=seconds[r.graph], run_number=2) for r in sweep()]
    store_all(lab.out, [replace(r, trace=[(found_at[r.graph], r.size, r.size)]) for r in timed])
    plans = sorted(lab.out.glob("sweeps/*"))

    ray.assignments.clear()
    ray.answer = taking_ten_seconds
    tally = Sweep.certifying(str(lab.out), budget=20.0, address="stand-in").run()
    assert [each.run.graph for each in ray.assignments] == ["b", "c"]
    assert tally.account.startswith("Certified 2 of 3, in 20 s of 20 s of CPU time. For the others")
    assert [record.certify_seconds for record in lab.stored_so_far()] == [None, 10, 10]
    assert status_of(str(lab.out)).certify_seconds == 20

    tally = Sweep.certifying(str(lab.out), address="stand-in").run()
    assert tally.account == "Certified 1 of 1, in 10 s of CPU time."
    assert all(each.optimum for each in ray.assignments) and not tally.failed_certificates
    assert sorted(lab.out.glob("sweeps/*")) == plans


def test_a_false_optimum_is_not_certified_and_fails_the_sweep(lab, sweep, capsys):
    lab.add_graph("a", 30)
    (true,) = sweep()
    size = true.size - 1
    false = replace(true, size=size, upper_bound=size, vertices=true.vertices[1:], run_number=2)
    store_all(lab.out, [false])
    assert sweep(certify=True) == [false] and sweep.outcome.failed_certificates == 1
    assert "is not certified" in capsys.readouterr().err
