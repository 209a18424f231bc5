"""Integer multipliers, and the test that they prove a bound. Nothing else here needs trust."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scp_solver.arrays import Integers
from scp_solver.bounds.rows import Rows

LARGEST_MULTIPLIER = 1 << 30  # with fewer than 2**17 candidates, every entry is then below 2**53
_BLOCK = 512


@dataclass(frozen=True)
class Multipliers:
    """Multipliers that prove `bound` if their matrix is positive definite (docs/bounds.md)."""

    bound: int
    """The most candidates in a set; the required members come on top."""
    gain: int
    weights: Integers
    row_multipliers: Integers
    budget_multiplier: int
    pair_multipliers: NDArray[np.int32]


def proves(certificate: Multipliers, rows: Rows, should_stop: Callable[[], bool]) -> bool:
    """Whether the certificate is valid for `rows`, with rounding accounted for."""
    signed: list[NDArray[np.integer]] = [certificate.row_multipliers, certificate.pair_multipliers]
    signed += [np.array([certificate.budget_multiplier, certificate.gain - 1, certificate.bound])]
    if any(each.min() < 0 for each in signed):
        return False
    if any(each.max() > LARGEST_MULTIPLIER for each in [*signed, np.abs(certificate.weights)]):
        return False
    if certificate.bound > rows.size or (certificate.budget_multiplier and rows.budget is None):
        return False
    return not should_stop() and is_positive_definite(matrix_of(certificate, rows), should_stop)


def matrix_of(certificate: Multipliers, rows: Rows) -> NDArray[np.float64]:
    """The lower triangle of S, whose form at (x, 1) is at most 0 if x is a set above the bound."""
    n, price = rows.size, certificate.budget_multiplier
    matrix = np.zeros((n + 1, n + 1))
    pairs = matrix[:n, :n]
    pairs -= certificate.pair_multipliers
    pairs += np.int32(price) * rows.masks[0]
    for mask, multipliers in zip(rows.masks, certificate.row_multipliers, strict=True):
        pairs += multipliers.astype(np.int32)[:, None] * mask
    for start in range(0, n, _BLOCK):
        stop = start + _BLOCK
        pairs[start:stop, :stop] += pairs[:stop, start:stop].T
    allowed = (certificate.row_multipliers * rows.capacities).sum(axis=0) - 2 * price * rows.costs
    np.fill_diagonal(pairs, 2 * (certificate.weights - allowed) - certificate.gain)
    matrix[n, :n] = -certificate.weights
    corner = certificate.gain * (certificate.bound + 1) - 4 * price * (rows.budget or 0)
    matrix[n, n] = max(corner, 0)
    return matrix


def is_positive_definite(lower: NDArray[np.float64], should_stop: Callable[[], bool]) -> bool:
    """True only if the integer matrix with this lower triangle, which is overwritten, is so.

    A Cholesky factorisation that runs to its end is exact for a matrix nearer than the margin,
    as in Rump, "Verification of positive definiteness" (BIT 46, 2006).
    """
    from scipy.linalg import lapack, solve_triangular

    diagonal = lower.diagonal()
    np.fill_diagonal(lower, diagonal - _margin(diagonal))
    for start in range(0, len(lower), _BLOCK):
        if should_stop():
            return False
        stop = start + _BLOCK
        panel = lower[start:, start:stop]
        panel -= lower[start:, :start] @ lower[start:stop, :start].T
        factor, failed = lapack.dpotrf(panel[:_BLOCK], lower=True)
        if failed or not np.isfinite(factor).all():
            return False
        panel[_BLOCK:] = solve_triangular(
            factor, panel[_BLOCK:].T, lower=True, check_finite=False
        ).T
    return True


def _margin(diagonal: NDArray[np.float64]) -> int:
    """An integer above 4 (n + 2) u times the trace, where u = 2**-53 is the unit roundoff."""
    trace = sum(abs(int(entry)) for entry in diagonal)
    return ((len(diagonal) + 2) * trace >> 51) + 1
