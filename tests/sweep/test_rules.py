"""The resume rules and the order of work."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from scp_ray.errors import InputError
from scp_ray.results.graph_finder import GraphFinder, GraphKey
from scp_ray.results.record import Result
from scp_ray.results.schema import NO_ROWS, to_table
from scp_ray.sweep.config import make_settings
from scp_ray.sweep.naming import named_apart
from scp_ray.sweep.pending import find_pending, hardest_first
from scp_ray.sweep.planning import make_plan
from scp_ray.sweep.recording import record_of
from scp_ray.sweep.requests import requests_of

GIB = 2**30


def plan(run_number=2, **options):
    settings = {"benchmark": "sample", "only": "hamming6-4", "s": 2, "timeout": 10} | options
    return replace(make_plan(make_settings(**settings)), run_number=run_number)


def pending(plans, content="same", **stored):
    (instance,) = plans[0].runs()
    (request,) = requests_of(plan(memory_limit="4G")).values()
    record = record_of(instance, request, Result(status="error"), run_number=1)
    table = to_table([replace(record, graph_sha256="same", **stored)])
    finder = SimpleNamespace(current_hash=lambda _: content)
    return find_pending(plans, table, finder, lambda: 4 * GIB)


@pytest.mark.parametrize(
    ("stored", "asked", "runs"),
    [
        ({"status": "optimal"}, {"timeout": 99, "memory_limit": "9G"}, False),
        ({"status": "optimal"}, {"rerun": True}, True),
        ({"status": "optimal", "run_number": 2}, {"rerun": True}, False),
        ({"status": "timeout"}, {"memory_limit": "9G"}, False),
        ({"status": "timeout"}, {"timeout": 11}, True),
        ({"status": "timeout"}, {"timeout": 11, "heuristic_only": True}, False),
        ({"status": "memout"}, {"timeout": 99}, False),
        ({"status": "memout"}, {"memory_limit": "5G"}, True),
        ({"status": "memout", "memory_limit_bytes": GIB}, {}, True),
        ({"status": "feasible"}, {"timeout": 99}, False),
        ({"status": "feasible", "heuristic_only": True}, {"heuristic_only": True}, False),
        ({"status": "feasible", "heuristic_only": True}, {}, True),
        ({"status": "error"}, {}, True),
        ({"status": "missing"}, {}, True),
    ],
)
def test_when_a_stored_instance_runs_again(stored, asked, runs):
    assert len(pending([plan(**asked)], **stored)) == runs


@pytest.mark.parametrize("status", ["optimal", "feasible", "timeout", "memout"])
def test_a_changed_graph_runs_again_but_an_absent_one_keeps_its_results(status):
    assert len(pending([plan()], "other", status=status)) == 1
    assert len(pending([plan()], None, status=status)) == 0


def test_an_instance_of_several_sweeps_runs_once_under_the_most_generous():
    plans = [plan(timeout=50), plan(timeout=20), plan(timeout=99, heuristic_only=True)]
    (requests,) = pending(plans, status="error").graphs.values()
    assert [each.seconds for each in requests.values()] == [50]


def test_records_of_another_fingerprint_are_kept_and_counted():
    found = pending([plan()], status="optimal", solver_fingerprint="older")
    assert (len(found), found.other_fingerprints) == (0, {"scp-plus": 1})


def test_dense_graphs_go_first_and_then_large_ones():
    whole = plan(benchmark="all", only="socfb-Cal65,keller4,socfb-A-anon,ca-netscience")
    keys = hardest_first(
        [GraphKey(g.benchmark, g.name) for g in whole.graphs], GraphFinder([whole])
    )
    names = list(dict.fromkeys(key.name for key in keys))
    assert names == ["keller4", "socfb-A-anon", "socfb-Cal65", "ca-netscience"]


def test_another_file_cannot_take_over_a_name_from_an_earlier_sweep(tmp_path):
    plans = {}
    for folder, edge in [("old", "1 2"), ("copy", "2 1"), ("other", "1 3")]:
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "g.clq").write_text(f"p edge 3 1\ne {edge}\n")
        plans[folder] = make_plan(make_settings(graphs=tmp_path / folder))
    named_apart(plans["copy"], [plans["old"]], NO_ROWS)
    with pytest.raises(InputError, match=r"old/g\.clq.*other/g\.clq"):
        named_apart(plans["other"], [plans["old"]], NO_ROWS)
