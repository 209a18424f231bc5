import json

import pytest

from scp_ray.reports.measures import BUILT_IN
from tests.reports.samples import command, plan, proved, random_records, record, unproved, write_out


@pytest.fixture
def out(tmp_path):
    records = random_records(4, ["scp-plus", "scp"])
    return write_out(tmp_path / "results", records, plan(["later"], [2], ["scp"]))


def test_it_reads_results_by_default_and_says_what_is_left(out, capsys, monkeypatch):
    monkeypatch.chdir(out.parent)
    status, text, _ = command(capsys, "summarize")
    assert status == 0 and "facebook" in text and "Still to do: 1 of 65" in text


def test_json_is_alone_on_stdout(out, capsys):
    _, text, errors = command(capsys, "summarize", out, "--format", "json")
    rows = json.loads(text)
    assert sum(row["attempted"] for row in rows) == 64 and sum(row["total"] for row in rows) == 65
    assert {"benchmark", "s", "solver", "solved"} <= set(rows[0])
    assert "Still to do" in errors


def test_folders_are_merged_and_selected_from(out, tmp_path, capsys):
    other = write_out(tmp_path / "other", [record("g0", 3, "msb", benchmark="facebook")])
    selection = ["--benchmark", "Facebook", "--only", "*0", "--s", "3", "--solver", "MSB,scp"]
    _, text, _ = command(capsys, "summarize", out, other, "--format", "csv", *selection)
    assert [line.split(",")[2] for line in text.splitlines()] == ["solver", "msb", "scp"]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--solver", "scp-plos"], "did you mean 'scp-plus'"),
        (["--only", "none*"], "matches the selection"),
        (["--table", "compare", "--solver", "scp"], "takes two solvers"),
        (["--table", "par2", "--published"], "--published goes with"),
        (["--columns", "size"], "--columns goes with"),
        (["--table", "instances", "--columns", "tme"], "did you mean 'time'"),
        (["--table", "seeds", "--columns", "time:men"], "did you mean 'mean'"),
        (["--table", "compare", "--columns", "size:best"], "takes means"),
        (["--table", "best-known", "--against", "none.csv"], "cannot read none.csv"),
        (["--problem", "plex"], "no selected solver"),
        (["no-such-folder"], "holds no sweep"),
    ],
)
def test_a_wrong_call_gets_one_message(out, capsys, arguments, expected):
    status, text, errors = command(capsys, "summarize", out, *arguments)
    assert (status, text) == (2, "") and expected in errors


def rows_of(capsys, *arguments):
    return json.loads(command(capsys, "summarize", *arguments, "--format", "json")[1])


def test_to_do_is_what_resume_would_run(tmp_path, capsys):
    records = [proved(5, "a"), unproved(5, 9, "b"), record("c", status="error", size=None)]
    out = write_out(tmp_path, records, plan("abcd", [2], ["scp-plus"], timeout=120.0))
    (row,) = rows_of(capsys, out)
    assert (row["to_do"], row["attempted"], row["total"]) == (3, 3, 4)
    assert "3 to run" in command(capsys, "resume", out, "--dry-run")[1]
    assert "3 of 4 planned runs, 2 of them again" in command(capsys, "summarize", out)[1]


def test_what_another_folder_has_proved_is_not_to_do(tmp_path, capsys):
    raised = plan("g", [2], ["scp-plus"], timeout=120.0)
    first = write_out(tmp_path / "a", [unproved(5, 9)], raised)
    (row,) = rows_of(capsys, write_out(tmp_path / "b", [proved(5)]), first)
    assert (row["to_do"], row["solved"]) == (0, 1)


def test_a_problem_selects_its_solvers(tmp_path, capsys):
    out = write_out(tmp_path, [record(), record(solver="kdbb", problem="defective")])
    assert [row["solver"] for row in rows_of(capsys, out, "--problem", "defective")] == ["kdbb"]


def test_a_solvers_name_selects_the_points_of_its_grid(tmp_path, capsys):
    names = ["scp", "mine:alpha=2", "mine:alpha=10", "mine-too"]
    out = write_out(tmp_path, [record(solver=name) for name in names])
    assert [row["solver"] for row in rows_of(capsys, out, "--solver", "Mine,scp")] == [
        *names[1:3],
        "scp",
    ]


@pytest.mark.parametrize(("provers", "graphs"), [("any", "abd"), ("all", "a")])
def test_instances_can_be_kept_by_who_proved_them(tmp_path, capsys, provers, graphs):
    records = [proved(5, graph) for graph in "abd"] + [unproved(5, 9, "c")]
    records += [proved(5, "a", solver="scp"), *(unproved(5, 9, g, solver="scp") for g in "bc")]
    records += [proved(5, "c", solver="msb"), proved(2, "c", s=3, solver="scp", verified=False)]
    call = [write_out(tmp_path, records), "--solver", "scp-plus,scp", "--proved-by", provers]
    assert {row["graph"] for row in rows_of(capsys, *call, "--table", "instances")} == set(graphs)
    text = command(capsys, "summarize", *call)[1]
    assert f"count here: {len(graphs)} of 5" in text and "Refuted: custom/c s=3 scp" in text


def test_notes_can_be_kept_out_of_a_paper_but_not_from_its_author(out, capsys):
    call = ["summarize", out, "--table", "compare", "--solver", "scp,scp-plus", "--format", "latex"]
    assert "Where scp is slower" in command(capsys, *call)[1]
    _, text, errors = command(capsys, *call, "--bare")
    assert "Where" not in text
    assert "facebook" in text and "Still to do" not in text and "Still to do" in errors


def test_the_help_names_every_column(capsys):
    text = "".join(command(capsys, "summarize", "--help")[1].split())
    assert ",".join(measure.name for measure in BUILT_IN) in text
