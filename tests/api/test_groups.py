"""Overlapping sets and each vertex's set, against brute force."""

import random
from itertools import combinations

import networkx as nx
import pytest

from scp_ray import InputError, Interrupted, solve, solve_each, solve_top
from scp_ray.run import ranking
from scp_solver.engine import each
from tests.api.test_solve import hard_graph
from tests.oracles import CAN_JOIN, edges_of, is_connected, masks_of, random_graph

each_problem = pytest.mark.parametrize("problem", CAN_JOIN)


def network(graph, weigh=None):
    made = nx.empty_graph(graph.n)
    edges = [(u, v) for u, v in edges_of(graph) if u < v]
    made.add_edges_from((u, v, {"weight": weigh()} if weigh else {}) for u, v in edges)
    return made


def every_set(problem, graph, s, connected):
    masks, sets = masks_of(graph), [()]
    for members in sets:
        later = range(members[-1] + 1 if members else 0, graph.n)
        sets += [(*members, v) for v in later if CAN_JOIN[problem](masks, members, v, s)]
    return [set(each) for each in sets[1:] if not connected or is_connected(masks, each)]


def weight_of(weighted, members):
    pairs = combinations(members, 2)
    return sum(weighted.get_edge_data(*pair, {}).get("weight", 0) for pair in pairs)


@each_problem
@pytest.mark.parametrize("is_brief", [True, False], ids=["brief", "searched"])
def test_each_vertex_gets_its_optimum(problem, is_brief, monkeypatch):
    if not is_brief:  # every ball is too large
        monkeypatch.setattr(each, "_MOST_VERTICES", 3)
    for seed in range(100 if is_brief else 20):
        rng, graph = random.Random(seed), random_graph(seed)
        s, connected = rng.randint(problem != "defective", 5), rng.random() < 0.3
        sets = every_set(problem, graph, s, connected)
        wanted = rng.sample(range(graph.n), rng.choice([graph.n, graph.n // 2]))
        found = solve_each(network(graph), s, wanted, problem=problem, connected=connected)
        assert list(found) == sorted(wanted)
        for vertex, solution in found.items():
            assert set(solution.vertices) in sets and vertex in solution.vertices, seed
            assert solution.size == max(len(own) for own in sets if vertex in own), seed
            assert solution.optimal and solution.containing == (vertex,), seed


@each_problem
def test_each_vertex_of_a_larger_graph_gets_what_its_own_search_finds(problem):
    graph = network(random_graph(3, 90, 90))
    graph.add_edges_from(nx.powerlaw_cluster_graph(100, 2, 0.6, seed=1).edges)
    for s in (2, 4):
        for vertex, solution in solve_each(graph, s, problem=problem).items():
            assert solution.size == solve(graph, s, problem=problem, containing=[vertex]).size


@each_problem
def test_each_rank_is_the_largest_and_then_the_heaviest_that_the_earlier_allow(problem):
    for seed in range(120):
        rng, graph = random.Random(seed), random_graph(seed, 4, 11)
        s, connected = rng.randint(problem != "defective", 4), rng.random() < 0.3
        weighted = network(graph, rng.choice([None, rng.random, lambda r=rng: r.randint(-2, 4)]))
        overlap, least = rng.choice([0, 0.25, 1 / 3, 0.5, 0.7, 0.9]), rng.randint(1, 5)
        required = set(rng.sample(range(graph.n), rng.choice([0, 0, 1, 2])))
        asked = {"problem": problem, "connected": connected, "containing": required}
        found = solve_top(weighted, s, 12, min_size=least, max_overlap=overlap, **asked)
        left = every_set(problem, graph, s, connected)
        left = [own for own in left if own >= required and len(own) >= least]
        for solution in found:
            members = set(solution.vertices)
            best = max((len(own), weight_of(weighted, own)) for own in left)
            assert members in left and solution.optimal and not solution.message, seed
            assert (len(members), weight_of(weighted, members)) == pytest.approx(best), seed
            left = [
                own
                for own in left
                if own > required and len(own & members - required) / len(own - required) <= overlap
            ]
        assert len(found) == 12 or not left, seed


@pytest.mark.parametrize("overlap", [0, 0.4])
def test_renaming_changes_nothing_where_weights_decide(overlap):
    rng, graph = random.Random(1), nx.powerlaw_cluster_graph(150, 5, 0.8, seed=1)
    nx.set_edge_attributes(graph, {edge: rng.random() for edge in graph.edges}, "weight")
    names = dict(enumerate(rng.sample(range(150), 150)))
    first, second = (
        solve_top(each, 2, min_size=5, max_overlap=overlap)
        for each in (graph, nx.relabel_nodes(graph, names))
    )
    assert len(first) > 5
    assert [sorted(map(names.get, each.vertices)) for each in first] == [
        each.vertices for each in second
    ]


def test_a_ranking_that_is_cut_short_claims_no_more_than_it_has_proved(monkeypatch, capsys):
    begin_run = ranking.begin_run
    monkeypatch.setattr(ranking, "begin_run", lambda state, *_: begin_run(state, 0, 0, None))
    graph = nx.les_miserables_graph()
    first, second = solve_top(graph, 2, 2, max_overlap=0.5)
    assert first.optimal and "a heavier set of this size may exist" in first.message
    assert (second.status, second.upper_bound) == ("timeout", first.size)
    assert second.verified and second.size and set(second.vertices).isdisjoint(first.vertices)
    assert len(solve_top(graph, 2, min_size=first.size, max_overlap=0.5)) <= 2
    assert "the list may lack sets of 10 or more vertices: time ran" in capsys.readouterr().err


def test_each_vertex_has_a_set_and_a_bound_when_time_runs_out_or_at_ctrl_c():
    graph = hard_graph()
    for vertex, solution in solve_each(graph, 5, [0, 1], timeout=0.02).items():
        assert solution.status == "timeout" and vertex in solution.vertices and solution.verified
        assert solution.size < solution.upper_bound

    def stop(now):
        if now.size:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stopped:
        solve_each(graph, 5, on_progress=stop)
    assert {solution.status for solution in stopped.value.solutions} == {"feasible"}


def test_a_search_starts_from_an_initial_set_that_is_verified_first():
    graph = hard_graph()
    good = solve(graph, 5, timeout=0.1)
    assert solve(graph, 5, initial=good.vertices, timeout=1e-9).size >= good.size
    path = nx.path_graph(6)
    with pytest.raises(InputError, match="the initial set is no 2-bundle"):
        solve(path, 2, initial=[0, 1, 2, 3])
    with pytest.raises(InputError, match="lacks 5, which it must contain"):
        solve(path, 2, initial=[0, 1], containing=[5])
    with pytest.raises(InputError, match="is no connected 3-plex"):
        solve(path, 3, initial=[0, 1, 4, 5], problem="plex", connected=True)
