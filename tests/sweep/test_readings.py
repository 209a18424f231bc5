"""How a file is read belongs to each run, and to its record. A stand-in plays Ray."""

import json
import os
import time
from dataclasses import replace

import pytest

from scp_ray import load_records
from scp_ray.results.folder import open_folder
from scp_ray.results.plan import read_plans, save_plan
from tests.reports.samples import command
from tests.results.test_store import store_all
from tests.sweep.stand_in import FORKS

pytestmark = FORKS
WEIGHTED = "source,target,weight\na,b,9\nb,c,1\na,c,1\nc,d,0\na,d,1\nb,d,1\n"


@pytest.fixture
def call(lab, sweep, capsys, monkeypatch):
    monkeypatch.chdir(lab.folder)
    (lab.graphs / "w.csv").write_text(WEIGHTED)

    def call(name, *arguments):
        where = ["--address", "stand-in"] * (name in ("sweep", "resume"))
        graphs = ["--graphs", "graphs"] * (name == "sweep")
        status, text, errors = command(capsys, name, *graphs, *where, *arguments)
        assert status == 0, errors
        return text + errors

    return call


def rows(*names):
    return [tuple(row[name] for name in names) for row in load_records().to_pylist()]


def test_a_later_sweeps_filter_does_not_reach_the_earlier_ones_runs(call):
    call("sweep", "--s", 1), call("sweep", "--s", 2, "--min-weight", 5)
    before = load_records()
    assert "Nothing to run" in call("resume") and load_records() == before
    assert rows("s", "size", "reading") == [(1, 3, ""), (2, 2, "--min-weight 5.0")]
    assert "no fault" in call("verify")
    assert call("summarize", "--table", "instances", "--format", "csv").count("\ncustom,w") == 2


def test_two_readings_of_one_instance_are_two_graphs_unless_they_agree(call):
    call("sweep", "--s", 1), call("sweep", "--s", 1, "--min-weight", 5)
    call("sweep", "--s", 1, "--min-weight", 5), call("sweep", "--s", 1, "--header")
    assert "Nothing to run" in call("resume") and "no fault" in call("verify")
    assert rows("graph", "size") == [("w", 3), ("w (--min-weight 5.0)", 2)]


def test_an_option_that_mends_a_refusal_takes_the_place_of_the_error(call, lab, capsys):
    assert command(capsys, "sweep", "--graphs", "graphs", "--s", 1, "--columns", "a,z")[0] == 1
    call("sweep", "--s", 1), call("resume")
    assert rows("graph", "status") == [("w", "optimal")]


def as_of_an_earlier_release(lab, **settings):
    """The folder's records and its plan, as if the rules had then read what the options did."""
    (plan,) = read_plans(folder := open_folder(lab.out))
    save_plan(folder, replace(plan, settings=plan.settings | settings))
    store_all(
        lab.out, [replace(each, version="0.2.0", run_number=2) for each in lab.stored_so_far()]
    )


def test_a_graph_that_is_read_otherwise_now_keeps_its_records_and_names_its_options(
    call, lab, capsys
):
    call("sweep", "--s", 1, "--keep-zeros")
    as_of_an_earlier_release(lab, keep_zeros=None)
    for arguments in (["resume"], ["verify"], ["sweep", "--s", 1], ["status"]):
        assert "--keep-zeros" in call(*arguments) and rows("graph", "size") == [("w", 4)]
    status, _, errors = command(capsys, "sweep", "--graphs", "graphs", "--s", "1,2")
    assert status == 1 and "--keep-zeros" in errors
    assert json.loads(command(capsys, "status", "--json")[1])["to_do"] == 1
    call("sweep", "--s", "1,2", "--keep-zeros")
    assert "not read as" not in call("resume") and rows("graph", "size") == [("w", 4)] * 2
    call("sweep", "--s", 1, "--keep-zeros", "--rerun")


def test_without_such_options_only_an_edited_file_is_solved_again(call, lab):
    call("sweep", "--s", 1, "--min-weight", 5)
    as_of_an_earlier_release(lab, min_weight=None)
    assert "with --rerun" in call("resume") and rows("size") == [(2,)]
    os.utime(lab.graphs / "w.csv", (time.time() + 1,) * 2)
    call("resume")
    assert rows("size") == [(3,)]


def test_check_names_the_options_that_give_the_certificates_graph(call, capsys):
    call("solve", "graphs/w.csv", "--s", 1, "--keep-zeros", "--certificate", "proof")
    status, text, _ = command(capsys, "check", "graphs/w.csv", "proof")
    assert status == 1 and "as read with --keep-zeros" in " ".join(text.split())
