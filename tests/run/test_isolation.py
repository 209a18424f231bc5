"""Isolated runs, whose child is kept from one small graph to the next."""

import mmap
import os
import signal
import subprocess
import sys
import time

import networkx as nx
import pytest

from scp_ray import read_graph
from scp_ray.run import isolation
from scp_solver.run import Search, warm_up
from tests.run import ways

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")

GRAPHS = [read_graph(nx.gnp_random_graph(n, 0.4, seed=n)) for n in (40, 0, 9, 55, 25)]


def touch_new_memory(size):
    """Not from the heap, where earlier tests may have left as much free."""
    try:
        with mmap.mmap(-1, size) as memory:
            memory[:: mmap.PAGESIZE] = bytes(len(range(0, size, mmap.PAGESIZE)))
    except OSError as error:
        raise MemoryError from error


@pytest.fixture
def pids(tmp_path, monkeypatch):
    """The process of each run so far. One with s = 7 takes 100 MB, and one with s = 8 crashes."""
    warm_up("scp-plus")
    log = tmp_path / "pids"

    class Noted(Search):
        def __init__(self, question, graph):
            super().__init__(question, graph)
            self.s = question.s

        def run(self, *arguments):
            with log.open("a") as file:
                print(os.getpid(), file=file)
            if self.s == 7:
                touch_new_memory(10**8)
            if self.s == 8:
                os.kill(os.getpid(), signal.SIGKILL)
            return super().run(*arguments)

    monkeypatch.setattr(isolation, "Search", Noted)
    return lambda: log.read_text().split()


@pytest.fixture
def isolated():
    children = isolation.Isolation()

    def run(s, graph=GRAPHS[0], megabytes=1000):
        return ways.isolated(children, graph, "scp-plus", s, memory_limit=megabytes * 2**20)

    yield run
    children.let_go(of_all=True)


def test_a_solver_that_never_finishes_loading_is_killed(isolated, monkeypatch):
    monkeypatch.setattr(isolation, "LOAD_SECONDS", 0.05)
    monkeypatch.setattr(isolation, "warm_up", lambda _: time.sleep(60))
    assert (result := isolated(2)).status == "error" and "loading took" in result.message


def test_a_kept_child_gives_what_a_fresh_run_does(pids, isolated):
    for graph in GRAPHS:
        for s in (4, 2):
            kept, fresh = isolated(s, graph), ways.here(graph, "scp-plus", s)
            assert (kept.status, kept.members) == ("optimal", fresh.members)
            assert kept.nodes == fresh.nodes
            if graph.n:
                seconds, sizes, bounds = map(list, zip(*kept.trace, strict=True))
                assert (seconds, sizes, bounds[::-1]) == tuple(
                    map(sorted, (seconds, sizes, bounds))
                )
                assert sizes[-1] == bounds[-1] == kept.size
                assert seconds[-1] <= kept.solve_seconds
    assert len(set(pids())) == 1


BOUNDED_UNDER_LIMITS = """
from scp_ray.benchmarks.formulas import generate
from scp_ray.run.isolation import Isolation
from scp_solver.techniques import Techniques
from tests.run.ways import isolated

asked = {"nodes": 400_000, "techniques": Techniques(semidefinite_after=0)}
for megabytes in 20, 50, 120, 250, 1000:
    asked["memory_limit"] = megabytes * 2**20
    outcome = isolated(Isolation(), generate("johnson16-2-4"), "scp-plus", 3, **asked)
    print(f"{outcome.status}:{outcome.size}")
"""


def test_the_search_goes_on_alone_where_linear_algebra_would_not_fit():
    """In a new process, since this one may have mapped its buffers already."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", BOUNDED_UNDER_LIMITS]
    ends = subprocess.check_output(command, env=environment, text=True).split()
    assert (ends[0], ends[-1]) == ("timeout:16", "optimal:16") and len(set(ends)) == 2


def test_no_run_inherits_anothers_memory_limit_peak_or_crash(pids, isolated):
    small = isolated(2, megabytes=50)
    large, after = isolated(7), isolated(2)
    peaks = [each.peak_rss_bytes for each in (small, large, after)]
    assert large.status == "optimal" and peaks[1] > max(peaks[0], peaks[2]) + 5 * 10**7
    assert [isolated(s, megabytes=50).status for s in (7, 2, 8, 2)] == [
        *("memout", "optimal", "error", "optimal")
    ]
    os.kill(idle := int(pids()[-1]), signal.SIGKILL)
    os.waitid(os.P_PID, idle, os.WEXITED | os.WNOWAIT)
    assert isolated(2).status == "optimal"
