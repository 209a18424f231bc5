import csv
import json
import os
import pty
import re
import select
import signal
import subprocess
import sys

import networkx as nx
import pytest

from scp_ray.results.schema import SCHEMA
from tests.api.test_solve import hard_graph
from tests.reports.samples import command

SQUARE = ["<script>", "=1+1", "a_b&c%", "Lee, Ann"]


@pytest.fixture
def graph(tmp_path, monkeypatch):
    """A square, a tail on it, and an edge apart."""
    monkeypatch.chdir(tmp_path)
    edges = [*zip(SQUARE, SQUARE[1:] + SQUARE[:1], strict=True), (SQUARE[0], "tail"), ("x", "y")]
    with (tmp_path / "people.csv").open("w") as file:
        csv.writer(file).writerows([("source", "target"), *edges])
    return "people.csv"


def answers(capsys, *arguments):
    status, text, errors = command(capsys, "solve", *arguments, "--json")
    assert status == 0, errors
    return list(map(json.loads, text.splitlines()))


def test_the_answer_is_explained(graph, capsys):
    status, text, errors = command(capsys, "solve", graph, "--s", 2)
    assert (status, errors) == (0, "")
    text = re.sub(" +", " ", text)
    assert "size 4\n" in text and "status optimal" in text and "trivial" not in text
    assert 'members =1+1 a_b&c% <script> "Lee, Ann"' in text
    assert "connectivity 2 (needs 2)" in text and "missing edges 2 of 6" in text
    assert "trivial: any set of at most s" in command(capsys, "solve", graph, "--s", 6)[1]


def test_json_has_a_line_for_each_s_with_the_records_names(graph, capsys):
    lines = answers(capsys, graph, "--s", "1-2")
    assert [(line["graph"], line["s"], line["size"]) for line in lines] == [
        ("people", 1, 2),
        ("people", 2, 4),
    ]
    assert set(lines[1]["vertices"]) == set(SQUARE) and lines[1]["verified"]
    assert set(lines[1]) - set(SCHEMA.names) == {"connectivity", "missing_edges", "trivial", "rank"}


def test_containing_takes_labels_with_commas_and_lists(graph, capsys):
    (line,) = answers(capsys, graph, "--s", 2, "--containing", "Lee, Ann", "--containing", "tail")
    assert set(line["vertices"]) == {"Lee, Ann", "<script>", "tail"}
    status, text, _ = command(capsys, "solve", graph, "--s", 2, "--containing", "x,y,tail")
    assert status == 0 and "There is no 2-bundle containing x, y, tail" in text


def test_top_writes_a_file_for_each_set_and_one_picture(graph, tmp_path, capsys):
    lines = answers(capsys, graph, "--s", 2, "--top", 9, "-o", "set.txt", "--draw", "sets.png")
    assert [(line["rank"], line["size"]) for line in lines] == [(1, 4), (2, 2), (3, 1)]
    for line in lines:
        assert (tmp_path / f"set-{line['rank']}.txt").read_text().splitlines() == line["vertices"]
    assert (tmp_path / "sets.png").read_bytes().startswith(b"\x89PNG")


def test_output_writes_members_or_subgraph_by_suffix(graph, tmp_path, capsys):
    for name in ("set.json", "set.graphml", "set.csv"):
        answers(capsys, graph, "--s", 2, "--output", name)
    assert set(json.loads((tmp_path / "set.json").read_text())) == set(SQUARE)
    assert nx.utils.edges_equal(nx.read_graphml("set.graphml").edges, nx.cycle_graph(SQUARE).edges)
    assert "'=1+1" in (tmp_path / "set.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--containing", "nobody"], "no vertex labelled 'nobody'"),
        (["--containing", "x", "--top", 2], "exclude each other"),
        (["--containing", "x", "--solver", "msb"], "scp-plus can"),
        (["--output", "people.csv"], "is the input graph"),
        (["--output", "set.doc"], "ends in .txt"),
        (["--draw", "nowhere/set.png"], "no folder nowhere"),
        (["--timeout", "soon"], "--timeout takes"),
    ],
)
def test_a_wrong_call_is_refused_before_any_search(graph, capsys, arguments, expected):
    status, text, errors = command(capsys, "solve", graph, "--s", 2, *arguments)
    assert (status, text) == (2, "") and expected in errors


def test_a_terminal_shows_progress_and_ctrl_c_prints_and_writes_the_best_set(tmp_path):
    nx.write_edgelist(hard_graph(), tmp_path / "hard.txt", data=False)
    arguments = ["solve", "hard.txt", "--s", "5,6", "--json", "--output", "best.txt"]
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-m", "scp_ray", *arguments],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=terminal,
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while not re.search(rb"s=5  best \d\d+  bound \d+  [\d.]+ s", shown):
                assert select.select([screen], [], [], 600)[0], shown
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            line = json.loads(process.communicate(timeout=60)[0])
        finally:
            process.kill()
            os.close(screen)
    assert process.returncode == 130
    assert line["status"] == "feasible" and 10 <= line["size"] < line["upper_bound"]
    assert (tmp_path / "best.txt").read_text().split() == line["vertices"]
