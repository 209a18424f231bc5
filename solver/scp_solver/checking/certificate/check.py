"""Check a certificate: its set against the definition, then its proof that none is larger."""

import re
from collections.abc import Callable
from math import comb
from typing import IO

import numpy as np

from scp_solver.arrays import Flags
from scp_solver.checking.certificate.claim import CheckedGoal, Claim, Rejected
from scp_solver.checking.certificate.compiled import entry
from scp_solver.checking.certificate.lemma import LARGEST_MATRIX, Known, check_lemma
from scp_solver.checking.certificate.reader import Reader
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
    if len(members) and not set(required.tolist()) <= set(members.tolist()):
        raise Rejected("its set lacks a required vertex")
    group = induced(graph, np.sort(members).astype(np.int32))
    if len(members) > bound or not _is_set(group, problem, s, reader):
        raise Rejected("its vertices are not a set of the kind and size that it claims")
    known: Known = {}
    while size := reader.one(n):
        lemma = CheckedGoal(size, reader.one(size), reader.one(comb(size, 2)), False)
        if problem == "bundle" or lemma.s == 0:
            raise Rejected("it has a lemma that the format does not allow")
        check_lemma(graph, lemma, required[:0], known, reader)
        known[size] = lemma
    # A larger set has a subset of this size that holds the required vertices, and is a set too.
    size = max(bound + 1, len(required))
    goal = CheckedGoal(size, min(s, size), comb(size, 2), problem == "bundle")
    if problem == "defective":
        goal = CheckedGoal(size, min(s + 1, size), min(s, goal.missing), False)
    check_lemma(graph, goal, required, known, reader)
    if not reader.is_at_end():
        raise Rejected("it goes on after the end of its proof")
    return Claim(problem, s, tuple(members.tolist()), bound, tuple(required.tolist()), graph_sha256)


def _is_set(group: Graph, problem: str, s: int, reader: Reader) -> bool:
    """A bundle has no two sides without an edge between them that have over s vertices together.
    One of its first k would be on a side."""
    k, degrees = group.n - s, np.diff(group.offsets)
    if problem == "defective":
        return comb(group.n, 2) - group.m <= s
    if k <= 0 or problem == "plex" or degrees.min() < k:
        return k <= 0 or bool(degrees.min() >= k)
    if group.n > LARGEST_MATRIX:
        raise Rejected(f"a bundle of more than {LARGEST_MATRIX:,} vertices cannot be checked")
    near = np.eye(group.n, dtype=bool)
    near[np.repeat(range(group.n), degrees), group.neighbors] = True
    for one in range(k):
        for other in (one + np.flatnonzero(~near[one, one:])).tolist():
            reader.heed_stop()
            if _largest_sides(near, one, other) > s:
                return False
    return True


@entry
def _largest_sides(near: Flags, one: int, other: int) -> int:
    """Those with one of the two on each. By König, it is the vertices that each could have, less a
    largest matching between them. Each row is matched by a shortest augmenting path."""
    rows, columns = np.flatnonzero(~near[one]), np.flatnonzero(~near[other])
    partner, matched = np.full((2, len(near)), -1), 0  # of each row, and of each column
    for start in rows:
        came_from, queue, end = np.full(len(near), -1), [start], -1
        for row in queue:
            for column in columns:
                if end < 0 and near[row, column] and came_from[column] < 0:
                    came_from[column] = row
                    queue.append(partner[1, column])
                    end = int(column) if queue[-1] < 0 else -1
            if end >= 0:
                break
        matched += end >= 0
        while end >= 0:
            row = came_from[end]
            partner[1, end], partner[0, row], end = row, end, partner[0, row]
    return len(rows) + len(columns) - matched
