"""`solve --certificate` and `check`."""

import json
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

from tests.api.test_solve import hard_graph
from tests.cli.test_solve import answers
from tests.reports.samples import command


@pytest.fixture(autouse=True)
def novel(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_weighted_edgelist(nx.les_miserables_graph(), "novel.txt")


def checked(capsys, *arguments):
    status, text, _ = command(capsys, "check", *arguments)
    return status, re.sub(" +", " ", text)


@pytest.mark.parametrize(
    ("problem", "noun"), [("bundle", "bundle"), ("plex", "plex"), ("defective", "defective clique")]
)
def test_each_problem_is_certified_and_checked_from_any_file_of_the_graph(capsys, problem, noun):
    asked = ["novel.txt", "--s", 3, "--problem", problem, "--certificate", "proof"]
    (line,) = answers(capsys, *asked)
    assert line["certified"] and line["certified_bound"] == line["size"]
    nx.write_graphml(nx.les_miserables_graph(), "novel.graphml")
    status, text = checked(capsys, "novel.graphml", "proof")
    assert status == 0 and f"Proved: the largest 3-{noun} has {line['size']} vertices.\n" in text
    found = json.loads(checked(capsys, "novel.txt", "proof", "--json")[1])
    same = ("graph", "problem", "s", "size", "vertices", "upper_bound", "graph_sha256")
    assert found["optimal"] and [found[name] for name in same] == [line[name] for name in same]


def test_required_vertices_are_part_of_what_is_proved(capsys):
    for required, expected in [
        ("Valjean", "the largest 2-bundle that holds the 1 required vertex has 8 vertices."),
        ("Cosette,Gavroche,Napoleon", "there is no 2-bundle that holds the 3 required vertices."),
    ]:
        answers(capsys, "novel.txt", "--s", 2, "--containing", required, "--certificate", "proof")
        status, text = checked(capsys, "novel.txt", "proof")
        assert status == 0 and f"Proved: {expected}\n containing " in text
        assert all(name in text for name in required.split(","))


def test_each_s_and_solver_gets_its_own_file(capsys):
    asked = ["--s", "1,2", "--solver", "scp-plus,scp", "--certificate", "a.proof"]
    text = command(capsys, "solve", "novel.txt", *asked)[1]
    assert text.count("  certificate    proves the optimum") == 4
    assert "largest 2-bundle" in checked(capsys, "novel.txt", "a-s2-scp.proof")[1]


def test_a_bound_alone_is_said_and_fails(capsys):
    nx.write_edgelist(hard_graph(), "hard.txt", data=False)
    (line,) = answers(capsys, "hard.txt", "--s", 5, "--timeout", 0.1, "--certificate", "proof")
    assert (line["status"], line["certified"]) == ("timeout", False)
    assert line["upper_bound"] <= line["certified_bound"] < 300
    status, text = checked(capsys, "hard.txt", "proof")
    bound = f"no 5-bundle has more than {line['certified_bound']} vertices"
    assert status == 1 and f"not the optimum: {bound}, and one has {line['size']}." in text


def test_what_proves_nothing_fails_and_a_wrong_call_is_told_apart(capsys):
    light = ["--min-weight", 2]
    answers(capsys, "novel.txt", "--s", 2, *light, "--certificate", "proof")
    assert checked(capsys, "novel.txt", "proof", *light)[0] == 0
    Path("cut").write_bytes(Path("proof").read_bytes()[:-3])
    Path("vast").write_bytes(bytes(2**20 + 1))
    for arguments, reason in [
        (["proof"], "another graph"),
        (["cut", *light], "Rejected: "),
        (["novel.txt"], "Rejected: "),
        (["vast", "--certificate-limit", "1M"], "exceed the certificate limit"),
    ]:
        status, text = checked(capsys, "novel.txt", *arguments)
        assert status == 1 and reason in text and text.count("Nothing is proved") == 1
    for arguments in (["novel.txt", "absent"], ["novel.txt", "."], ["absent", "proof"]):
        status, text, errors = command(capsys, "check", *arguments)
        assert (status, text, errors.count("\n")) == (2, "", 1)


def test_solving_loads_no_prover_and_checking_no_search():
    script = """
import sys, scp_ray
{}
print(*{{name.split(".")[1] for name in sys.modules if name.startswith("scp_solver.")}})
"""

    def loaded(call):
        return subprocess.check_output([sys.executable, "-c", script.format(call)], text=True)

    solving = "scp_ray.solve('novel.txt', 2); assert 'certif' not in str([*sys.modules]); "
    assert "certifying" in loaded(solving + "scp_ray.solve('novel.txt', 2, certificate='proof')")
    checking = loaded("assert scp_ray.check('novel.txt', 'proof')").split()
    assert not {
        "engine",
        "model",
        "subproblems",
        "rule_sets",
        "rules",
        "bounds",
        "heuristics",
        "certifying",
    } & set(checking)
