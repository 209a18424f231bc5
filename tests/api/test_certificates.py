"""Whatever becomes of a certificate, the answer is kept and no part of a file is left."""

import errno
import signal
import time
from pathlib import Path

import pytest

from scp_ray import Interrupted, check, solve, solve_all
from scp_ray.files import tidy_atomic_file
from scp_ray.run import certificate
from scp_solver.problems import PROBLEMS
from scp_solver.runtime.state import STOP
from scp_solver.standing import read_standing
from tests.api.test_sittings import MODEST, folder, names  # noqa: F401
from tests.api.test_solve import after_the_real_run, as_networkx, claim
from tests.oracles import random_graph
from tests.reports.samples import command

PROOF = Path("proof")


def after_the_real_proof(monkeypatch, then):
    real = certificate.write_certificate

    def write(graph, claimed, file, state, **limits):
        bound = real(graph, claimed, file, state, **limits)
        then(file, state)
        return bound

    monkeypatch.setattr(certificate, "write_certificate", write)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_small_graphs_are_certified_whatever_is_required(problem):
    for seed in range(40):
        graph = as_networkx(random_graph(seed, 0, 12))
        s, required = PROBLEMS[problem].smallest_s + seed % 5, list(graph)[: seed % 4]
        s = 10**9 if seed % 13 == 0 else s
        found = solve(graph, s, problem=problem, containing=required, certificate=PROOF)
        verdict = check(graph, PROOF)
        assert found.certified and verdict, seed
        asked = (problem, s, tuple(required), found.vertices)
        assert (verdict.problem, verdict.s, verdict.containing, verdict.vertices) == asked, seed


def test_a_continued_search_on_threads_is_certified_and_leaves_no_checkpoint():
    files = {"checkpoint": "saved", "certificate": PROOF}
    first = solve(MODEST, 2, timeout=1e-6, **files)
    assert not first.certified and not check(MODEST, PROOF) and names() == ["proof", "saved"]
    assert check(MODEST, PROOF).upper_bound == first.certified_bound >= first.upper_bound
    ties = solve_all(MODEST, 2, threads=2, **files)
    verdict = check(MODEST, PROOF)
    assert verdict and (verdict.size, verdict.vertices) == (ties[0].size, ties[0].vertices)
    assert (ties[0].certified, ties[0].sittings, names()) == (True, 2, ["proof"])


def test_over_the_limit_the_older_file_stays_and_the_search_is_not_repeated(capsys):
    PROOF.write_text("older")
    first = solve(MODEST, 2, checkpoint="saved", certificate=PROOF, certificate_limit=300)
    assert first.optimal and (first.certified, first.certified_bound) == (False, None)
    assert "proof was not written" in capsys.readouterr().err
    assert PROOF.read_text() == "older" and names() == ["proof", "saved"]
    second = solve(MODEST, 2, checkpoint="saved", certificate=PROOF)
    assert (second.certified, second.nodes, second.sittings) == (True, first.nodes, 2)


def test_ctrl_c_during_the_proof_keeps_the_optimum_and_its_checkpoint(monkeypatch):
    def wait_to_be_stopped(_, state):
        while not state.cells[STOP]:
            time.sleep(0.01)
        raise certificate.NotCertified("stopped")

    def interrupt(now):
        if now.stage == "certifying":
            signal.raise_signal(signal.SIGINT)

    after_the_real_proof(monkeypatch, wait_to_be_stopped)
    with pytest.raises(Interrupted) as stop:
        solve(MODEST, 2, checkpoint="saved", certificate=PROOF, on_progress=interrupt)
    assert stop.value.solution.optimal and not stop.value.solution.certified
    assert names() == ["saved"]


def test_the_draft_of_a_killed_run_is_removed_but_not_a_live_one():
    Path(f".proof.{'a' * 32}.part").write_text("half")
    with tidy_atomic_file(PROOF) as live:
        assert solve(MODEST, 1, certificate=PROOF).certified
        assert names() == [Path(live.name).name, "proof"]


def test_a_proof_that_fails_the_checker_is_not_kept(monkeypatch, capsys):
    after_the_real_proof(monkeypatch, lambda file, _: file.truncate(file.seek(0, 2) - 2))
    found = solve(MODEST, 2, certificate=PROOF)
    assert found.optimal and not found.certified and names() == []
    assert "the checker rejected it" in capsys.readouterr().err


def test_a_full_disk_is_one_message_after_the_answer(monkeypatch, capsys):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    after_the_real_proof(monkeypatch, fail)
    Path("path.txt").write_text("a b\nb c\n")
    status, text, errors = command(capsys, "solve", "path.txt", "--s", 1, "--certificate", PROOF)
    assert (status, errors) == (2, "error: proof was not written: No space left on device\n")
    assert "optimal" in text and names() == ["path.txt"]


def test_a_wrong_optimum_is_found_out(monkeypatch):
    def too_small(state):
        claim(state, members := read_standing(state).members[1:], len(members))

    after_the_real_run(monkeypatch, too_small)
    with pytest.raises(RuntimeError, match=r"met a set of .* a bug in scp-plus"):
        solve(MODEST, 2, checkpoint="saved", certificate=PROOF)
    assert names() == []
