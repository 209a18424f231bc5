import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files

import igraph
import networkx as nx
import numpy as np
import pytest

import scp_ray
from scp_ray import InputError, Interrupted, read_graph, solve, solve_top
from scp_ray.api import solution
from scp_ray.run import in_process
from scp_solver.checking import verifier
from scp_solver.graph import induced
from scp_solver.run import Search
from scp_solver.runtime.state import BEST, UPPER_BOUND
from tests.oracles import is_bundle, largest_bundle, random_graph

SQUARE_WITH_TAIL = [(0, 1), (1, 2), (2, 3), (3, 0), (3, 4)]


def as_networkx(graph):
    result = nx.empty_graph(graph.n)
    tails = np.repeat(np.arange(graph.n), np.diff(graph.offsets))
    result.add_edges_from(zip(tails.tolist(), graph.neighbors.tolist(), strict=True))
    return result


def hard_graph():
    """No solver proves this one at s = 5 in hours."""
    return nx.gnp_random_graph(300, 0.8, seed=1)


def test_containing_agrees_with_brute_force():
    impossible = 0
    for seed in range(300):
        rng = random.Random(seed)
        graph, s = random_graph(seed, 4, 12), rng.randint(1, 5)
        required = tuple(rng.sample(range(graph.n), rng.randint(1, 4)))
        found = solve(as_networkx(graph), s, containing=required)
        assert found.optimal and found.size == largest_bundle(graph, s, required), seed
        assert is_bundle(graph, found.vertices, s)
        assert not found.size or set(required) <= set(found.vertices)
        impossible += not found.size
    assert 20 < impossible < 200


def test_each_of_the_top_is_the_largest_in_what_is_left():
    for seed in range(150):
        graph, s = random_graph(seed, 4, 13), 1 + seed % 4
        left = set(range(graph.n))
        solutions = solve_top(as_networkx(graph), s, 4)
        for found in solutions:
            rest = induced(graph, np.array(sorted(left), np.int32))
            assert found.optimal and found.size == largest_bundle(rest, s) > 0, seed
            assert set(found.vertices) <= left and is_bundle(graph, found.vertices, s)
            left -= set(found.vertices)
        assert len(solutions) == 4 or not left


def test_groups_around_required_vertices_share_nothing_else():
    several = 0
    for seed in range(150):
        graph, s = random_graph(seed, 5, 12), 1 + seed % 4
        required = random.Random(seed).sample(range(graph.n), 1 + seed % 2)
        solutions = solve_top(as_networkx(graph), s, 20, containing=required)
        left = list(range(graph.n))

        def largest_left(graph=graph, s=s, required=required, left=left):
            rest = induced(graph, np.array(left, np.int32))
            return largest_bundle(rest, s, tuple(map(left.index, required)))

        for found in solutions:
            assert found.optimal and found.size == largest_left(), seed
            assert not found.size or set(required) <= set(found.vertices) <= set(left)
            left[:] = [v for v in left if v in required or v not in found.vertices]
        assert largest_left() <= len(required), seed
        several += len(solutions) > 2
    assert several > 30


def test_connectivity_and_missing_edges_agree_with_networkx():
    for seed in range(40):
        graph = as_networkx(random_graph(seed, 5, 14))
        found = solve(graph, 2 + seed % 4)
        group = graph.subgraph(found.vertices)
        assert found.connectivity == nx.node_connectivity(group)
        assert found.missing_edges == len(list(nx.non_edges(group)))
        assert found.trivial == (found.size <= found.s)


def test_the_callers_own_nodes_come_back():
    nodes = [object(), ("a", 1), 7, "7", frozenset()]
    pairs = [(nodes[u], nodes[v]) for u, v in SQUARE_WITH_TAIL]
    for graph in (nx.Graph(pairs), pairs, iter(pairs)):
        assert set(solve(graph, 2).vertices) == set(nodes[:4])
    assert nodes[4] in solve(pairs, 2, containing=[nodes[4]]).vertices
    named = igraph.Graph(SQUARE_WITH_TAIL, vertex_attrs={"name": list("vwxyz")})
    assert solve(named, 2).vertices == list("vwxy")
    assert solve(nx.to_scipy_sparse_array(nx.Graph(SQUARE_WITH_TAIL)), 2).vertices == [0, 1, 2, 3]


def test_a_file_gives_its_labels_as_strings(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("source,target\n" + "".join(f"{u},{v}\n" for u, v in SQUARE_WITH_TAIL))
    assert solve(read_graph(path), s=2).vertices == solve(str(path), 2).vertices == list("0123")
    with pytest.warns(UserWarning, match="'source'"):
        assert read_graph(path, input_format="csv", header=False).m == 6


def test_an_empty_graph_has_an_empty_answer():
    found = solve(nx.Graph(), 3)
    assert (found.size, found.vertices, found.optimal) == (0, [], True)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"s": 0}, "s must be"),
        ({"s": 2.5}, "s must be"),
        ({"timeout": 0}, "timeout must be"),
        ({"timeout": float("nan")}, "timeout must be"),
        ({"solver": "scp-plos"}, "did you mean 'scp-plus'"),
        ({"containing": [9]}, "no vertex labelled 9"),
        ({"containing": "ab"}, "takes a list"),
        ({"containing": [1], "solver": "msb"}, "scp-plus can"),
        ({"threads": 0}, "threads must be"),
        ({"threads": 10**6}, "threads must be at most"),
        ({"threads": 2, "solver": "kdbb"}, "defective-plus can"),
        ({"checkpoint": True}, "checkpoint takes a file's name"),
        ({"checkpoint": "saved", "solver": "scp"}, "cannot keep a checkpoint"),
        ({"certificate": "no/such/folder"}, "certificate: there is no folder"),
        ({"certificate_limit": -1}, "certificate_limit must be"),
    ],
)
def test_a_wrong_call_names_its_cause(arguments, expected):
    with pytest.raises(InputError, match=expected):
        solve(SQUARE_WITH_TAIL, **{"s": 2, **arguments})


def test_a_timeout_returns_the_best_set_and_a_bound():
    found = solve(hard_graph(), 5, timeout=0.3)
    assert found.status == "timeout" and 5 < found.size < found.upper_bound
    assert found.connectivity >= found.size - 5


def test_ctrl_c_stops_the_solver_and_keeps_its_best_set():
    def interrupt(progress):
        if progress.size > 5:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(Interrupted) as stop:
        solve_top(hard_graph(), 5, 3, timeout=60, on_progress=interrupt)
    (found,) = stop.value.solutions
    assert found.status == "feasible" and found.connectivity >= found.size - 5 > 0
    assert "search" not in [thread.name for thread in threading.enumerate()]


@pytest.mark.parametrize(
    ("n", "density"), [(150, 0.16), (300, 0.8)], ids=["in the calling thread", "in another"]
)
def test_ctrl_c_and_the_timeout_stop_a_search_that_nobody_watches(n, density):
    graph = nx.gnp_random_graph(n, density, seed=1)
    assert solve(graph, 20, timeout=0.05).status == "timeout"
    threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
    with pytest.raises(Interrupted) as stop:
        solve(graph, 20, timeout=60)
    assert stop.value.solution.status == "feasible" and stop.value.solution.size > 20


def after_the_real_run(monkeypatch, then):
    """`then` gets the state of each search that has ended."""

    class Followed(Search):
        def run(self, state, *arguments):
            left = super().run(state, *arguments)
            then(state)
            return left

    monkeypatch.setattr(in_process, "Search", Followed)


def claim(state, members, bound):
    state.sets[0, : len(members)] = members
    state.cells[[BEST, UPPER_BOUND]] = 2 * len(members), bound


@pytest.mark.parametrize(("members", "containing"), [([0, 1, 2, 4], []), ([0, 1, 2], [4])])
def test_a_wrong_set_is_never_returned(monkeypatch, members, containing):
    after_the_real_run(monkeypatch, lambda state: claim(state, members, 4))
    with pytest.raises(RuntimeError, match="failed the independent verifier"):
        solve(SQUARE_WITH_TAIL, 2, containing=containing)


def test_running_out_of_memory_keeps_the_best_set(monkeypatch):
    def run_out(_):
        raise MemoryError

    after_the_real_run(monkeypatch, run_out)
    found = solve(hard_graph(), 5, timeout=0.2)
    assert found.status == "memout" and found.size > 5


def test_a_solver_that_is_slow_to_stop_does_not_outlive_the_call(monkeypatch):
    def dawdle(_):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        time.sleep(2.5)

    after_the_real_run(monkeypatch, dawdle)
    monkeypatch.setattr(in_process, "_SMALL", 0)
    before = threading.enumerate()
    with pytest.raises(Interrupted):
        solve(SQUARE_WITH_TAIL, 2)
    assert threading.enumerate() == before


@pytest.mark.parametrize(("module", "step"), [(verifier, "group_of"), (solution, "connectivity")])
def test_ctrl_c_while_a_set_is_verified_or_measured_does_not_lose_it(monkeypatch, module, step):
    real, handler = getattr(module, step), signal.getsignal(signal.SIGINT)

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return real(*arguments)

    solve(SQUARE_WITH_TAIL, 2)  # loads the kernels, which verifies sets too
    monkeypatch.setattr(module, step, interrupted)
    with pytest.raises(Interrupted) as stop:
        solve_top(SQUARE_WITH_TAIL, 2, 2)
    assert [(each.size, each.connectivity) for each in stop.value.solutions] == [(4, 2)]
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_connectivity_that_would_take_long_is_not_measured(monkeypatch):
    monkeypatch.setattr(verifier, "_MOST_MEASURING_STEPS", 10)
    found = solve(nx.cycle_graph(30), 28)
    assert (found.size, found.verified, found.connectivity) == (30, True, None)
    assert "not measured (needs 2)" in found._repr_html_()


def test_a_small_search_starts_no_thread_and_any_other_does_without(monkeypatch):
    def refuse(_):
        started.append(1)
        raise RuntimeError("can't start new thread")

    started = []
    solve(SQUARE_WITH_TAIL, 2)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert solve(SQUARE_WITH_TAIL, 2).size == 4 and not started
    assert solve(hard_graph(), 5, timeout=0.05).size > 5 and started


def test_outside_the_main_thread_a_search_starts_no_other(monkeypatch):
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(solve, SQUARE_WITH_TAIL, 2).result().size == 4
        monkeypatch.delattr(threading.Thread, "start")
        assert pool.submit(solve, hard_graph(), 5, timeout=0.05).result().status == "timeout"


def test_importing_is_light_and_solving_needs_no_ray(tmp_path):
    (tmp_path / "solver.py").write_text("raise SystemExit('the wrong solver')")
    script = f"""
import sys, scp_ray
assert not {{"numba", "numpy", "pyarrow", "scipy", "ray"}} & set(sys.modules)
assert scp_ray.solve({SQUARE_WITH_TAIL}, 2).size == 4
assert not {{"ray", "pyarrow", "matplotlib"}} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr


def test_every_public_name_exists_and_the_package_is_typed():
    assert all(getattr(scp_ray, name).__name__ == name for name in scp_ray.__all__)
    assert (files("scp_ray") / "py.typed").is_file()
