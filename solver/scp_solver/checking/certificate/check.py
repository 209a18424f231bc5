"""Check a certificate: its set against the definition, then its proof that none is larger."""

import re
from collections.abc import Callable
from math import comb
from typing import IO

import numpy as np

from scp_solver.checking.certificate.claim import Claim, Rejected
from scp_solver.checking.certificate.lemma import LARGEST_MATRIX, Known, check_lemma
from scp_solver.checking.certificate.reader import Reader
from scp_solver.checking.certificate.steps import Goal
from scp_solver.graph import Graph, induced, read_only

_TITLE = re.compile(r"(bundle|plex|defective) ([0-9]+) ([0-9]+) ([!-~]+)\n")


def check_certificate(
    graph: Graph,
    graph_sha256: str,
    file: IO[bytes],
    *,
    most_bytes: int = 1 << 62,
    should_stop: Callable[[], bool] = lambda: False,
) -> Claim:
    """What the file proves. The hash only explains a mix-up: nothing rests on it."""
    reader, graph, n = Reader(file, most_bytes, should_stop), read_only(graph), graph.n
    if not (title := _TITLE.fullmatch(reader.title)):
        raise Rejected("its second line is not a problem, an s, a bound and a hash")
    problem, s, bound = title[1], int(title[2]), int(title[3])
    if title[4] not in ("-", graph_sha256):
        raise Rejected(f"it is for another graph, whose hash starts with {title[4][:12]}")
    if bound > n or (s == 0 and problem != "defective"):
        raise Rejected("its s or its bound is out of range")
    required, members = reader.vertices(n), reader.vertices(n)
    if len(members) and not np.isin(required, members).all():
        raise Rejected("its set lacks a required vertex")
    group = induced(graph, np.sort(members).astype(np.int32))
    if len(members) > bound or not _is_set(group, problem, s, reader):
        raise Rejected("its vertices are not a set of the kind and size that it claims")
    known: Known = {}
    while size := reader.one(n):
        lemma = Goal(size, reader.one(size), reader.one(comb(size, 2)), False)
        if problem == "bundle" or lemma.s == 0:
            raise Rejected("it has a lemma that the format does not allow")
        check_lemma(graph, lemma, required[:0], known, reader)
        known[size] = lemma
    # A larger set has a subset of this size that holds the required vertices, and is a set too.
    size = max(bound + 1, len(required))
    goal = Goal(size, min(s, size), comb(size, 2), problem == "bundle")
    if problem == "defective":
        goal = Goal(size, min(s + 1, size), min(s, goal.missing), False)
    check_lemma(graph, goal, required, known, reader)
    if not reader.is_at_end():
        raise Rejected("it goes on after the end of its proof")
    return Claim(problem, s, tuple(members.tolist()), bound, tuple(required.tolist()), graph_sha256)


def _is_set(group: Graph, problem: str, s: int, reader: Reader) -> bool:
    """A bundle has no cut of fewer than k vertices. One would spare one of the first k members,
    and part it from a later non-neighbour."""
    k, degrees = group.n - s, np.diff(group.offsets)
    if problem == "defective":
        return comb(group.n, 2) - group.m <= s
    if k <= 0 or problem == "plex" or degrees.min() < k:
        return k <= 0 or bool(degrees.min() >= k)
    if group.n > LARGEST_MATRIX:
        raise Rejected(f"a bundle of more than {LARGEST_MATRIX:,} vertices cannot be checked")
    apart = []  # each member's non-neighbours, as the bits of an integer
    for member, neighbors in enumerate(np.split(group.neighbors, group.offsets[1:-1])):
        row = np.isin(np.arange(group.n), np.append(neighbors, member), invert=True)
        apart.append(int.from_bytes(np.packbits(row, bitorder="little").tobytes(), "little"))
    for one in range(k):
        for other in _places(apart[one] >> one << one):
            reader.heed_stop()
            left, right = apart[other] ^ 1 << one, apart[one] ^ 1 << other
            if not _has_matching(apart, left, right, 2 + left.bit_count() + right.bit_count() - s):
                return False
    return True


def _has_matching(apart: list[int], left: int, right: int, size: int) -> bool:
    """Whether `size` disjoint pairs of a left and a right vertex are equal or adjacent.

    Two sides without an edge between them take at most one vertex of each pair.
    """
    mate: dict[int, int] = {}  # of a right vertex
    free = right
    for start in _places(left):
        paths, unseen = [(start, dict[int, int]())], right
        for vertex, changes in paths if len(mate) < size else []:
            if ends := free & ~apart[vertex]:
                mate |= changes | {ends.bit_length() - 1: vertex}
                free ^= 1 << ends.bit_length() - 1
                break
            paths += [(mate[v], changes | {v: vertex}) for v in _places(unseen & ~apart[vertex])]
            unseen &= apart[vertex]
    return len(mate) >= size


def _places(bits: int) -> list[int]:
    places = []
    while bits:
        places.append(bits.bit_length() - 1)
        bits ^= 1 << places[-1]
    return places
