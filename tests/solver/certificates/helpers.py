"""Writing, checking and rewriting certificates in memory, and the small cases to do it with."""

import io
import random
import zlib
from dataclasses import replace
from functools import cache

import numpy as np

from scp_solver.certifying.write import write_certificate
from scp_solver.checking.certificate.check import check_certificate
from scp_solver.checking.certificate.claim import Claim, Rejected
from scp_solver.model.log import encoded
from scp_solver.runtime.state import new_state
from scp_solver.techniques import Techniques
from tests.oracles import largest_sets, random_graph, renumbered, union

BALLS, ONE_MATRIX = Techniques(matrix_density=2), Techniques(matrix_density=0)
EIGENVALUES = replace(ONE_MATRIX, semidefinite_after=0)


def write(graph, claim, techniques=BALLS, **options):
    file = io.BytesIO()
    write_certificate(graph, claim, file, new_state(0), techniques=techniques, **options)
    return file.getvalue()


def check(graph, data, **options):
    return check_certificate(graph, "-", io.BytesIO(data), **options)


def accepted(graph, data):
    try:
        return check(graph, data)
    except Rejected:
        return None


def sealed(title, numbers):
    data = f"scp-ray certificate 1\n{title}\n".encode() + encoded(numbers)
    return data + zlib.crc32(data).to_bytes(4, "little")


def opened(data):
    """The second line, and the body's numbers."""
    _, title, body = data[:-4].split(b"\n", 2)
    numbers, value, shift = [], 0, 0
    for byte in body:
        value, shift = value | (byte & 127) << shift, shift + 7
        if byte < 128:
            numbers.append(value)
            value = shift = 0
    return title.decode(), numbers


def optimum(problem, graph, s, required=()):
    members = max(largest_sets(problem, graph, s, required, ties=False), default=())
    return Claim(problem, s, members, len(members), required)


def one_less(claim):
    """The false claim that a largest set less one vertex is the optimum."""
    spared = [vertex for vertex in claim.members if vertex not in claim.required][:1]
    members = tuple(v for v in claim.members if v not in spared) if spared else ()
    return replace(claim, members=members, upper_bound=len(members))


@cache
def small_cases(problem, count=800):
    """(graph, its optimum by brute force, techniques): some disconnected, some with required
    vertices, and each kind of subproblem."""
    cases = []
    for seed in range(count):
        rng = random.Random(seed)
        graph, s = random_graph(seed, 1, 13), rng.randint(problem != "defective", 7)
        if seed % 5 == 0:
            parts = [random_graph(rng.random(), 2, 5) for _ in range(rng.randint(2, 3))]
            graph = renumbered(union(parts), seed)
            s = rng.randint(4, 22) if problem == "defective" else s
        required = sorted(rng.sample(range(graph.n), min(rng.choice([0, 0, 0, 1, 2, 4]), graph.n)))
        hubs = replace(BALLS, survey_vertices=rng.randint(2, 8))
        claim = optimum(problem, graph, s, tuple(required))
        cases.append((graph, claim, rng.choice([BALLS, hubs, ONE_MATRIX] * 4 + [EIGENVALUES])))
    return cases


def apart_of(graph):
    apart = ~np.eye(graph.n, dtype=bool)
    apart[np.repeat(np.arange(graph.n), np.diff(graph.offsets)), graph.neighbors] = False
    return apart


def absent_edges(graph):
    return np.argwhere(np.triu(apart_of(graph))).tolist()
