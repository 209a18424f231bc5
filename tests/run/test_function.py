"""Python functions as solvers, through the run layer alone."""

import gzip
import time

import networkx as nx
import pytest

from scp_ray import InputError, read_graph
from scp_ray.run.outside.declaration import declare
from scp_ray.sweep.config import make_settings
from tests.run import ways

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")
GRAPH = read_graph(nx.relabel_nodes(nx.lollipop_graph(4, 3), dict(enumerate("zyxwabc"))))


@pytest.fixture
def run(tmp_path):
    def run(function, seconds=60, **request):
        outside = declare({"function": function}, tmp_path)
        return ways.outside(GRAPH, outside, 1, seconds=seconds, memory_limit=2**30, **request)

    return run


@pytest.mark.parametrize("clock", ["wall", "cpu"])
def test_its_start_counts_neither_as_its_time_nor_against_its_limit(run, tmp_path, clock):
    (tmp_path / "mine.py").write_text(
        "import time, networkx\n"
        "while time.process_time() < 1.2: pass\n"
        "def solve(graph, s, seed, timeout):\n"
        "    print('given', s, seed, timeout, end='')\n"
        "    return max(networkx.find_cliques(graph), key=len)\n"
    )
    result, log = run("mine.py:solve", seconds=0.6, seed=7, clock=clock)
    assert (result.status, sorted(result.vertices)) == ("feasible", list("wxyz"))
    assert result.cpu_seconds < 0.6 and result.load_seconds > 1.1
    assert b"given 1 7 0.6" in gzip.decompress(log)


def test_a_generator_that_overruns_keeps_its_largest_set(run):
    def endless(graph, s, seed, timeout):
        yield next(iter(graph.edges))
        yield [0]
        while True:
            time.process_time()

    result, _ = run(endless, seconds=0.1, clock="cpu")
    assert (result.status, result.size, result.verified) == ("timeout", 2, True)
    assert 0.1 < result.solve_seconds <= result.cpu_seconds + 0.02


@pytest.mark.parametrize(
    ("function", "complaint"),
    [
        (lambda graph, *_: graph, "failed the independent verifier"),
        (lambda *_: 1 / 0, "ZeroDivisionError"),
        (lambda *_: ["z"], "'z' is no vertex"),
    ],
)
def test_a_wrong_answer_is_an_error_that_names_its_cause(run, function, complaint):
    result, _ = run(function)
    assert result.status == "error" and complaint in result.message


def test_the_fingerprint_follows_code_and_values_but_not_the_place():
    def fingerprint(code, file="cell-1", k=1):
        exec(compile(code, file, "exec"), names := {"k": k})
        return make_settings(solver=names["f"]).outside_solvers["f"].fingerprint

    code = "def f(*_): return [k]"
    assert fingerprint(code) == fingerprint(f"\n\n{code}", "cell-2")
    assert len({fingerprint(code), fingerprint(code, k=2), fingerprint(f"{code} * 2")}) == 3


def test_a_function_solves_the_problem_of_its_company():
    settings = make_settings(solver=["plex-plus", lambda *_: []])
    assert settings.solver == ("plex-plus", "lambda")
    assert settings.outside_solvers["lambda"].problem == "plex"


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"solver": [lambda: 1, lambda: 2]}, "two functions have one name"),
        ({"solver": {"scp": lambda: 1}}, "built-in solver's"),
        ({"solver": ["scp", "plex-plus", lambda: 1]}, "several problems"),
        ({"outside_solvers": {"f": {"function": "f.py"}}}, "file.py:name"),
        ({"outside_solvers": {"f": {"function": "m:f", "command": ["a"]}}}, "takes no command"),
        ({"solver": "f", "outside_solvers": {"f": {"function": "no.py:f"}}}, "no.py"),
    ],
)
def test_a_wrong_declaration_is_refused(options, complaint):
    with pytest.raises(InputError, match=complaint):
        make_settings(**options)
