from dataclasses import replace

import numpy as np
import pytest

from scp_ray.run import checkpoint
from scp_ray.run.checkpoint import (
    Checkpoint,
    SavedSearch,
    UnusableCheckpoint,
    decode,
    encode,
    looks_like_one,
)
from scp_ray.run.request import Request
from scp_solver.runtime.state import new_state
from scp_solver.standing import read_standing
from scp_solver.techniques import Techniques
from scp_solver.units.remainder import Remainder

REQUEST, GRAPH = Request(solver="scp-plus", s=3), "a" * 64
REMAINDER = replace(
    Remainder.of(read_standing(new_state(9))), members=np.array([1, 4]), seconds=2.5
)
SAVED = encode(Checkpoint(REMAINDER, 2, 8, 19.5), REQUEST, GRAPH)


def test_it_continues_under_other_limits_and_another_number_of_cores():
    later = replace(REQUEST, seconds=99, threads=4, memory_limit=2**30)
    remainder, *counts, _ = decode(SAVED, later, GRAPH)
    assert (remainder.members.tolist(), remainder.seconds, counts) == ([1, 4], 2.5, [2, 8, 19.5])


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"s": 4}, "another s"),
        ({"solver": "plex-plus"}, "another problem"),
        ({"seed": 0}, "another seed"),
        ({"required": (1,)}, "required vertices"),
        ({"connected": True}, "connected sets"),
        ({"excluded": (1,)}, "excluded vertices"),
        ({"techniques": Techniques(cuts=False)}, "techniques"),
    ],
)
def test_it_answers_no_other_question(change, reason):
    with pytest.raises(UnusableCheckpoint, match=reason):
        decode(SAVED, replace(REQUEST, **change), GRAPH)


def test_it_serves_no_other_graph_not_even_with_its_set():
    with pytest.raises(UnusableCheckpoint, match="another graph") as refusal:
        decode(SAVED, REQUEST, "b" * 64)
    assert refusal.value.members == ()


def test_a_distrusted_release_is_remembered_through_later_sittings(monkeypatch):
    older = encode(Checkpoint(REMAINDER, releases=("0.2.1",)), REQUEST, GRAPH)
    (search := SavedSearch(REQUEST, GRAPH, older, print)).keep(REMAINDER, 1, 1.0)
    monkeypatch.setattr(checkpoint, "DISTRUSTED", {"0.2.1": "and could lose a branch"})
    with pytest.raises(UnusableCheckpoint, match=r"0\.2\.1 worked on it, and could") as refusal:
        decode(search.encoded(), REQUEST, GRAPH)
    assert refusal.value.members == (1, 4) and decode(SAVED, REQUEST, GRAPH)


def test_every_cut_and_every_flipped_bit_is_noticed():
    for place in range(len(SAVED)):
        flipped = SAVED[:place] + bytes([SAVED[place] ^ 1 << place % 8]) + SAVED[place + 1 :]
        for damaged in (SAVED[:place], flipped):
            assert looks_like_one(damaged)
            with pytest.raises(UnusableCheckpoint, match="damaged"):
                decode(damaged, REQUEST, GRAPH)
