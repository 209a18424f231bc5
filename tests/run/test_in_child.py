"""Isolated runs, whose child is kept from one small graph to the next."""

import mmap
import os
import signal
import subprocess
import sys

import networkx as nx
import pytest
from scp_ray.run.execute import execute
from scp_solver.options import Options

from scp_ray import read_graph
from scp_ray.run import in_child
from scp_ray.run.request import Request
from scp_solver import run as solving
from scp_solver.run import warm_up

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
    honest, log = solving.run, tmp_path / "pids"

    def run(name, graph, s, state, options, keep=None):
        if options.seconds == 60:
            with log.open("a") as file:
                print(os.getpid(), file=file)
            if s == 7:
                touch_new_memory(10**8)
            if s == 8:
                os.kill(os.getpid(), signal.SIGKILL)
        return honest(name, graph, s, state, options, keep)

    monkeypatch.setattr(solving, "run", run)
    yield lambda: log.read_text().split()
    while in_child._kept:
        in_child._kept.popitem()[1].end()


def isolated(s, graph=GRAPHS[0], megabytes=1000):
    request = Request("scp-plus", s, Options(60), memory_limit=megabytes * 2**20)
    return execute(request, graph, isolated=True)


def test_a_kept_child_gives_what_a_fresh_run_does(pids):
    for graph in GRAPHS:
        for s in (4, 2):
            kept, fresh = isolated(s, graph), execute(Request("scp-plus", s), graph)
            assert (kept.status, kept.members) == ("optimal", fresh.members)
            assert kept.measures["nodes"] == fresh.measures["nodes"]
            if graph.n:
                seconds, sizes, bounds = map(list, zip(*kept.measures["trace"], strict=True))
                assert (seconds, sizes, bounds[::-1]) == tuple(
                    map(sorted, (seconds, sizes, bounds))
                )
                assert sizes[-1] == bounds[-1] == kept.size
                assert seconds[-1] <= kept.measures["solve_seconds"]
    assert len(set(pids())) == 1


BOUNDED_UNDER_LIMITS = """
from scp_ray.benchmarks.formulas import generate
from scp_ray.run.execute import execute
from scp_ray.run.request import Request
from scp_solver.options import Options
from scp_solver.techniques import Techniques

options = Options(nodes=400_000, techniques=Techniques(semidefinite_after=0))
for megabytes in 20, 50, 120, 250, 1000:
    request = Request("scp-plus", 3, options, memory_limit=megabytes * 2**20)
    outcome = execute(request, generate("johnson16-2-4"), isolated=True)
    print(f"{outcome.status}:{outcome.size}")
"""


def test_the_search_goes_on_alone_where_linear_algebra_would_not_fit():
    """In a new process, since this one may have mapped its buffers already."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", BOUNDED_UNDER_LIMITS]
    ends = subprocess.check_output(command, env=environment, text=True).split()
    assert (ends[0], ends[-1]) == ("timeout:16", "optimal:16") and len(set(ends)) == 2


def test_no_run_inherits_anothers_memory_limit_peak_or_crash(pids):
    small = isolated(2, megabytes=50)
    large, after = isolated(7), isolated(2)
    peaks = [each.measures["peak_rss_bytes"] for each in (small, large, after)]
    assert large.status == "optimal" and peaks[1] > max(peaks[0], peaks[2]) + 5 * 10**7
    assert [isolated(s, megabytes=50).status for s in (7, 2, 8, 2)] == [
        *("memout", "optimal", "error", "optimal")
    ]
    os.kill(idle := int(pids()[-1]), signal.SIGKILL)
    os.waitid(os.P_PID, idle, os.WEXITED | os.WNOWAIT)
    assert isolated(2).status == "optimal"
