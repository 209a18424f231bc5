"""Listings as their users see them: from Python, and with `scp-ray list`."""

import csv
import itertools
import json
import random
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from signal import SIGINT, raise_signal
from types import SimpleNamespace

import networkx as nx
import pyarrow.parquet as pq
import pytest

from scp_ray import InputError, maximal_sets, read_graph
from scp_ray.api import maximal as api
from scp_ray.cli.solving import listed
from scp_ray.run import maximal
from scp_ray.run.crew import Crew
from scp_solver.engine.maximal import Lister
from scp_solver.listing import WrongSetError
from scp_solver.units.listing import Sets
from tests.reports import samples

GRAPH = nx.gnp_random_graph(45, 0.6, seed=1)
CLIQUES = sorted(sorted(each) for each in nx.find_cliques(GRAPH) if len(each) >= 5)
LIST = ("list", "graph.txt", "--s", 1, "--min-size", 5)
NAMES = 'from,to\nP10,P2\nP2,de la Rue\nde la Rue,=x\n=x,P10\nP10,"a,b"\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(GRAPH, "graph.txt", data=False)
    Path("names.csv").write_text(NAMES)


def command(capsys, *arguments, status=0):
    ended, out, err = samples.command(capsys, *arguments)
    assert ended == status, err
    return SimpleNamespace(out=out, err=err)


def stored(name="sets.parquet"):
    if name.endswith(".csv"):
        rows = [
            row["members"].split() for row in csv.DictReader(Path(name).read_text().split("\n"))
        ]
    else:
        rows = pq.read_table(name)["members"].to_pylist()
    return sorted([*map(int, row)] for row in rows)


@pytest.mark.parametrize("threads", [1, 3])
def test_the_sets_come_one_by_one_and_the_end_says_that_they_are_all(threads):
    sets = maximal_sets(GRAPH, 1, 5, threads=threads)
    first = next(sets)
    assert sets.complete is None
    assert sorted([first, *sets]) == CLIQUES
    assert (sets.complete, sets.checked, sets.count()) == (True, len(CLIQUES), len(CLIQUES))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("short", [300, 1, 0, -1])
def test_a_limit_is_met_exactly_and_only_one_that_cuts_makes_the_list_incomplete(threads, short):
    sets = maximal_sets(GRAPH, 1, 5, limit=len(CLIQUES) - short, threads=threads)
    assert len({tuple(each) for each in sets}) == len(CLIQUES) - max(short, 0)
    assert sets.complete is (short <= 0)


def test_a_list_without_end_starts_at_once_and_stops_at_its_timeout():
    graph = read_graph(nx.gnp_random_graph(200, 0.9, seed=1))
    assert len(next(maximal_sets(graph, 3, 10))) >= 10
    sets = maximal_sets(graph, 3, 10, timeout=0.05)
    sets.count()
    assert (sets.complete, sets.incomplete_because) == (False, "time ran out")


def test_graphs_with_no_such_set_have_a_complete_list():
    for graph, s, size in (GRAPH, 2, 40), (GRAPH, 10**30, 10**30), (nx.empty_graph(3), 2, 2):
        sets = maximal_sets(graph, s, size, output="sets.parquet")
        assert (stored(), sets.count(), sets.complete) == ([], 0, True)


def test_labels_stay_text_and_are_sorted_as_a_person_would(capsys):
    square = ["=x", "de la Rue", "P2", "P10"]
    asked = ("list", "names.csv", "--s", 2, "--min-size", 4)
    assert command(capsys, *asked).out == '=x "de la Rue" P2 P10\n'
    assert json.loads(command(capsys, *asked, "--json").out) == {"size": 4, "vertices": square}
    command(capsys, *asked, "-o", "sets.csv")
    assert Path("sets.csv").read_text() == 'size,members\n4,"\'=x ""de la Rue"" P2 P10"\n'
    command(capsys, *asked, "-o", "sets.parquet")
    assert pq.read_table("sets.parquet").to_pylist() == [{"size": 4, "members": square}]
    holding = maximal_sets("names.csv", 2, 3, containing=["a,b"])
    assert sorted(holding) == [["=x", "a,b", "P10"], ["a,b", "P2", "P10"]]


def test_a_count_says_whether_its_check_was_a_sample(capsys):
    assert "Each set was verified" in command(capsys, *LIST).err
    assert "A sample of" in command(capsys, *LIST, "--count").out
    facts = json.loads(command(capsys, *LIST, "--count", "--json", "--check-all").out)
    assert facts["count"] == facts["checked"] == sum(facts["by_size"].values()) == len(CLIQUES)
    assert facts["complete"] is True and facts["solve_seconds"] > 0


def test_a_long_list_is_forecast_and_ends_at_the_default_limit(capsys, monkeypatch):
    monkeypatch.setattr(api, "DEFAULT_LISTED", 100)
    monkeypatch.setattr(listed, "_FORECAST_AT", 20)
    monkeypatch.setattr(maximal, "CHECKED_IN_FULL", 20)
    monkeypatch.setattr(maximal, "_LOOK_AHEAD_SECONDS", 60)
    said = command(capsys, *LIST, "-o", "sets.parquet")
    assert f"20 sets so far, of {len(CLIQUES)} in all; the limit is 100" in said.err
    assert "not complete: the limit was reached" in said.out and len(stored()) == 100
    facts = json.loads(pq.read_metadata("sets.parquet").metadata[b"scp_ray.listing"])
    assert (facts["count"], facts["complete"]) == (100, False)


def test_a_wrong_set_is_never_handed_out(monkeypatch):
    def one_short(lister, errand, take=Lister.take_turn):
        offsets, members = (harvest := take(lister, errand)).sets
        return harvest._replace(sets=Sets(offsets[:2].clip(0, 4), members))

    monkeypatch.setattr(Lister, "take_turn", one_short)
    with pytest.raises(WrongSetError, match="not maximal"):
        next(maximal_sets(GRAPH, 1, 5))


class Killed(BaseException):
    pass


@pytest.mark.parametrize("name", ["sets.parquet", "sets.csv", None])
def test_no_set_is_missing_or_doubled_after_kills_and_lost_turns(name, monkeypatch):
    rng, start, kills, turns = random.Random(1), Crew.start, 0, itertools.count(1)

    def unreliable(crew, errand):
        if next(turns) % 9 == 0:
            raise Killed
        turn = start(crew, errand._replace(wanted=min(errand.wanted, 25)))
        return turn if rng.random() < 0.9 else Future()  # as from a node that has frozen

    monkeypatch.setattr(Crew, "start", unreliable)
    monkeypatch.setattr(Crew, "loss_of", lambda *_: "gone" * (rng.random() < 0.1))
    monkeypatch.setattr(api.SavedListing, "is_due", property(lambda _: rng.random() < 0.4))
    monkeypatch.setattr(maximal, "_FIRST_PATIENCE_SECONDS", 0.002)
    monkeypatch.setattr(maximal, "_POLL_SECONDS", 0.002)
    sitting = partial(maximal_sets, GRAPH, 1, 5, output=name, checkpoint="saved")
    while True:
        try:
            count = (sets := sitting(threads=1 + kills % 2)).count()
            break
        except Killed:
            kills += 1
    assert kills > 1 and count == len(CLIQUES) and sets.complete
    assert not name or stored(name) == CLIQUES
    assert not [*Path().glob("*saved*")]


def test_ctrl_c_leaves_the_sets_so_far_and_a_checkpoint(capsys, monkeypatch):
    asked = (*LIST, "-o", "sets.csv", "--checkpoint", "saved")
    with monkeypatch.context() as patch:
        patch.setattr(maximal, "CHECKED_IN_FULL", 7)
        patch.setattr(listed.ListPrinter, "_watch", lambda *_: raise_signal(SIGINT))
        assert "it was stopped" in command(capsys, *asked, status=130).out
    assert len(stored("sets.csv")) == 7
    assert "is complete" in command(capsys, *asked).out and stored("sets.csv") == CLIQUES


def test_a_checkpoint_that_does_not_fit_is_refused_and_kept():
    sitting = partial(maximal_sets, GRAPH, 1, output="sets.parquet", checkpoint="saved")
    assert sitting(5, limit=50).complete is False
    with pytest.raises(InputError, match="another least size"):
        sitting(6)
    with pytest.raises(InputError, match="counting and writing"):
        sitting(5, output=None).count()
    whole = Path("saved.sets").read_bytes()
    Path("saved.sets").write_bytes(whole[:-1])
    with pytest.raises(InputError, match="damaged or gone"):
        sitting(5)
    Path("saved.sets").write_bytes(whole + b"half a batch")
    assert sitting(5).complete and stored() == CLIQUES


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (("--checkpoint", "saved"), "a count or an output file"),
        (("--count", "-o", "sets.csv"), "takes no --output"),
        (("-o", "sets.xlsx"), "ends in .parquet"),
        (("--threads", 2, "--address", "local"), "all its CPUs"),
        (("--containing", "99"), "no vertex labelled '99'"),
        (("--count", "--checkpoint", "graph.txt"), "is the input graph"),
        (("--count", "--checkpoint", "names.csv"), "left as it is"),
    ],
)
def test_a_wrong_call_is_refused_with_its_cause(capsys, given, cause):
    assert cause in command(capsys, *LIST, *given, status=2).err
    assert Path("names.csv").read_text() == NAMES
