"""A file that is no valid certificate for the graph gets a reason, soon and in little memory."""

import io
import os
import pickle
import random
import subprocess
import sys
import tracemalloc
import zlib

import pytest

from scp_solver.checking.certificate.check import check_certificate
from scp_solver.checking.certificate.claim import Claim, Rejected
from scp_solver.graph import from_edges
from scp_solver.problems import PROBLEMS

from .helpers import ONE_MATRIX, accepted, check, opened, sealed, small_cases, write
from .test_soundness import is_true, mutated

CYCLE = from_edges(6, [(v, (v + 1) % 6) for v in range(6)])
CLAIM = Claim("bundle", 2, (0, 1, 2), 3)


@pytest.fixture(scope="module")
def data():
    return write(CYCLE, CLAIM, ONE_MATRIX)


def resealed(text):
    return text + zlib.crc32(text).to_bytes(4, "little")


def test_every_truncation_and_every_flipped_bit_is_rejected(data):
    for size in range(len(data)):
        assert not accepted(CYCLE, data[:size])
        assert size > len(data) - 5 or not accepted(CYCLE, resealed(data[:size])[: len(data) - 1])
        for bit in range(8):
            damaged = bytearray(data)
            damaged[size] ^= 1 << bit
            assert not accepted(CYCLE, damaged)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda data: b"", "not a certificate"),
        (lambda data: data.replace(b"certificate 1", b"certificate 2"), "version 1"),
        (lambda data: data[:-9], "damaged or cut short"),
        (lambda data: resealed(data[:-9]), "ends too soon"),
        (lambda data: resealed(data[:-4] + b"\0"), "after the end"),
        (lambda data: resealed(data[:-4] + b"\x80"), "after the end"),
        (lambda data: resealed(data[:-4].replace(b" -\n", b" abc\n")), "another graph"),
        (lambda data: resealed(data[:-4].replace(b"bundle", b"clique")), "second line"),
        (lambda data: sealed("bundle 2 7 -", []), "out of range"),
        (lambda data: sealed("bundle 2 3 -", [0, 1 << 50]), "at most 6"),
        (lambda data: sealed("bundle 2 3 -", [0, 2, 1, 1]), "twice"),
        (lambda data: sealed("bundle 2 3 -", [1, 5, 1, 0]), "lacks a required"),
        (lambda data: sealed("bundle 2 3 -", [0, 3, 0, 1, 3]), "not a set"),
        (lambda data: sealed("bundle 2 3 -", [0, 0, 3, 1, 0]), "lemma"),
        (lambda data: sealed("bundle 2 2 -", [0, 0, 0, 0, 0, 0, 1]), "does not hold"),
    ],
)
def test_a_rejection_says_why(data, change, reason):
    with pytest.raises(Rejected, match=reason):
        check(CYCLE, change(data))


def test_an_oversized_file_is_not_read(data):
    assert check(CYCLE, data, most_bytes=len(data)) == CLAIM
    with pytest.raises(Rejected, match="larger than the limit"):
        check(CYCLE, data, most_bytes=len(data) - 1, should_stop=pytest.fail)


def test_a_check_can_be_stopped(data):
    with pytest.raises(InterruptedError):
        check(CYCLE, data, should_stop=lambda: True)


def test_memory_does_not_grow_with_the_proof(data):
    """The step of the degrees changes nothing at the cycle's first node, so it can be repeated."""
    title, numbers = opened(data)
    start = numbers.index(6, 15) + 7
    peaks = []
    for repeats in (200_000, 1_000_000):
        file = io.BytesIO(sealed(title, numbers[:start] + [1, 0, 0, 0] * repeats + numbers[start:]))
        tracemalloc.start()
        assert check_certificate(CYCLE, "-", file) == CLAIM
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_fuzzed_files_get_the_same_verdict_where_every_index_is_checked():
    """Plain Python raises an IndexError where compiled code would read beyond an array."""
    rng, cases = random.Random(0), []
    for problem in PROBLEMS:
        for graph, claim, techniques in small_cases(problem)[:300]:
            data = write(graph, claim, techniques)
            title, numbers = opened(data)
            text = bytearray(data[:-4])
            at = rng.randrange(22, len(text))
            text[at : at + rng.randint(0, 3)] = rng.randbytes(rng.randint(0, 12))
            noise = numbers[: rng.randrange(len(numbers))] + rng.choices(range(7), k=60)
            for fuzzed in (
                resealed(bytes(text)),
                sealed(title, noise),
                sealed(title, mutated(numbers, rng)),
                sealed(title, mutated(mutated(numbers, rng), rng)),
            ):
                proved = accepted(graph, fuzzed)
                assert not proved or is_true(graph, proved)
                cases.append((graph, fuzzed, proved))
    program = """
import io, pickle, sys
from scp_solver.checking.certificate.check import Rejected, check_certificate
for graph, data, proved in pickle.load(sys.stdin.buffer):
    try:
        assert check_certificate(graph, "-", io.BytesIO(data)) == proved
    except Rejected:
        assert proved is None
assert "numba" not in sys.modules
"""
    command, env = [sys.executable, "-W", "error", "-c", program], {"SCP_RAY_NO_JIT": "1"}
    subprocess.run(command, input=pickle.dumps(cases), env=os.environ | env, check=True)


def test_a_huge_set_is_refused_without_a_matrix():
    n = 100_000
    path = from_edges(n, [(v, v + 1) for v in range(n - 1)])
    for title in (f"defective 5 {n} -", f"plex 5 {n} -", f"bundle {n - 1} {n} -"):
        with pytest.raises(Rejected, match=r"not a set|cannot be checked"):
            check(path, sealed(title, [0, n, *range(n)]))
