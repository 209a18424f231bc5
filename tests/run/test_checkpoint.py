from dataclasses import replace

import numpy as np
import pytest
from scp_solver.options import Options
from scp_solver.result import read_result

from scp_ray.run import request as requests
from scp_ray.run.checkpoint import Checkpoint, UnusableCheckpoint, decode, encode, looks_like_one
from scp_ray.run.request import Request
from scp_solver.runtime.state import new_state
from scp_solver.techniques import Techniques
from scp_solver.units.remainder import Remainder

REQUEST, GRAPH = Request("scp-plus", 3), "a" * 64
REMAINDER = replace(Remainder.of(read_result(new_state(9))), members=np.array([1, 4]), seconds=2.5)
SAVED = encode(Checkpoint(REMAINDER, 2, 8, 19.5), REQUEST, GRAPH)


def test_it_continues_under_other_limits_and_another_number_of_cores():
    later = Request("scp-plus", 3, Options(seconds=99, threads=4), memory_limit=2**30)
    remainder, *counts = decode(SAVED, later, GRAPH)
    assert (remainder.members.tolist(), remainder.seconds, counts) == ([1, 4], 2.5, [2, 8, 19.5])


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"s": 4}, "another s"),
        ({"solver": "plex-plus"}, "another problem"),
        ({"seed": 0}, "another seed"),
        ({"options": Options(seed=1)}, "another seed"),
        ({"options": Options(required=(1,))}, "required vertices"),
        ({"excluded": (1,)}, "excluded vertices"),
        ({"options": Options(techniques=Techniques(cuts=False))}, "techniques"),
    ],
)
def test_it_answers_no_other_question(change, reason):
    with pytest.raises(UnusableCheckpoint, match=reason):
        decode(SAVED, replace(REQUEST, **change), GRAPH)


def test_it_serves_no_other_graph_and_no_other_version_of_the_solver(monkeypatch):
    with pytest.raises(UnusableCheckpoint, match="another graph"):
        decode(SAVED, REQUEST, "b" * 64)
    monkeypatch.setattr(requests, "fingerprint", lambda _: "newer")
    with pytest.raises(UnusableCheckpoint, match="another version of the solver"):
        decode(SAVED, replace(REQUEST), GRAPH)


def test_every_cut_and_every_flipped_bit_is_noticed():
    for place in range(len(SAVED)):
        flipped = SAVED[:place] + bytes([SAVED[place] ^ 1 << place % 8]) + SAVED[place + 1 :]
        for damaged in (SAVED[:place], flipped):
            assert looks_like_one(damaged)
            with pytest.raises(UnusableCheckpoint, match="damaged"):
                decode(damaged, REQUEST, GRAPH)
