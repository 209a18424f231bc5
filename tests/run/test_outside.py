"""Outside solvers through the run layer alone, without Ray."""

import gzip
import os
import shutil
import sys
import textwrap
import time
from types import SimpleNamespace

import networkx as nx
import psutil
import pytest

from scp_ray import InputError, read_graph
from scp_ray.run.outside import program
from scp_ray.run.outside.declaration import declare
from scp_ray.sweep.config import make_settings
from tests.run import ways
from tests.sweep.harness import alive

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")

GRAPH = read_graph(nx.lollipop_graph(6, 6))  # the clique is 0 to 5
PATTERNS = {
    "graph_format": "edgelist",
    "size_pattern": r"^size (\d+)",
    "optimal_pattern": "^proved",
}
MEMBERS = {"members_pattern": "^members (.*)"}


@pytest.fixture
def run(tmp_path):
    def run(script, seconds=60, megabytes=1000, prefix=(), seed=None, shell=True, **keys):
        (tmp_path / "script").write_text(textwrap.dedent(script))
        interpreter = "sh" if shell else sys.executable
        command = [*prefix, interpreter, "{config_dir}/script", "{graph}", "{seed}", "{config_dir}"]
        outside = declare({"command": command} | PATTERNS | keys, tmp_path)
        limits = {"memory_limit": megabytes * 2**20, "seed": seed}
        result, log = ways.outside(GRAPH, outside, 1, seconds=seconds, **limits)
        return SimpleNamespace(**vars(result), log=log)

    return run


def survivors(folder):
    pids = [int(word) for word in (folder / "pids").read_text().split()]
    assert pids
    return alive(psutil.Process(pid) for pid in pids if psutil.pid_exists(pid))


@pytest.mark.skipif(not shutil.which("timeout"), reason="GNU timeout is not installed")
def test_the_memory_limit_follows_a_program_into_its_own_process_group(run, tmp_path, monkeypatch):
    monkeypatch.setattr(program, "_LONGEST_PAUSE", 60)  # so that it counts as a brief run
    script = """
        import os, sys, time
        open(sys.argv[3] + "/pids", "w").write(str(os.getpid()))
        hoard = b"x" * 2**28
        time.sleep(30)
        print("size 2\\nproved")
    """
    outcome = run(script, megabytes=100, prefix=["timeout", "60"], shell=False)
    assert outcome.status == "memout"
    assert outcome.peak_rss_bytes > 100 * 2**20
    assert not survivors(tmp_path)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can adopt orphans")
def test_no_daemon_outlives_its_run(run, tmp_path):
    outcome = run('(setsid sleep 600 & echo $! > "$3/pids"); echo size 2; echo proved')
    assert outcome.status == "optimal"
    assert not survivors(tmp_path)


def test_sigterm_lets_a_program_print_its_best_set_but_not_a_proof(run, monkeypatch):
    monkeypatch.setattr(program, "ANSWER_SECONDS", 2)
    script = """
        trap 'echo size 3; echo members 0 1 2; echo proved; exit' TERM
        sleep 600 & wait
    """
    outcome = run(script, seconds=0.5, **MEMBERS)
    assert (outcome.status, outcome.vertices, outcome.upper_bound) == ("timeout", [0, 1, 2], None)


def test_a_program_is_asked_to_stop_before_its_children_end(run, monkeypatch):
    send = psutil.Process.send_signal

    def send_slowly(process, number):
        send(process, number)
        time.sleep(0.02)

    monkeypatch.setattr(psutil.Process, "send_signal", send_slowly)
    monkeypatch.setattr(program, "ANSWER_SECONDS", 2)
    script = """
        trap 'echo size 3; echo members 0 1 2; exit' TERM
        sleep 600 & wait $!
    """
    for _ in range(6):  # any order is right by chance half of the time
        assert run(script, seconds=0.5, **MEMBERS).vertices == [0, 1, 2]


@pytest.mark.parametrize("trap", ["''", "true"], ids=["ignored", "caught"])
def test_a_set_printed_after_the_limit_does_not_count(run, trap):
    script = f"""
        trap {trap} TERM
        echo size 2; echo members 0 1
        (trap '' TERM; sleep 1.8; echo size 3; echo members 0 1 2; echo proved) & wait; wait
    """
    outcome = run(script, seconds=0.5, **MEMBERS)
    assert (outcome.status, outcome.size) == ("timeout", 2)
    assert b"size 3" in gzip.decompress(outcome.log)


def test_a_program_killed_between_a_size_and_its_members_keeps_its_last_set(run):
    outcome = run("echo size 2; echo members 0 1; echo size 3; sleep 600", seconds=0.5, **MEMBERS)
    assert (outcome.status, outcome.vertices) == ("timeout", [0, 1])


def test_patterns_capture_the_bound_the_nodes_a_trace_and_the_users_numbers(run):
    script = """
        echo bound 9; echo size 2; sleep 0.2
        echo size 4; echo bound 7.5; echo 1,200 nodes, gap -0.5
    """
    capture = {"gap": r"gap (\S+)", "absent": r"never (\d+)"}
    keys = {"bound_pattern": r"^bound (\S+)", "nodes_pattern": r"(\S+) nodes", "capture": capture}
    outcome = run(script, **keys)
    assert (outcome.status, outcome.size, outcome.upper_bound) == ("feasible", 4, 7)
    assert (outcome.nodes, outcome.captured) == (1200, {"gap": -0.5})
    trace = outcome.trace
    assert [point[1:] for point in trace] == [(0, 9), (2, 9), (4, 9), (4, 7)]
    assert trace == sorted(trace, key=lambda point: point.seconds) and trace[2].seconds >= 0.2


def test_a_long_log_keeps_its_start_and_its_end_also_after_a_crash(run):
    outcome = run("echo first; seq 500000; echo last; exit 3")
    log = gzip.decompress(outcome.log)
    assert outcome.status == "error"
    assert log.startswith(b"first\n") and log.endswith(b"last\n") and b"left out" in log
    assert len(log) < 2**20 + 100


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux pins")
def test_a_run_is_pinned_to_its_cpus(run):
    before = os.sched_getaffinity(0)
    script = "echo size $(env -u OMP_NUM_THREADS nproc)"
    assert run(script).size == 1
    assert run(script, cpus=2).size == min(2, len(before))
    assert os.sched_getaffinity(0) == before


@pytest.mark.parametrize("library", ["OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON"])
def test_a_programs_libraries_are_told_its_own_cpus(run, monkeypatch, library):
    monkeypatch.setenv(f"{library}_NUM_THREADS", "7")
    script = f"echo size ${library}_NUM_THREADS"
    assert (run(script).size, run(script, cpus=2).size) == (1, 2)


@pytest.mark.parametrize("end", [r"\r\n", r"\r"])
def test_a_carriage_return_ends_a_line(run, end):
    script = f"printf '50%%\\rsize 2{end}0 1{end}proved{end}'"
    keys = {"members_pattern": r"^size \d+\n(.*)$", "optimal_pattern": "^proved$"}
    outcome = run(script, **keys)
    assert (outcome.status, outcome.vertices) == ("optimal", [0, 1])


@pytest.mark.parametrize(
    "script",
    [
        "sleep 0.2; echo size 4; echo proved",
        "echo bound 9; sleep 0.2; echo size 4",
        "sleep 0.2; printf 'size 2\\nsize 4\\nproved\\n'",
        "printf 'size 2\\n%9000s\\n' > held; cat held; sleep 0.2; echo size 4",
        "trap 'echo size 4; exit' TERM; sleep 600 & wait",
    ],
    ids=["final answer", "only a bound before", "held back", "in blocks", "on SIGTERM"],
)
def test_sizes_that_were_not_printed_as_they_were_found_give_no_trace(run, script):
    outcome = run(script, seconds=1, bound_pattern=r"^bound (\d+)")
    assert outcome.size == 4 and outcome.trace is None


INCUMBENTS = {"incumbent_pattern": r"^found (\d+)"}


def test_a_program_that_never_flushes_keeps_its_incumbents_at_a_timeout(run, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    script = """
        import time
        print("found 2"), time.sleep(0.3), print("found 5"), time.sleep(600)
    """
    outcome = run(script, seconds=2, shell=False, **INCUMBENTS, **MEMBERS)
    assert (outcome.status, outcome.size, outcome.vertices) == ("timeout", 5, None)
    _, first, best = outcome.trace
    assert (first.size, best.size) == (2, 5) and best.seconds > first.seconds + 0.1


@pytest.mark.parametrize("keys", [{"start_pattern": "^read"}, {"time_pattern": r"^took (\S+)"}])
def test_a_trace_leaves_out_the_loading_as_the_programs_own_time_does(run, keys):
    script = "sleep 0.6; echo read; echo found 4; sleep 0.5; echo size 4; echo took 0.5"
    best = run(script, **INCUMBENTS, **keys).trace[1]
    assert best.size == 4 and best.seconds < 0.3


def test_a_best_size_that_was_found_in_silence_has_no_time(run):
    outcome = run("echo found 2; sleep 0.1; echo size 4; echo proved", **INCUMBENTS)
    assert (outcome.status, outcome.size, outcome.trace) == ("optimal", 4, None)


def test_a_missing_program_is_named(tmp_path):
    def message(program):
        return declare({"command": [program, "{graph}"]} | PATTERNS, tmp_path).missing_program()

    (tmp_path / "text").touch()
    assert message("sh") is None
    assert "no-such-program is not found" in message("no-such-program")
    assert "not executable" in message("./text")


def test_a_seed_renumbers_the_file_and_members_come_back_in_the_graphs_labels(run):
    script = """
        import sys, collections
        degrees = collections.Counter(open(sys.argv[1]).read().split()[2:])
        clique = sorted(v for v in degrees if degrees[v] >= 5)
        print("size 6\\nmembers", *clique, "\\nseed", sys.argv[2])
    """
    outcomes = [run(script, seed=seed, shell=False, **MEMBERS) for seed in (7, 8, 7)]
    assert [outcome.vertices for outcome in outcomes] == [list(range(6))] * 3
    first, other, again = (gzip.decompress(outcome.log) for outcome in outcomes)
    assert first == again and first.endswith(b"seed 7\n")
    assert first.split(b"\n")[1] != other.split(b"\n")[1]


@pytest.mark.parametrize(
    ("script", "keys", "expected"),
    [
        ("echo size 2; echo proved; exit 1", {"exit_codes": [1]}, ("optimal", 2)),
        ("printf 'size 3' > set.txt", {"output_files": ["set.txt", "none"]}, ("feasible", 3)),
        ("echo gave up", {"no_answer_pattern": "^gave up"}, ("feasible", None)),
        ("echo size 99; echo proved", {"min_size": "200s-1"}, ("feasible", None)),
        ("echo size 4; echo bound 3", {"bound_pattern": r"bound (\d)"}, ("error", None)),
        (
            'echo size $(($(wc -c < "$1/b_degree.bin") / 10))',
            {"graph_format": "bin-folder"},
            ("feasible", 6),
        ),
    ],
)
def test_the_habits_of_published_programs_can_be_declared(run, script, keys, expected):
    outcome = run(script, **keys)
    assert (outcome.status, outcome.size) == expected


def test_the_fingerprint_covers_the_files_that_a_declaration_names(tmp_path):
    files = [tmp_path / name for name in ("mine.py", "model", "inner.sh", "lib/deep/a.py")]
    files[-1].parent.mkdir(parents=True)
    command = [
        "sh",
        "{config_dir}/mine.py",
        "--m={config_dir}/model",
        ". {config_dir}/inner.sh {graph}",
    ]

    def fingerprint():
        return declare({"command": command, "files": ["lib"]} | PATTERNS, tmp_path).fingerprint

    seen = set()
    for text in ("one", "two"):
        for file in files:
            file.write_text(text)
            seen.add(fingerprint())
    assert len(seen) == 8
    (tmp_path / "unrelated").touch()
    assert fingerprint() in seen


def test_a_declaration_of_the_first_release_keeps_its_fingerprint(tmp_path):
    declared = declare({"command": ["no-such-program", "{graph}"]} | PATTERNS, tmp_path)
    assert declared.fingerprint == "a72facf2c368866b"


def test_an_unknown_placeholder_is_refused_unless_it_is_escaped(run):
    def settings(word):
        declared = {"mine": {"command": ["sh", "{graph}", word]} | PATTERNS}
        return make_settings(solver="mine", outside_solvers=declared)

    with pytest.raises(InputError, match="unknown placeholder 'sead'; did you mean 'seed'"):
        settings("{sead}")
    assert settings("${HOME} {{print}} {} {1,2}")
    assert b"{print}" in gzip.decompress(run("", prefix=["echo", "{{print}}"]).log)
