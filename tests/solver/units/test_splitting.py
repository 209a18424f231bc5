import math
import random
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from threading import Thread

import pytest

from scp_solver.engine import pacer, turns
from scp_solver.engine.estimate import AMPLE, Needed, seconds_needed
from scp_solver.model.layout import Layout
from scp_solver.problems import problem_of
from scp_solver.runtime.state import new_state, request_stop
from scp_solver.techniques import Techniques
from scp_solver.units import ledger
from scp_solver.units.ledger import Ledger
from scp_solver.units.remainder import LostUnitError
from scp_solver.units.turn import Role, Turn
from tests.oracles import random_graph, union
from tests.solver.engine.cases import planted_cases, s_for, small_cases
from tests.solver.engine.harness import ONE_MATRIX, solve
from tests.solver.engine.test_stopping import uniform_graph
from tests.solver.running import finder_of, run

from .driving import STEPPING, one_short_of, split


@pytest.fixture
def eagerly(monkeypatch):
    """However little is left, it is divided, and the bound has its turns."""
    monkeypatch.setattr(pacer, "grain", lambda *_: 0.25)
    monkeypatch.setattr(pacer.Pacer, "_needed", lambda *_: Needed(1.0, 5.0))
    monkeypatch.setattr(ledger, "_FIRST_BOUND_SECONDS", 0.0005)
    monkeypatch.setattr(ledger, "_FIRST_SECONDS", 0.0)


def test_a_split_search_ends_at_the_brute_force_optimum(problem, solver, eagerly):
    rng, roles = random.Random(0), Counter()
    for seed, (graph, s, optimum) in enumerate(small_cases(problem)[:600]):
        result, taken = split(solver, graph, s, rng, techniques=STEPPING[seed % 4])
        assert result.optimal and result.size == optimum, seed
        assert problem_of(solver).accepts(graph, result.members, s), seed
        roles.update(turn.role for turn in taken)
    assert roles[Role.SHARE] > 50


def test_a_planted_set_survives_splitting(problem, solver, eagerly):
    rng, found = random.Random(1), []
    for seed, (graph, s, size) in enumerate(planted_cases(problem)[:120]):
        techniques = STEPPING[seed % 4]
        start = one_short_of(size, graph, s, solver, techniques)
        result, _ = split(solver, graph, s, rng, start, most=24, techniques=techniques)
        if result:
            assert result.size >= size, seed
            found.append(s)
    assert len(found) > 40 and max(found) > 32


def test_required_vertices_pieces_and_larger_graphs_survive_splitting(problem, solver, eagerly):
    rng, roles = random.Random(2), Counter()
    for seed in range(90):
        pieces = [random_graph(4 * seed + index, 3, 9) for index in range(4)]
        graph = union(pieces) if seed % 3 else random_graph(seed, 25, 35)
        s, required = 2 + s_for(problem, seed, 4), (seed % graph.n,) * (seed % 2)
        result, taken = split(
            solver, graph, s, rng, techniques=STEPPING[seed % 5], required=required
        )
        assert result.optimal and result.size == solve(graph, s, solver, required=required).size
        roles.update(turn.role for turn in taken)
    assert roles[Role.SHARE] > 100 and roles[Role.BOUND] > 5


def first_shares(graph, limit=float("inf")):
    account = Ledger(solve(graph, 3, nodes=2000).remainder, limit)
    while len(account.remainder(0).frontier.lots) < 2:
        account.settle(turn := account.lend(4, 0), take(graph, replace(turn, seconds=0)).remainder)
    return account


def take(graph, turn, **options):
    return run("scp-plus", graph, 3, turn=turn, **options)


def test_nothing_is_concluded_while_a_turn_is_out(eagerly):
    graph = uniform_graph(100, 0.5)
    account = first_shares(graph)
    while (missing := account.lend(4, 0)).role is not Role.SHARE:
        account.settle(missing, take(graph, missing).remainder)
    while turn := account.lend(4, 0):
        result = take(graph, turn)
        assert not account.settle(turn, result.remainder) and not result.optimal
    assert account.remainder(0).frontier.lots == missing.start.frontier.lots


def test_a_lot_that_is_lost_on_its_way_back_is_noticed(eagerly):
    graph = uniform_graph(100, 0.5)
    account, has_dropped = first_shares(graph), False
    with pytest.raises(LostUnitError):
        while turn := account.lend(4, 0):
            left = take(graph, turn if has_dropped else replace(turn, seconds=0)).remainder
            if turn.role is Role.SHARE and left.frontier.lots and not has_dropped:
                left = replace(left, frontier=replace(left.frontier, lots=left.frontier.lots[1:]))
                has_dropped = True
            assert not account.settle(turn, left)


def test_at_the_time_limit_a_last_turn_returns_all_that_is_left(eagerly):
    graph = uniform_graph(100, 0.5)
    account = first_shares(graph, limit=50)
    share = account.lend(4, 49)
    assert account.lend(4, 50) is None
    account.take_back(share)
    result = take(graph, last := account.lend(4, 50), seconds=50)
    assert account.settle(last, result.remainder) and result.interrupted
    assert solve(graph, 3, turn=Turn(result.remainder)).size == solve(graph, 3).size


def test_an_easy_instance_takes_one_turn():
    account = Ledger(None, 10)
    turn = account.lend(8, 0)
    assert account.lend(8, 0) is None
    assert account.settle(turn, take(random_graph(1, 10, 12), turn).remainder)


@pytest.mark.parametrize("threads", [2, 5])
def test_threads_find_what_one_does(problem, solver, threads, eagerly):
    for seed in range(20):
        graph, s = random_graph(seed, 30, 45), 2 + seed % 3
        result = solve(graph, s, solver, threads=threads, techniques=STEPPING[seed % 5])
        assert result.optimal and result.size == solve(graph, s, solver).size, seed
        assert result.remainder is None and result.trace[-1][1:] == (result.size, result.size)


def test_a_search_goes_on_with_any_number_of_threads(eagerly):
    graph, start = uniform_graph(120, 0.5), None
    whole = solve(graph, 4)
    for sitting, threads in enumerate([1, 3, 1, 2]):
        nodes = whole.nodes * (sitting + 1) // 20
        result = solve(graph, 4, threads=threads, nodes=nodes, turn=Turn(start))
        assert result.size <= whole.size <= result.upper_bound
        start = result.remainder or start
    assert solve(graph, 4, threads=2, turn=Turn(start)).upper_bound == whole.size


def test_threads_stop_when_asked_and_hand_out_remainders(monkeypatch):
    """The first samples are cut short, as on a slow machine, and the others get all their time."""
    graph, kept, samples = uniform_graph(400, 0.8), [], []
    state = new_state(graph.n)

    def sampled(main, units, rate, budget, limit, least):
        samples.append(units)
        return seconds_needed(main, units, rate, 0, 0 if len(samples) <= 2 else 600, AMPLE)

    def keep(remainder):
        kept.append(remainder)
        if remainder.estimate:
            request_stop(state)

    monkeypatch.setattr(pacer, "seconds_needed", sampled)
    result = run("scp-plus", graph, 4, state, threads=2, keep_seconds=0, keep=keep)
    assert result.interrupted and result.remainder.frontier.units and result.nodes >= kept[-1].nodes
    assert not kept[0].estimate and result.estimate.share_done < 0.01


def test_a_sample_that_is_cut_short_gives_no_estimate(monkeypatch):
    def stop(remainder):
        if remainder.guessed_seconds:
            request_stop(state)

    monkeypatch.setattr(pacer, "_FIRST_ESTIMATE_SECONDS", 0)
    monkeypatch.setattr(pacer, "seconds_needed", lambda *_: Needed(65.0, math.inf))
    state = new_state((graph := uniform_graph(200, 0.8)).n)
    result = run("scp-plus", graph, 4, state, keep_seconds=0, keep=stop)
    assert result.interrupted and result.estimate is result.remainder.estimate is None


@pytest.mark.parametrize("density", [0.2, 0.6])
def test_a_sample_estimates_the_size_of_a_tree(density):
    graph = uniform_graph(round(60 / density), density)
    techniques = ONE_MATRIX if density > 0.5 else Techniques(tabu_search=False, matrix_density=2)
    finder = finder_of("scp-plus", graph, 4, techniques=techniques)
    goal = finder.goal._replace(target=solve(graph, 4).size + 1)
    frontier = finder._new_frontier(goal, grows=True)
    schedule = finder.take_up(frontier, goal)
    assert seconds_needed(schedule.main, frontier.units, 1.0, 0, 0).spread == math.inf
    estimate, spread = seconds_needed(schedule.main, frontier.units, 1.0, math.inf, 600)
    assert not list(schedule.sets())
    assert 0.5 < estimate / schedule.main.work < 2 < spread <= 5


def test_brief_turns_get_on_in_a_matrix_whose_first_step_decides_nothing():
    """At s = 1, that step only finds that the node is one for colouring."""
    graph, start, sizes = uniform_graph(100, 0.5), None, set()
    techniques = replace(ONE_MATRIX, survey_work=1)
    for _ in range(8):
        start = solve(graph, 1, turn=Turn(start, seconds=0), techniques=techniques).remainder
        sizes.add(tuple(start.frontier.units))
    assert len(sizes) > 4


def test_the_bound_earns_nothing_from_earlier_sittings():
    start = replace(solve(uniform_graph(100, 0.5), 3, nodes=2000).remainder, searched_seconds=1e6)
    assert Ledger(start, float("inf")).lend(1, 0).role is Role.SHARE


def test_a_bound_that_comes_in_during_the_last_whole_turn_is_not_lost(eagerly):
    graph = uniform_graph(100, 0.5)
    account = first_shares(graph, limit=50)
    while (bound := account.lend(4, 0)).role is not Role.BOUND:
        account.settle(bound, take(graph, bound).remainder)
    while (whole := account.lend(4, 0)).role is not Role.WHOLE:
        account.settle(whole, take(graph, whole).remainder)
    lower = whole.start.upper_bound - 1
    assert not account.settle(bound, replace(bound.start, upper_bound=lower))
    assert not account.settle(whole, replace(whole.start, seconds=50))
    assert account.lend(4, 50).start.upper_bound == lower


def test_threads_keep_their_set_when_memory_runs_out(monkeypatch):
    def refuse(*_):
        raise MemoryError

    monkeypatch.setattr(Layout, "core_for", refuse)
    graph = uniform_graph(100, 0.5)
    with pytest.raises(MemoryError):
        run("scp-plus", graph, 3, state := new_state(graph.n), threads=2)
    assert state.best_size > 10


@pytest.mark.parametrize("started", [0, 1, 4, 12])
def test_the_search_goes_on_when_no_more_threads_start(solver, started, eagerly, monkeypatch):
    start, tries = Thread.start, []

    def start_a_few(thread):
        tries.append(thread)
        if len(tries) > started:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(Thread, "start", start_a_few)
    monkeypatch.setattr(ledger, "SHORTEST_SECONDS", 0.0)
    graph = uniform_graph(90, 0.5)
    size = solve(graph, 4, solver).size
    begun = one_short_of(size, graph, 4, solver, STEPPING[1])
    result = solve(graph, 4, solver, threads=8, turn=Turn(begun), techniques=STEPPING[1])
    assert result.size == size and len(tries) > min(started, 1)


def test_a_turn_that_runs_out_of_memory_loses_no_unit(eagerly, monkeypatch):
    share, tries = turns._search_share, []

    def fail_now_and_then(finder, pacer):
        share(finder, pacer)
        tries.append(finder.turn.number)
        if len(tries) % 3 == 0:
            raise MemoryError

    monkeypatch.setattr(turns, "_search_share", fail_now_and_then)
    graph = uniform_graph(90, 0.5)
    # Known from the start, or the tree's size would hang on which thread finds it when.
    asked = {"initial": tuple(solve(graph, 4).members.tolist()), "techniques": STEPPING[1]}
    whole = solve(graph, 4, **asked)
    result = solve(graph, 4, threads=4, **asked)
    assert result.size == result.upper_bound == whole.size and len(tries) >= 3
    assert result.nodes > 0.8 * whole.nodes


CRAMPED = """
import resource, psutil
from scp_solver.run import warm_up
from tests.solver.engine.test_stopping import solve, uniform_graph
graph = uniform_graph(130, 0.5)
warm_up("scp-plus")
before = psutil.Process().memory_info().vms
for megabytes in (30, 400):
    resource.setrlimit(resource.RLIMIT_AS, (before + (megabytes << 20), resource.RLIM_INFINITY))
    result = solve(graph, 5, threads=64)
    print(result.size, result.upper_bound)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_many_threads_give_the_optimum_under_a_limit_on_address_space():
    printed = subprocess.check_output([sys.executable, "-c", CRAMPED], text=True, timeout=600)
    assert printed.split() == [str(solve(uniform_graph(130, 0.5), 5).size)] * 4
