"""Threads and checkpoints, as `solve` offers them."""

import errno
import os
from functools import partial
from pathlib import Path

import networkx as nx
import pytest

from scp_ray import InputError, Interrupted, read_graph, solve, solve_all, solve_top
from scp_ray.api import functions
from scp_ray.run import checkpoint
from scp_ray.run.checkpoint import decode
from tests.api.test_solve import SQUARE_WITH_TAIL, hard_graph
from tests.reports.samples import command

HARD = read_graph(hard_graph())
MODEST = read_graph(nx.gnp_random_graph(90, 0.6, seed=2))
SAVED = Path("saved")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def names():
    return sorted(path.name for path in Path().iterdir())


@pytest.mark.parametrize("problem", ["bundle", "plex", "defective"])
def test_sittings_on_any_threads_end_at_the_optimum_and_leave_no_file(problem):
    whole = solve(MODEST, 3, problem=problem)
    first = found = solve(MODEST, 3, problem=problem, checkpoint=SAVED, timeout=1e-6)
    assert (first.status, first.sittings, first.cpus, names()) == ("timeout", 1, 1, ["saved"])
    while not found.optimal:
        earlier, threads = found, 1 + found.sittings % 2
        timeout = 1.3 * earlier.solve_seconds + 0.005
        found = solve(
            MODEST, 3, problem=problem, checkpoint=SAVED, timeout=timeout, threads=threads
        )
        assert (found.sittings, found.cpus) == (earlier.sittings + 1, 2)
        assert found.solve_seconds > earlier.solve_seconds and found.nodes >= earlier.nodes
        assert earlier.size <= found.size <= whole.size <= found.upper_bound <= earlier.upper_bound
    assert found.size == whole.size and names() == []
    assert f"on 2 threads in {found.sittings} sittings" in found._repr_html_()


def test_threads_whose_first_turn_uses_up_the_time_keep_their_checkpoint():
    found = solve(MODEST, 3, checkpoint=SAVED, timeout=1e-6, threads=2)
    assert (found.status, names()) == ("timeout", ["saved"])


def test_threads_serve_several_groups_ties_and_required_vertices():
    (first, second) = solve_top(MODEST, 2, 2, threads=2)
    assert (first.size, first.cpus, second.cpus) == (solve(MODEST, 2).size, 2, 2)
    alone, together = (solve_all(MODEST, 2, containing=[7], threads=count) for count in (1, 2))
    assert together.complete
    assert sorted(each.vertices for each in together) == sorted(each.vertices for each in alone)


def test_a_running_search_is_saved_and_so_is_an_interrupted_one(monkeypatch):
    monkeypatch.setattr(functions, "Request", partial(functions.Request, keep_seconds=0.05))
    saves = set()

    def stop_after_two_saves(_):
        if SAVED.exists():
            saves.add(decode(SAVED.read_bytes()).remainder.seconds)
        if len(saves) > 1:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        solve(HARD, 5, checkpoint=SAVED, timeout=60, on_progress=stop_after_two_saves)
    last = decode(SAVED.read_bytes()).remainder
    assert last.seconds > max(saves) and last.members.tolist() == stop.value.solution.vertices


def test_a_timeout_that_is_used_up_says_so_and_loses_nothing(capsys):
    first = solve(HARD, 5, checkpoint=SAVED, timeout=0.1)
    again = solve(HARD, 5, checkpoint=SAVED, timeout=0.05)
    assert "counts all sittings" in capsys.readouterr().err
    assert (again.status, again.vertices) == ("timeout", first.vertices)
    assert decode(SAVED.read_bytes()).remainder.nodes >= first.nodes


def test_an_unusable_checkpoint_is_set_aside_and_none_is_overwritten(capsys):
    solve(HARD, 5, checkpoint=SAVED, timeout=0.01)
    foreign = SAVED.read_bytes()
    cases = [(foreign, "of another graph"), (foreign[:-1], "damaged"), (bytes(99), "damaged")]
    for number, (data, reason) in enumerate(cases, 1):
        SAVED.write_bytes(data)
        found = solve(SQUARE_WITH_TAIL, 2, checkpoint=SAVED)
        assert (found.size, found.optimal, found.sittings) == (4, True, 1)
        assert f"it is {reason}. It is kept as saved.set-aside-{number}" in capsys.readouterr().err
    assert [Path(name).read_bytes() for name in names()] == [data for data, _ in cases]


def test_a_file_that_is_no_checkpoint_is_left_alone_unless_it_is_empty():
    SAVED.write_text("My thesis")
    os.mkfifo("pipe")
    for name, reason in ((SAVED, "is no checkpoint"), ("pipe", "is not a regular file")):
        with pytest.raises(InputError, match=reason):
            solve(SQUARE_WITH_TAIL, 2, checkpoint=name)
    assert SAVED.read_text() == "My thesis"
    SAVED.write_text("")
    assert solve(SQUARE_WITH_TAIL, 2, checkpoint=SAVED).optimal and names() == ["pipe"]


def test_a_full_disk_costs_neither_the_answer_nor_the_last_checkpoint(monkeypatch, capsys):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    nx.write_edgelist(hard_graph(), "hard.txt", data=False)
    call = ["solve", "hard.txt", "--s", 5, "--checkpoint", SAVED, "--timeout"]
    assert command(capsys, *call, 0.01)[0] == 0
    before = SAVED.read_bytes()
    monkeypatch.setattr(checkpoint, "encode", fail)
    status, text, errors = command(capsys, *call, decode(before).remainder.seconds + 0.1)
    assert status == 2 and "in 2 sittings" in text
    assert errors.endswith("error: cannot save the search in saved: No space left on device\n")
    assert SAVED.read_bytes() == before and names() == ["hard.txt", "saved"]
