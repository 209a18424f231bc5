"""The eigenvalue bound, as a sum of squares in integers."""

import numpy as np

from scp_solver.arrays import Flags
from scp_solver.checking.certificate.claim import CheckedGoal
from scp_solver.checking.certificate.compiled import require
from scp_solver.checking.certificate.reader import Reader

_MOST_VERTICES, _LARGEST_FACTOR = 2048, 1 << 25  # so a sum of products stays within 2^61


def check_eigenvalues(goal: CheckedGoal, apart: Flags, reader: Reader) -> None:
    """With x the 0/1 vector of a set and B the non-adjacency matrix, this is at most 0:

        g (t - Σ x) - Σ y x (s - 1 - B x) - p (2 missing - x B x) - |Lᵀ (x, 1)|²

    So there is no set if it is positive even when t vertices each take their worst t - 1 partners.
    """
    (t, s, missing, _), size = goal, len(apart)
    require(size <= _MOST_VERTICES)
    _, g, p, *y = reader.take(3 + size, 1 << 55).tolist()
    factor, worst = np.zeros((size + 1, size), np.int64), []
    for index, row in enumerate(factor):
        coded = reader.take(min(index + 1, size), 2 * _LARGEST_FACTOR)
        row[: len(coded)] = coded >> 1 ^ -(coded & 1)
    for vertex in range(size):
        reader.heed_stop()
        products = 2 * factor[:, : vertex + 1] @ factor[vertex, : vertex + 1]
        prices = apart[vertex] * (np.array(y) + y[vertex] + 2 * p)
        pairs = np.delete(prices - products[:size], vertex)
        twice_alone = -2 * (g + y[vertex] * (s - 1) + int(products[size])) - int(products[vertex])
        worst.append(twice_alone + sum(np.sort(pairs)[: t - 1].tolist()))
    constant = g * t - 2 * p * missing - int(factor[size] @ factor[size])
    require(2 * constant + sum(sorted(worst)[:t]) > 0)
