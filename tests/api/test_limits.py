"""Time limits and Ctrl-C hold for huge sets too, and a bad path gets one message."""

import signal
import threading
import time
from contextlib import contextmanager

import networkx as nx
import pytest

from scp_ray import InputError, Interrupted, read_graph, solve, solve_all
from scp_ray.api import solving
from scp_ray.run import listing
from tests.api.test_solve import SQUARE_WITH_TAIL

N = 20_000
WHOLE_CYCLE = {"bundle": N - 2, "plex": N - 2, "defective": N * (N - 1) // 2 - N}


@pytest.fixture(scope="module")
def cycle():
    return read_graph(nx.cycle_graph(N))


@contextmanager
def ending_promptly(problem):
    """The margin is for a busy machine: a quadratic step on the cycle takes over a minute."""
    solve(SQUARE_WITH_TAIL, 2, problem=problem)  # compiles
    threads, started = threading.enumerate(), time.monotonic()
    yield
    assert time.monotonic() - started < 15
    assert threading.enumerate() == threads


@pytest.mark.parametrize(("problem", "s"), [*WHOLE_CYCLE.items(), ("defective", N - 2)])
def test_a_timeout_holds_on_a_long_cycle(cycle, problem, s):
    optimum = N if s == WHOLE_CYCLE[problem] else 201  # a path, which misses 200 * 199 / 2 edges
    with ending_promptly(problem):
        found = solve(cycle, s, problem=problem, timeout=1)
    assert found.verified and optimum - 2 <= found.size <= optimum <= found.upper_bound
    assert found.size < N or found.connectivity == 2


@pytest.mark.parametrize("s", [N - 3, N // 2])
def test_a_timeout_holds_within_one_node_of_a_huge_matrix(cycle, s):
    with ending_promptly("plex"):
        found = solve(cycle, s, problem="plex", timeout=1)
    assert found.verified and s <= found.size <= s + 1 <= found.upper_bound


def test_a_timeout_holds_within_one_membership_test_of_a_baseline():
    solve(SQUARE_WITH_TAIL, 2, solver="msb")  # compiles
    with ending_promptly("bundle"):
        found = solve(nx.cycle_graph(6000), 5998, solver="msb", timeout=0.5)
    assert found.verified and found.upper_bound == 6000


@pytest.mark.parametrize("problem", WHOLE_CYCLE)
def test_ctrl_c_on_a_long_cycle_keeps_a_set(cycle, problem, monkeypatch):
    def interrupted(*arguments, **keywords):
        signal.raise_signal(signal.SIGINT)
        return real(*arguments, **keywords)

    with ending_promptly(problem):
        real = solving.search
        monkeypatch.setattr(solving, "search", interrupted)
        with pytest.raises(Interrupted) as stop:
            solve(cycle, WHOLE_CYCLE[problem], problem=problem)
    assert stop.value.solution.verified and stop.value.solution.size >= N - 2


def test_verifying_many_huge_ties_counts_against_the_timeout():
    with ending_promptly("bundle"):
        found = solve_all(nx.empty_graph(N), N // 4, timeout=0.5, limit=1000)
    assert 1 <= len(found) < 1000 and not found.complete
    assert all(each.optimal and each.message == "the listing ran out of time" for each in found)


def test_ctrl_c_while_ties_are_verified_keeps_those_that_were(monkeypatch):
    def interrupted(*arguments):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        monkeypatch.setattr(listing, "judge", real)
        return real(*arguments)

    real = listing.judge
    monkeypatch.setattr(listing, "judge", interrupted)
    with ending_promptly("bundle"), pytest.raises(Interrupted) as stop:
        solve_all(nx.empty_graph(N), N // 4, limit=1000)
    assert 2 <= len(stop.value.solutions) < 1000 and not stop.value.solutions.complete
    assert stop.value.solution.message == "the listing was interrupted"


@pytest.mark.parametrize(
    ("method", "suffix"), [("export", "txt"), ("draw", "png"), ("membership", "csv")]
)
def test_a_nul_in_a_path_is_named(method, suffix):
    with pytest.raises(InputError, match="NUL"):
        getattr(solve_all(SQUARE_WITH_TAIL, 2), method)(f"a\0b.{suffix}")
