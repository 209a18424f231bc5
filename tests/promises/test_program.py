"""A user's Python program, with every public name and argument that the docs have shown."""

import copy
import dataclasses
import json
import pickle
import subprocess
import sys
from pathlib import Path

import igraph
import networkx as nx
import pandas as pd
import pytest

import scp_ray
from scp_ray import (
    InputError,
    Interrupted,
    LabelledGraph,
    Progress,
    Solution,
    Solutions,
    Verdict,
    check,
    read_graph,
    solve,
    solve_all,
    solve_top,
)
from tests.promises.test_results import stored

STORED = stored("0.2.0")
FRIENDS_SHA256 = "3222e0a01d9d60c4b2982d0c4de94ca4bf4a63014f6bce50955f616de944ab9e"
SQUARE_WITH_TAIL = [(0, 1), (1, 2), (2, 3), (3, 0), (3, 4)]
BUNDLE_SOLVERS = ["scp-plus", "scp", "scp-no-pre", "scp-no-walk", "scp-color", "scp-no-expand"]
BUNDLE_SOLVERS += ["scp-distance", "msb", "rds"]


def test_the_public_names():
    classes = {"InputError", "Interrupted", "LabelledGraph", "Progress", "Solution"}
    functions = {"load_records", "read_graph", "run_sweep", "solve", "solve_top"}
    later = {"Solutions", "Verdict", "check", "solve_all"}
    assert classes | functions | later <= set(scp_ray.__all__)


def test_reading_a_graph(study):
    graph = read_graph(source="graphs/friends.csv", input_format=None, header=None)
    assert isinstance(graph, LabelledGraph)
    assert (graph.n, graph.m, graph.format, graph.sha256) == (6, 7, "csv", FRIENDS_SHA256)
    assert graph.labels_of(indices=graph.indices_of(labels=["Ada", "Ed"])) == ["Ada", "Ed"]
    assert (graph.dropped.loops, graph.dropped.repeats, graph.notes) == (0, 0, ())
    assert (graph.dropped.directions, graph.dropped.weights) == (False, False)
    assert all(isinstance(detail, str) for detail in graph.details)
    assert read_graph(Path("graphs/friends.csv"), input_format="csv", header=False).m == 8


def test_every_field_of_a_solution(study):
    found = solve(graph="graphs/friends.csv", s=2, solver="scp-plus", timeout=60, containing=())
    assert isinstance(found, Solution)
    expected = {"s": 2, "solver": "scp-plus", "problem": "bundle", "status": "optimal", "size": 4}
    expected |= {"vertices": ["Bo", "Cy", "Di", "Ada"], "upper_bound": 4, "connectivity": 2}
    expected |= {"missing_edges": 1, "verified": True, "message": None}
    measured = ["solve_seconds", "heuristic_seconds", "initial_size", "reduced_n", "reduced_m"]
    fields = {name: getattr(found, name) for name in [*expected, *measured, "nodes"]}
    assert {name: fields[name] for name in expected} == expected
    assert all(fields[name] >= 0 for name in [*measured, "nodes"])
    assert (found.optimal, found.trivial) == (True, False)
    assert Solution(**fields).optimal  # as a user's own test would make one


def test_a_solution_is_plain_data():
    found = solve(SQUARE_WITH_TAIL, 2)
    assert pickle.loads(pickle.dumps(found)) == copy.deepcopy(found) == found
    assert dataclasses.replace(found, status="timeout").optimal is False
    assert json.loads(json.dumps(dataclasses.asdict(found)))["vertices"] == [0, 1, 2, 3]
    assert json.loads(json.dumps(vars(found)))["size"] == 4


@pytest.mark.parametrize(
    "make",
    [
        list,
        nx.Graph,
        igraph.Graph,
        lambda edges: nx.to_dict_of_lists(nx.Graph(edges)),
        lambda edges: nx.to_scipy_sparse_array(nx.Graph(edges)),
        lambda edges: nx.to_pandas_adjacency(nx.Graph(edges)),
        lambda edges: pd.DataFrame(edges, columns=["source", "target"]),
        read_graph,
    ],
)
def test_every_kind_of_graph(make):
    assert solve(make(SQUARE_WITH_TAIL), 2).vertices == [0, 1, 2, 3]


@pytest.mark.parametrize("solver", [*BUNDLE_SOLVERS, "kdbb", "kdbb-walk"])
def test_every_solver(solver):
    found = solve(SQUARE_WITH_TAIL, 2, solver=solver, timeout=None)
    problem = "bundle" if solver in BUNDLE_SOLVERS else "defective"
    assert (found.solver, found.problem, found.size, found.optimal) == (solver, problem, 4, True)


def test_required_vertices_and_disjoint_groups():
    graph = nx.les_miserables_graph()
    assert solve(graph, 3, containing=["Valjean"]).size == 9
    assert solve(graph, 2, containing=["Napoleon", "Gavroche", "Cosette"]).vertices == []
    groups = solve_top(graph=graph, s=3, k=2, solver="scp-plus", timeout=60, on_progress=None)
    assert groups[0].size == 11
    assert len(groups) == 2
    assert not set(groups[0].vertices) & set(groups[1].vertices)


@pytest.mark.parametrize("release", ["0.2.0"])
def test_the_options_of_reading(study):
    options = {"columns": ["from", "to"], "weight_column": "weight", "min_weight": 2}
    options |= {"label_from": None, "sheet": None, "two_mode": False, "missing": ["NA"]}
    assert read_graph("graphs/weighted.csv", **options).m == 6
    with Path("graphs/weighted.csv").open("rb") as file:
        assert read_graph(file).m == 8


@pytest.mark.parametrize("problem", ["bundle", "plex", "defective"])
def test_a_long_search_with_a_certificate(problem, study):
    found = solve(
        SQUARE_WITH_TAIL, 2, problem=problem, containing=[0], threads=2, checkpoint="saved",
        certificate="proof", certificate_limit="8G",
    )  # fmt: skip
    expected = {"problem": problem, "size": 4, "names": None, "rank": 1, "tie": None, "cpus": 2}
    expected |= {"complete": None, "sittings": 1, "certified": True, "certified_bound": 4}
    assert {name: getattr(found, name) for name in expected} == expected
    assert list(found.containing) == [0]
    assert not Path("saved").exists()
    verdict = check(graph=SQUARE_WITH_TAIL, certificate="proof", certificate_limit=1 << 20)
    assert isinstance(verdict, Verdict)
    assert (bool(verdict), verdict.vertices, "4" in verdict.message) == (True, found.vertices, True)


def test_ties():
    ties = solve_all(graph=[(0, 1), (1, 2)], s=1, limit=5, problem="plex", timeout=60)
    assert (isinstance(ties, Solutions), isinstance(ties, list)) == (True, True)
    assert (ties.complete, list(ties.in_all), sorted(ties.in_some)) == (True, [1], [0, 2])
    assert [(each.tie, each.complete) for each in ties] == [(1, True), (2, True)]
    assert not solve_all([(0, 1), (1, 2)], 1, limit=1).complete


def test_tables_files_and_pictures_of_solutions(study):
    graph = nx.les_miserables_graph()
    by_s = Solutions(solve(graph, s) for s in (1, 3))
    assert {"size", "connectivity", "kept", "joined", "left"} <= set(pd.DataFrame(by_s.table()))
    assert len(by_s.membership()) == len(by_s.membership("membership.csv")) >= 11
    assert len(pd.read_csv("membership.csv")) == len(by_s.membership(path=None))
    assert by_s.draw().axes
    by_s[-1].draw(path="group.png")
    assert Path("group.png").read_bytes().startswith(b"\x89PNG")
    by_s.export(path="group.txt")
    assert Path("group-s3.txt").read_text().split() == by_s[-1].vertices
    by_s[-1].export("group.graphml")
    weight = graph.subgraph(by_s[-1].vertices).size(weight="weight")
    assert by_s[-1].to_networkx().size(weight="weight") == weight
    assert nx.read_graphml("group.graphml").size(weight="weight") == weight
    assert "<table" in by_s._repr_html_()


def test_progress_timeouts_and_interrupts():
    hard = nx.gnp_random_graph(400, 0.8, seed=1)
    seen = []

    def stop(now):
        seen.append(now)
        if now.size:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        solve(hard, 5, on_progress=stop)
    now = seen[-1]
    assert isinstance(now, Progress)
    assert (now.size <= now.upper_bound, now.seconds > 0, now.stage) == (True, True, "searching")
    assert now.estimate is None or min(now.estimate.share_done, now.estimate.cpu_seconds_left) >= 0
    assert isinstance(stopped.value, Interrupted)
    assert stopped.value.solutions == [stopped.value.solution]
    assert stopped.value.solution.status == "feasible"
    assert Interrupted(solutions=stopped.value.solutions).solution.size >= now.size

    late = solve(hard, 5, timeout=0.1)
    assert (late.status, late.optimal) == ("timeout", False)
    assert late.size < late.upper_bound


@pytest.mark.parametrize(
    "arguments",
    [{"s": 0}, {"solver": "fast"}, {"timeout": -1}, {"containing": [9]}, {"graph": "no-such.csv"}],
)
def test_a_wrong_call_raises_input_error(arguments):
    assert issubclass(InputError, ValueError)
    with pytest.raises(InputError):
        solve(**{"graph": SQUARE_WITH_TAIL, "s": 2} | arguments)


SWEEPING = """
import sys
from scp_ray import load_records, run_sweep, solve

assert solve([(1, 2)], 1).size == 2 and "ray" not in sys.modules
records = run_sweep(
    config="study.toml", benchmark="sample", graphs=["graphs/friends.csv"], s=[2, 3],
    only=["friends", "johnson*"], solver=["scp-plus", "mine"], timeout="10m", memory_limit="2G",
    heuristic_only=False, data_dir="graphs", offline=True, mirror=None, input_format=None,
    header=None, out="mine", rerun=False, address=None, jobs=1, node_wait=60,
    problem=None, seeds=None, shard="1/1", split=False, certify=True, certificate_limit="1G",
    columns=["from", "to"], min_weight=None,
)
assert records.equals(load_records(out="mine"))
assert len(load_records()) == 17
"""
CONFIG = r"""
timeout = "1s"

[outside_solvers.mine]
command = ["printf", 'size 1\nmembers 0\ntook 1,500 us\n%s', "{graph} {s} {timeout} {config_dir}"]
graph_format = "edgelist"
problem = "plex"
size_pattern = '^size (\d+)'
members_pattern = '^members (.*)'
first_vertex = 0
time_pattern = '^took ([\d,]+) us'
time_unit = "us"
optimal_pattern = '^proved'
"""


def test_a_sweep_and_the_fields_of_its_records(study):
    (study / "study.toml").write_text(CONFIG)
    done = subprocess.run([sys.executable, "-c", SWEEPING], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

    schema = scp_ray.load_records("mine").schema
    assert [schema.field(field.name).type for field in STORED.schema] == STORED.schema.types
    records = pd.read_parquet("mine/records").set_index(["benchmark", "graph", "s", "solver"])
    assert len(records) == 8
    ours, theirs = (records.loc["custom", "friends", 2, name] for name in ("scp-plus", "mine"))
    expected = {"problem": "bundle", "status": "optimal", "size": 4, "upper_bound": 4, "n": 6}
    expected |= {"m": 7, "verified": True, "graph_sha256": FRIENDS_SHA256, "heuristic_only": False}
    expected |= {"timeout_seconds": 600, "memory_limit_bytes": 2 << 30, "run_number": 1}
    assert {name: ours[name] for name in expected} == expected
    assert list(ours["vertices"]) == ["Bo", "Cy", "Di", "Ada"]
    assert (ours["cpus"], ours["sittings"], ours["certified"]) == (1, 1, True)
    unknown = {name for name in stored("0.1.0").column_names[4:] if ours.isna()[name]}
    assert unknown == {"message"}
    expected = {"problem": "plex", "status": "feasible", "verified": True, "solve_seconds": 0.0015}
    assert {name: theirs[name] for name in expected} == expected
