"""From approximate multipliers to an estimate of their bound, and to an integer certificate."""

import numpy as np
from numpy.typing import NDArray

from scp_solver.bounds.proof import LARGEST_MULTIPLIER, Multipliers
from scp_solver.bounds.relaxation import Dual
from scp_solver.bounds.rows import Rows
from scp_solver.bounds.spectrum import ritz_spectrum

_SCALE = 1 << 20
_SHIFTS = np.geomspace(1e-3, 0.9, 150)


class Rounding:
    """Giving up a part of the gain adds it to the diagonal, which makes the matrix definite."""

    def __init__(self, dual: Dual, rows: Rows) -> None:
        self._dual = dual
        self._rows = rows
        price = dual.budget_multiplier
        allowed = (dual.row_multipliers * rows.capacities).sum(axis=0) - 2 * price * rows.costs
        matrix = dual.pairs + dual.pairs.T
        np.fill_diagonal(matrix, 2 * (2 * dual.weights - allowed - 1))
        values, parts = ritz_spectrum(matrix, dual.weights)
        values /= 2
        shifts = (1 + values[0]) * _SHIFTS - values[0]
        self._gains = 1 - shifts
        self._bounds = np.full_like(shifts, np.inf)
        if values[0] > -1:
            corners = (parts / (values + shifts[:, None])).sum(axis=1)
            self._bounds = (corners + 2 * price * (rows.budget or 0)) / self._gains
        self.estimate = float(self._bounds.min())

    def certificate(self, bound: int) -> Multipliers:
        """The multipliers likeliest to prove `bound`, which is at least the estimate's floor."""
        dual = self._dual
        # Lanczos overrates the least eigenvalue, so spend most of the room on a larger shift.
        within = self._bounds <= self.estimate + 0.8 * (bound + 1 - self.estimate)
        multipliers = _rounded(dual.row_multipliers)
        price = int(_rounded(np.array(dual.budget_multiplier)))
        pairs = _rounded(-dual.pairs) + np.int32(price) * self._rows.masks[0]
        for mask, each in zip(self._rows.masks, multipliers, strict=True):
            pairs += each[:, None] * mask
        return Multipliers(
            bound=bound,
            gain=round(2 * _SCALE * self._gains[within].min()),
            weights=_rounded(2 * dual.weights).astype(np.int64),
            row_multipliers=multipliers.astype(np.int64),
            budget_multiplier=price,
            pair_multipliers=np.maximum(pairs, 0, out=pairs),
        )


def _rounded(values: NDArray[np.floating]) -> NDArray[np.int32]:
    largest = LARGEST_MULTIPLIER // 8  # so that a sum of one from each family is not too large
    rounded: NDArray[np.int32] = np.rint((values * _SCALE).clip(-largest, largest)).astype(np.int32)
    return rounded
