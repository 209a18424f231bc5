"""The declarations in configs/outside-solvers.toml, on imitated output and on the real programs."""

import shutil
from dataclasses import replace

import networkx as nx
import pytest

from scp_ray import read_graph
from scp_ray.sweep.config import make_settings
from tests.run import ways

PEERS = make_settings("outside-solvers").outside_solvers
TOTAL = "Total Time: 1,500 (microseconds)"
# What each prints for the triangle 0, 1, 2 in 1.5 ms (Glasgow: 2), and writes into its folder.
OUTPUTS = {
    "symbd": (f"\tMaximum 2-bundle Size: 3, {TOTAL}", None),
    "kpex": ("Maximum solution(size= 3 ):\n0, 1, 2\nground truth= 3 , kPEX time: 0.0015 s", None),
    "u-mkp": (">>g.bin \tMaxKPlex_Size: 3 t_Total: 0.001500 ", None),
    "kplext": (f"\tMaximum kPlex Size: 3, {TOTAL}", "3\n 0 1 2\n"),
    "nukplex": (" best solution size: 3\n best solution time: 0\n Best solution: 2 0 1", None),
    "wodc": (
        "Size of the maximum 2-defective clique: 3\nTotal Time: 0.0015 sec",
        None,
    ),
    "kdc2": (f"\tMaximum kDefectiveClique Size: 3, {TOTAL}", "3\n 0 1 2\n"),
    "bbres": (f"\tMaximum kDefectiveClique Size(add prune): 3, {TOTAL}", None),
    "glasgow": ("status = true\nomega = 3\nclique = 1 2 3\nruntime = 2", None),
    "momc": ("M 3 1 2 \ns Instance g Max_CLQ 3 Branching 9 Time 0.0015 ProveTime 0.0001", None),
    "mc-brb": ("\tMaximum Clique Size: 3, Max Depth: 2, Total Time: 1,500", "3\n0\n1\n2\n"),
}
TIME = "Time: 5 (microseconds)"
DEGEN = "Degen find a solution of size 3"
# The lines in which each tells of a set of three vertices while it runs.
LOGS = {
    "symbd": [
        f"*** Degeneracy s-bundle size: 3, max_core: 2, UB: 4, {TIME}",
        f"*** 1-hop subgraph degen s-bundle size: 3, {TIME}",
        f"*** 2-hop-Degen sbundle size: 3, {TIME}",
        "Now we find a larger solution, and its size is 3",
        "Now we find a bigger initial sbundle! It's size is 3",
        "2hop-Degen find a larger solution of size 3",
        DEGEN,
    ],
    "kpex": [
        "sqrt lb= 3, use time 0.0001 s",
        "After degeneracy and weak reduce, n= 7 , m= 7 , lb= 3 , use time 0.0001 s",
        "StrongHeuris find a larger plex: 3 , already extend 1 times",
        "Find a larger plex : 3",
    ],
    "u-mkp": [
        "*** Heuristic kplex size: 3, time: 5 (microseconds)",
        f"*** Degeneracy k-plex size: 3, max_core: 2, UB: 4, {TIME}",
        f"*** EGo-Degen kPlex size: 3, {TIME}",
        "!!! BB_Search found a kplex of size: 3, n_edges: 6 ",
        DEGEN,
    ],
    "kplext": [f"*** EGo-Degen kPlex size: 3, {TIME}", DEGEN],
    "wodc": ["|S*| = 3", "Found a new 2-defective clique of size 3 (# missing edges: 0)"],
    "kdc2": [f"*** Degeneracy kDefectiveClique size: 3, max_core: 2, UB: 4, {TIME}", DEGEN],
    "bbres": [f"*** EGo-Degen kDefectiveClique size: 3, {TIME}", "new_size:3,lost_edges: 0", DEGEN],
    "momc": ["c Initial clique size: 3", "c    3 |    7 |       0          0|         2 "],
    "mc-brb": [f"*** ego_degen clique size: 3, UB: 4, {TIME}"],
}


def outcome(name, graph, s, solver, seconds=1.0):
    return ways.outside(read_graph(graph), solver, s, seconds=seconds, memory_limit=2**32)[0]


def imitated(name, printed, written=None, s=2, then="", seconds=1.0):
    peer = PEERS[name]
    then = then or f"exit {max(peer.exit_codes, default=0)}"
    script = f'echo "$1"; printf %s "$2" > "$3"; {then}'
    file = peer.output_files[0] if written else "unread.txt"
    peer = replace(peer, command=("sh", "-c", script, "{graph}", printed, written or "", file))
    return outcome(name, nx.lollipop_graph(3, 4), peer.max_s or s, peer, seconds)


@pytest.mark.parametrize("name", PEERS)
def test_a_declaration_reads_its_programs_answer(name):
    found = imitated(name, *OUTPUTS[name])
    assert (found.status, found.size) == ("feasible" if name == "nukplex" else "optimal", 3)
    assert found.vertices == ([0, 1, 2] if PEERS[name].members_pattern else None)
    assert found.trace is None, "a final answer does not tell when it was found"
    if name != "nukplex":
        own_time = 0.002 if name == "glasgow" else 0.0015
        assert found.solve_seconds == pytest.approx(own_time)


def test_nukplexs_whole_seconds_to_its_best_set_are_not_taken_for_its_time():
    found = imitated("nukplex", *OUTPUTS["nukplex"])
    assert found.solve_seconds > 0
    assert found.captured == {"whole-seconds-to-best": 0}


@pytest.mark.parametrize(("name", "line"), [(n, each) for n in LOGS for each in LOGS[n]])
def test_each_line_that_tells_of_a_set_is_an_incumbent(name, line):
    found = imitated(name, f"{line}\n{OUTPUTS[name][0]}", OUTPUTS[name][1])
    assert [point.size for point in found.trace][:2] == [0, 3]


@pytest.mark.parametrize(
    ("name", "printed", "size"),
    [
        ("symbd", LOGS["symbd"][0], 3),
        ("kpex", LOGS["kpex"][0], 3),
        # Both raise their bound to 2s - 2 without having such a set.
        ("kpex", "After degeneracy and weak reduce, n= 7 , m= 7 , lb= 2 , use time 0.1 s", None),
        ("u-mkp", "*** EGo-Degen kPlex size: 2, Time: 5 (microseconds)", None),
    ],
)
def test_a_timeout_keeps_the_size_that_was_logged(name, printed, size):
    found = imitated(name, printed, then="sleep 600", seconds=0.4)
    assert (found.status, found.size, found.upper_bound) == ("timeout", size, None)


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("u-mkp", ">>g.bin \tMaxKPlex_Size: 8 t_Total: 0.001500 "),
        ("wodc", "|V|: 7; |E|: 7\n\n\nTotal Time: 0.0015 sec"),
    ],
)
def test_what_is_no_answer_claims_nothing(name, printed):
    found = imitated(name, printed, s=5)
    assert (found.status, found.size, found.upper_bound) == ("feasible", None, None)


@pytest.mark.parametrize(
    ("name", "s"), [("symbd", 1), ("kplext", 1), ("nukplex", 1), ("kdc2", 0), ("bbres", 0)]
)
def test_a_program_that_refuses_cliques_or_crashes_on_them_gets_none(name, s):
    assert not PEERS[name].takes(s) and PEERS[name].takes(s + 1)


@pytest.mark.parametrize("name", PEERS)
def test_the_real_program_finds_the_optimum(name):
    peer = PEERS[name]
    if not shutil.which(peer.command[0]):
        pytest.skip(f"{peer.command[0]} is not on PATH")
    pairs = [(u, v) for v in range(64) for u in range(v) if (u ^ v).bit_count() >= 4]  # hamming6-4
    s, optimum = (1, 4) if peer.max_s else (5, 6) if peer.problem == "defective" else (3, 8)
    found = outcome(name, pairs, s, peer)
    assert found.size == optimum, found.message
    assert (found.status == "optimal") == bool(peer.optimal_pattern)
