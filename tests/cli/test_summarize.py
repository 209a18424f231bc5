import json

import pytest

from tests.reports.samples import command, plan, random_records, record, write_out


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
        (["no-such-folder"], "holds no sweep"),
    ],
)
def test_a_wrong_call_gets_one_message(out, capsys, arguments, expected):
    status, text, errors = command(capsys, "summarize", out, *arguments)
    assert (status, text) == (2, "") and expected in errors
