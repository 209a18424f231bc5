import csv
import json
import math
import re
import subprocess
import sys
from dataclasses import replace

import networkx as nx
import pyarrow.parquet as pq
import pytest

from scp_ray.api import solving
from scp_ray.cli.solving import printing
from scp_ray.results.schema import SCHEMA
from scp_ray.run.in_process import search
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


def test_a_small_graph_is_solved_without_what_others_need(graph):
    code = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
    code += "import scp_ray.__main__"
    command = [sys.executable, "-c", code, "solve", graph, "--s", "2"]
    words = set(subprocess.check_output(command, text=True).split())
    assert {"optimal:", "scp_ray.cli.solve"} <= words
    assert not words & {"numba", "numpy.ma", "numpy.random", "pyarrow", "scp_ray.cli.sweep"}


def test_the_answer_is_explained(graph, capsys):
    status, text, errors = command(capsys, "solve", graph, "--s", 2)
    assert (status, errors) == (0, "")
    text = re.sub(" +", " ", text)
    assert "size 4\n" in text and "status optimal" in text and "trivial" not in text
    assert 'members <script> =1+1 a_b&c% "Lee, Ann"' in text
    assert "connectivity 2 (needs 2)" in text and "missing edges 2 of 6" in text
    assert "trivial: any set of at most s" in command(capsys, "solve", graph, "--s", 6)[1]


def test_json_has_a_line_for_each_s_with_the_records_names(graph, capsys):
    lines = answers(capsys, graph, "--s", "1-2")
    assert [(line["graph"], line["s"], line["size"]) for line in lines] == [
        ("people", 1, 2),
        ("people", 2, 4),
    ]
    assert set(lines[1]["vertices"]) == set(SQUARE) and lines[1]["verified"]
    assert set(lines[1]) - set(SCHEMA.names) == {
        *("connectivity", "missing_edges", "trivial", "rank"),
        *("connected", "connected_only", "max_overlap"),
        *("names", "containing", "tie", "complete", "certified_bound"),
    }


def test_containing_takes_labels_with_commas_and_lists(graph, capsys):
    (line,) = answers(capsys, graph, "--s", 2, "--containing", "Lee, Ann", "--containing", "tail")
    assert set(line["vertices"]) == {"Lee, Ann", "<script>", "tail"}
    status, text, _ = command(capsys, "solve", graph, "--s", 2, "--containing", "x,y,tail")
    assert status == 0 and "There is no 2-bundle containing tail, x, y" in text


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
        (["--containing", "Lee, Anne"], "did you mean 'Lee, Ann'?"),
        (["--all", "--top", 2], "exclude each other"),
        (["--limit", 5], "is for --all"),
        (["--top", "all"], "needs --min-size"),
        (["--top", 0], "--top takes"),
        (["--min-size", 3], "is for --top"),
        (["--top", 2, "--max-overlap", 1], "below 1"),
        (["--top", 2, "--max-overlap", "nan"], "below 1"),
        (["--each", "--top", 2], "exclude each other"),
        (["--each", "--checkpoint", "saved"], "holds one search"),
        (["--each-of", "nobody.txt"], "nobody.txt: No such file"),
        (["--each-of", "who.csv", "--table", "who.csv"], "both name who.csv"),
        (["--initial", "people.csv"], "people.csv: the graph has no vertex labelled 'source'"),
        (["--initial", "set.txt", "--solver", "scp"], "scp cannot start from"),
        (["--connected", "--solver", "scp"], "scp cannot keep to connected sets"),
        (["--connected", "--certificate", "proof"], "not of connected ones"),
        (["--draw", "a.png", "--color-by", "club"], "have no attributes"),
        (["--s", 0], "at least 1 for the bundle problem"),
        (["--problem", "plux"], "did you mean 'plex'?"),
        (["--problem", "plex", "--solver", "scp"], "scp is for the bundle problem"),
        (["--membership", "people.csv"], "is the input graph"),
        (["--membership", "a.csv", "-o", "a.csv"], "both name a.csv"),
        (["--containing", "x", "--solver", "msb"], "scp-plus can"),
        (["--output", "people.csv"], "is the input graph"),
        (["--output", "set.doc"], "ends in .txt"),
        (["--draw", "nowhere/set.png"], "no folder nowhere"),
        (["--timeout", "soon"], "--timeout takes"),
        (["--threads", 0], "--threads"),
        (["--threads", 2, "--solver", "scp-plus,scp"], "scp cannot use several threads"),
        (["--checkpoint", "saved", "--solver", "msb"], "msb cannot keep a checkpoint"),
        (["--checkpoint", "saved", "--s", 3], "holds one search"),
        (["--checkpoint", "saved", "--top", 2], "holds one search"),
        (["--checkpoint", "people.csv"], "is the input graph"),
        (["--checkpoint", "nowhere/saved"], "no folder nowhere"),
        (["--checkpoint", "a", "--certificate", "a"], "both name a"),
        (["--certificate", "people.csv"], "is the input graph"),
        (["--certificate", "."], "is a folder"),
        (["--certificate", "proof", "--top", 2], "not for --top"),
        (["--certificate-limit", "1G"], "is for --certificate"),
        (["--certificate", "proof", "--certificate-limit", "x"], "--certificate-limit takes"),
    ],
)
def test_a_wrong_call_is_refused_before_any_search(graph, capsys, arguments, expected):
    status, text, errors = command(capsys, "solve", graph, "--s", 2, *arguments)
    assert (status, text) == (2, "") and expected in errors


def test_repeated_options_add_up(graph, capsys):
    lines = answers(capsys, graph, "--s", 2, "--s", 1, "--solver", "scp-plus", "--solver", "SCP")
    asked = [(line["s"], line["solver"]) for line in lines]
    assert asked == [(1, "scp-plus"), (1, "scp"), (2, "scp-plus"), (2, "scp")]


def test_top_says_where_the_groups_turn_trivial_and_that_they_ran_out(graph, capsys):
    text = command(capsys, "solve", graph, "--s", 2, "--top", 9)[1]
    assert "from number 2 on, the 2-bundles are trivial" in text
    assert "only 3 of the 9 2-bundles asked for" in text
    errors = command(capsys, "solve", graph, "--s", 2, "--top", 2, "--json")[2]
    assert "from number 2 on" in errors and "asked for" not in errors


def test_several_values_of_s_end_in_one_table_and_one_file_of_groups(graph, tmp_path, capsys):
    arguments = ["--s", "1,2,4", "--containing", "tail", "--membership", "groups.csv"]
    text = command(capsys, "solve", graph, *arguments)[1]
    assert [line.split() for line in text.splitlines()[-4:]] == [
        ["s", "size", "status", "connectivity", "missing", "edges", "kept", "joined", "left"],
        ["1", "2", "optimal", "1", "0", "-", "-", "-"],
        ["2", "3", "optimal", "1", "1", "2", "1", "0"],
        ["4", "5", "optimal", "1", "5", "3", "2", "0"],
    ]
    rows = (tmp_path / "groups.csv").read_text().splitlines()
    assert rows[0] == "vertex,1-bundle,2-bundle,4-bundle" and len(rows) == 6
    assert "tail,1,1,1" in rows and any(row.startswith("'=1+1,,") for row in rows)


@pytest.mark.parametrize(
    ("problem", "s", "expected"),
    [
        ("plex", 2, ["Largest 2-plex\n", "non-neighbours at most 1 for each member (allows 1)"]),
        ("plex", 9, ["not connected", "any set of at most s vertices is a 9-plex"]),
        ("defective", 2, ["Largest 2-defective clique\n", "2 of 6 pairs (allows 2)"]),
        ("defective", 0, ["size 2\n", "0 of 1 pair (allows 0)"]),
    ],
)
def test_each_problem_is_explained_in_its_own_terms(graph, capsys, problem, s, expected):
    status, text, _ = command(capsys, "solve", graph, "--s", s, "--problem", problem)
    assert status == 0 and "needs" not in text and "bundle" not in text
    assert [each for each in expected if each not in re.sub(" +", " ", text)] == []


def test_all_lists_the_ties_and_says_whether_they_are_all(graph, tmp_path, capsys):
    asked = [graph, "--s", 1, "--all", "--containing", "<script>"]
    lines = answers(capsys, *asked, "-o", "set.txt")
    assert [(line["tie"], line["complete"]) for line in lines] == [(1, True), (2, True), (3, True)]
    assert lines[0]["in_all"] == ["<script>"]
    assert set(lines[0]["in_some"]) == {"=1+1", "Lee, Ann", "tail"}
    assert (tmp_path / "set-3.txt").read_text().splitlines() == lines[2]["vertices"]

    text = re.sub(" +", " ", command(capsys, "solve", *asked, "--problem", "plex")[1])
    assert "Largest 1-plexes containing <script>\n" in text and "list complete: 3 sets" in text
    assert "in all 1: <script>\n" in text and "in some 3: " in text
    text = re.sub(" +", " ", command(capsys, "solve", *asked, "--limit", 2)[1])
    assert "list incomplete: 2 sets; more exist" in text and "in all listed 1:" in text


@pytest.mark.parametrize(
    ("source", "arguments", "expected"),
    [
        (nx.les_miserables_graph(), [], "5 other sets of this size; see --all"),
        (nx.cycle_graph(4), [], "none: no other set is as large"),
        (nx.cycle_graph(40), [], "at least 9 other sets of this size; see --all"),
        (nx.cycle_graph(40), ["--solver", "scp"], "not known; --all looks"),
    ],
)
def test_an_answer_hints_at_its_ties(tmp_path, capsys, monkeypatch, source, arguments, expected):
    monkeypatch.setattr(printing, "_GLANCE_SECONDS", 60)  # however busy the machine is
    nx.write_edgelist(source, tmp_path / "graph.txt", data=False)
    text = command(capsys, "solve", tmp_path / "graph.txt", "--s", 2, *arguments)[1]
    assert text.splitlines()[-1].startswith(f"  ties           {expected}")


def test_top_all_sums_up_many_sets_and_writes_one_table(tmp_path, capsys, monkeypatch):
    """A ring of 30 triangles, of which each shares a vertex with the next."""
    monkeypatch.chdir(tmp_path)
    rows = [
        (2 * at + u, 2 * at + v, at + 1) for at in range(30) for u, v in [(0, 1), (0, 2), (1, 2)]
    ]
    lines = [f"P{u % 60},P{v % 60},{weight}\n" for u, v, weight in rows]
    (tmp_path / "ring.csv").write_text("".join(["from,to,weight\n", *lines]))
    asked = ["solve", "ring.csv", "--s", 1, "--top", "all", "--min-size"]
    text = command(capsys, *asked, 3, "--max-overlap", 0.34, "--table", "t.csv")[1]
    assert len(text.splitlines()) < 35 and "and 10 more" in text and "30 optimal" in text
    assert "there is no further 1-bundle of 3 or more vertices" in text
    with (tmp_path / "t.csv").open() as file:
        table = list(csv.DictReader(file))
    assert [float(row["mean_weight"]) for row in table] == list(range(30, 0, -1))
    assert [table[25][name] for name in ("number", "members", "size", "density")] == [
        *("26", "P8 P9 P10", "3", "1.0")
    ]
    assert "1-bundles: 15 sets" in command(capsys, *asked, 3)[1]
    assert "there is no 1-bundle of 4" in command(capsys, *asked, 4, "--table", "t.csv")[1]
    assert len((tmp_path / "t.csv").read_text().splitlines()) == 1


def test_each_answers_for_everyone_or_for_those_in_a_file(graph, tmp_path, capsys):
    text = command(capsys, "solve", graph, "--s", 2, "--each", "--table", "t.parquet")[1]
    assert "A 2-bundle for each of 7 vertices" in text and "4 (4) 3 (1) 2 (2)" in text
    table = pq.read_table(tmp_path / "t.parquet").to_pylist()
    assert [(row["containing"], row["size"]) for row in table[-3:]] == [
        *((["tail"], 3), (["x"], 2), (["y"], 2))
    ]
    (tmp_path / "who.txt").write_bytes(b"\xef\xbb\xbftail \r\n\r\nLee, Ann\r\n")
    lines = answers(capsys, graph, "--s", "1,2", "--each-of", "who.txt")
    assert [(*line["containing"], line["size"]) for line in lines] == [
        *(("Lee, Ann", 2), ("tail", 2), ("Lee, Ann", 4), ("tail", 3))
    ]


def test_a_connected_optimum_never_passes_for_the_plain_one(graph, capsys):
    asked = [graph, "--s", 3, "--problem", "plex", "--containing", "x"]
    (plain,), (connected,) = answers(capsys, *asked), answers(capsys, *asked, "--connected")
    facts = ("size", "connected", "connected_only")
    assert [[line[name] for name in facts] for line in (plain, connected)] == [
        *([4, False, False], [2, True, True])
    ]
    assert "Largest connected 3-plex" in command(capsys, "solve", *asked, "--connected")[1]
    for more in ([], ["--all"], ["--top", 9]):
        assert "not connected" in command(capsys, "solve", *asked, *more)[1]


def test_each_s_starts_from_the_initial_set_or_the_answer_before(tmp_path, capsys):
    """The later searches have no time to find anything."""
    nx.write_edgelist(nx.gnp_random_graph(60, 0.5, seed=1), path := tmp_path / "g.txt", data=False)
    (good,) = answers(capsys, path, "--s", 3, "-o", tmp_path / "good.json")
    hasty = [path, "--s", "5,3,4", "--timeout", "1e-9"]
    assert max(line["size"] for line in answers(capsys, *hasty)) < good["size"]
    lines = answers(capsys, *hasty, "--initial", tmp_path / "good.json")
    assert [line["vertices"] for line in lines] == [good["vertices"]] * 3


@pytest.mark.parametrize("solver", ["scp-plus", "scp"])
def test_a_set_never_shrinks_as_s_grows(tmp_path, capsys, monkeypatch, solver):
    def only_the_first_has_time(request, *rest):
        return search(replace(request, seconds=math.inf if request.s == 3 else 0), *rest)

    monkeypatch.setattr(solving, "search", only_the_first_has_time)
    nx.write_edgelist(nx.gnp_random_graph(40, 0.5, seed=1), path := tmp_path / "g.txt", data=False)
    first, second = answers(capsys, path, "--s", "4,3", "--solver", solver)
    assert (first["s"], second["status"], second["size"]) == (3, "timeout", first["size"])
