"""The files of `solve --checkpoint`, each stopped in mid-search, and of `solve --certificate`."""

import json

import pytest

from scp_ray import check, solve
from tests.promises.graphs import written

pytestmark = pytest.mark.parametrize("release", ["0.2.0"])


@pytest.mark.parametrize(
    ("name", "graph", "problem", "s", "containing", "optimum"),
    [
        # These three were saved with a smaller set: the largest lies in what was left to do.
        ("bundle-dense", "dense", "bundle", 6, [], 30),
        ("bundle-sparse", "sparse", "bundle", 6, [], 10),
        ("plex-sparse", "sparse", "plex", 6, [], 10),
        ("plex-dense-threads", "dense", "plex", 6, [], 30),
        ("defective-dense", "dense", "defective", 12, [], 20),
        ("defective-sparse", "wide", "defective", 6, [], 6),
        ("bundle-containing", "dense", "bundle", 7, ["5"], 32),
        ("bundle-hard-parts", "middling", "bundle", 9, [], 14),
    ],
)
def test_a_checkpoint_continues(name, graph, problem, s, containing, optimum, study):
    saved = study / f"checkpoints/{name}.saved"
    found = solve(written(graph), s, problem=problem, containing=containing, checkpoint=saved)
    assert (found.sittings, found.status, found.size) == (2, "optimal", optimum)
    assert found.cpus == (2 if "threads" in name else 1)
    assert list(saved.parent.glob(f"*{name}*")) == []


def test_a_checkpoint_continues_on_more_threads(scp_ray):
    line = f"solve {written('dense')} --s 6 --checkpoint checkpoints/bundle-dense.saved --threads 2"
    found = json.loads(scp_ray(f"{line} --json"))
    assert (found["sittings"], found["status"], found["size"]) == (2, "optimal", 30)


@pytest.mark.parametrize(
    ("name", "graph", "problem", "s", "containing", "size", "bound"),
    [
        ("bundle", "small", "bundle", 3, [], 9, 9),
        ("plex", "small", "plex", 4, [], 10, 10),
        ("defective", "small", "defective", 4, [], 8, 8),
        ("containing", "small", "bundle", 3, ["0", "1"], 7, 7),
        ("sparse", "sparse", "bundle", 2, [], 5, 5),
        ("eigenvalues", "symmetric", "bundle", 3, [], 16, 16),
        ("bound", "dense", "bundle", 6, [], 29, 61),
    ],
)
def test_a_certificate_is_accepted(name, graph, problem, s, containing, size, bound, study):
    verdict = check(written(graph), f"certificates/{name}.proof")
    assert verdict.accepted, verdict.message
    assert (verdict.problem, verdict.s, list(verdict.containing)) == (problem, s, containing)
    assert (verdict.size, len(verdict.vertices), verdict.upper_bound) == (size, size, bound)
    assert bool(verdict) == verdict.optimal == (size == bound)


def test_the_command_tells_a_proof_from_a_bound_and_another_graph(scp_ray):
    assert "9 vertices" in scp_ray(f"check {written('small')} certificates/bundle.proof")
    for name, accepted in [("bound", True), ("bundle", False)]:
        line = f"check {written('dense')} certificates/{name}.proof --json"
        assert json.loads(scp_ray(line, status=1))["accepted"] == accepted
