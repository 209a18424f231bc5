"""Graphs and solvers that come from Python."""

import shutil

import networkx as nx
import numpy as np
import pytest

from scp_ray import InputError, load_records
from scp_ray.sweep.config import make_settings
from scp_ray.sweep.planning import make_plan
from tests.reports.samples import command
from tests.sweep.harness import resume
from tests.sweep.stand_in import FORKS

pytestmark = FORKS


def test_objects_and_functions_are_graphs_that_outlive_their_program(
    lab, ray, sweep, capsys, monkeypatch
):
    def ring():
        yield from ((f"v{i}", f"v{(i + 1) % 5}") for i in range(5))

    graphs = {"grid": nx.grid_2d_graph(2, 2), "ring": ring, "file": lab.add_graph("g", 8)}
    graphs["unseeded"] = lambda: nx.gnp_random_graph(12, 0.5)
    records = {each.graph: each for each in sweep(graphs=graphs)}
    assert "(0, 1)" in records["grid"].vertices and records["ring"].size == 5
    assert "Missing" not in capsys.readouterr().err
    sweep(graphs=graphs)
    assert not ray.assignments

    monkeypatch.setenv("SCP_RAY_CACHE_DIR", str(lab.new_cache("empty")))
    moved = lab.folder / "moved"
    assert command(capsys, "merge", lab.out, "--out", moved)[0] == 0
    shutil.rmtree(moved / "records")
    monkeypatch.setenv("SCP_RAY_CACHE_DIR", str(lab.new_cache("emptier")))
    resume(moved, address="stand-in")
    assert {r.graph: r.size for r in lab.stored_so_far(moved)} == {
        name: record.size for name, record in records.items()
    }
    assert command(capsys, "verify", moved)[0] == 0
    with pytest.raises(InputError, match="two graphs are named 'file'"):
        sweep(graphs={"file": ring})


def test_a_stored_function_is_resumed_only_by_one_who_trusts_it(lab, sweep, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(lab.folder / "mine"))
    options = {"solver": {"first": lambda *_, k: range(k)}, "grids": {"first": {"k": 2}}}
    (record,) = sweep(graphs={"path": nx.path_graph("abc")}, **options)
    assert (record.solver, record.vertices, record.verified) == ("first:k=2", ["a", "b"], True)
    shutil.rmtree(lab.out / "records")
    monkeypatch.setenv("XDG_STATE_HOME", str(lab.folder / "theirs"))
    with pytest.raises(InputError, match="a pickle"):
        resume(lab.out, address="stand-in")
    monkeypatch.setenv("XDG_STATE_HOME", str(lab.folder / "mine"))
    resume(lab.out, address="stand-in")
    assert lab.stored_so_far()[0].vertices == ["a", "b"]


def test_a_family_makes_only_the_chosen_graphs_and_its_parameters_are_columns(lab, sweep):
    made = []

    def cycle(n, label):
        made.append(n)
        return nx.cycle_graph(n)

    family = {"generator": cycle, "grid": {"n": np.array([5, 6, 7]), "label": "x"}}
    sweep(graphs=None, benchmark="c", benchmarks={"c": family}, only="*n=[56]*")
    assert made == [5, 6]
    assert load_records(lab.out).select(["graph", "graph_n", "label"]).to_pydict() == {
        "graph": ["c:n=5:label=x", "c:n=6:label=x"],
        "graph_n": [5, 6],
        "label": ["x", "x"],
    }


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"graphs": nx.path_graph(3)}, "graphs by name"),
        ({"graphs": {"g": 3}}, "g cannot be made: .*cannot read a graph from int"),
        ({"graphs": {"g": nx.Graph([(1, "1")])}}, "spelled alike"),
        ({"benchmarks": {"f": {"generator": "networkx:gnp"}}}, "no attribute 'gnp'"),
        ({"benchmarks": {"f": {"generator": nx.path_graph, "grid": {"p": 1}}}}, "argument: 'n'"),
        ({"benchmarks": {"f": {"generator": nx.path_graph, "grid": {"n": []}}}}, "n takes a list"),
    ],
)
def test_what_makes_no_graph_is_refused_before_anything_runs(options, complaint):
    with pytest.raises(InputError, match=complaint):
        make_plan(make_settings(benchmark=list(options.get("benchmarks", ())), **options))
