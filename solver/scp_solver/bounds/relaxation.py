"""ADMM on the doubly non-negative relaxation, whose variable stands for (x, a)(x, a)ᵀ.

Here x is a set's 0/1 vector, and the constant a balances the last row against the others. Each
iteration projects onto the linear inequalities, then onto the positive semidefinite cone.
"""

from dataclasses import dataclass

import numpy as np

from scp_solver.bounds.eigen import Floats
from scp_solver.bounds.rows import Rows
from scp_solver.bounds.spectrum import PositivePart, ritz_spectrum

_BORDER = 0.45  # a, over the root of the first bound
_PENALTY = 0.5  # at the start, times the root of n over the first bound
_BALANCE = 0.15
_OVER_RELAXATION = 1.7


@dataclass(frozen=True)
class Dual:
    """Multipliers for a gain of 1. Their matrix is only nearly positive semidefinite."""

    weights: Floats
    row_multipliers: Floats
    budget_multiplier: float
    pairs: Floats
    """For each ordered pair, the multipliers of the rows that count it, less its own."""


class Relaxation:
    """The iterate, which starts from the best multipliers that treat all vertices alike."""

    def __init__(self, rows: Rows) -> None:
        n = rows.size
        self._rows = rows
        self._masks = [np.pad(mask, (0, 1)).astype(np.float32) for mask in rows.masks]
        self._capacities = np.pad(rows.capacities, ((0, 0), (0, 1))).astype(np.float32)
        self._costs = np.pad(rows.costs, (0, 1)).astype(np.float32)
        self._multipliers = np.zeros_like(self._capacities)
        self._budget_multiplier = 0.0
        self._iterations = 0
        self.cone = PositivePart(n + 1)
        self.residual = 1.0
        """The distance between the two projections, relative to their norm."""
        apart = self._masks[0][:n, :n]
        size, degree, multiplier = self._uniform_bound(apart)
        self._border = border = _BORDER * size**0.5
        self._penalty = _PENALTY * n**0.5 / size
        self._weight = 1 + 2 * border**2  # each x stands on the diagonal and twice in the border
        if degree < rows.capacities[0].mean():
            self._budget_multiplier = multiplier / self._penalty
        else:
            self._multipliers[0, :n] = multiplier / self._penalty
        share, mean_apart = size / n, float(apart.sum()) / n
        on_apart = share * min(1, degree / max(mean_apart, 1)) + multiplier / self._penalty
        on_edges = share * min(1, max(size - 1 - degree, 0) / max(n - 1 - mean_apart, 1))
        self._point = on_edges + (on_apart - on_edges) * self._masks[0]
        np.fill_diagonal(self._point, share + (1 - degree * multiplier) / self._penalty)
        self._point[n] = self._point[:, n] = border * share - 1 / border / self._penalty
        self._point[n, n] = border**2 + size / border**2 / self._penalty
        self._feasible = np.empty_like(self._point)
        self._scratch = np.empty_like(self._point)
        self._project(steps=0)

    def _uniform_bound(self, apart: Floats) -> tuple[float, float, float]:
        """A bound like Hoffman's, its non-neighbours per member, and their multiplier."""
        values, parts = ritz_spectrum(apart, np.ones(len(apart), np.float32))
        shifts = max(-values[0], 1) * (1 + np.geomspace(0.01, 10, 60))
        inverses = (parts / (values + shifts[:, None])).sum(axis=1)
        degrees = np.full_like(shifts, self._rows.capacities[0].mean())
        if self._rows.budget is not None:
            root = np.sqrt(shifts**2 + 8 * self._rows.budget / inverses)
            degrees = np.minimum(degrees, (root - shifts) / 2)
        sizes = (shifts + degrees) * inverses
        best = sizes.argmin()
        size = float(np.clip(sizes[best], 1, len(apart)))
        return size, float(degrees[best]), float(1 / (shifts + degrees)[best])

    @property
    def shares(self) -> Floats:
        """The iterate's x, whose sum tends to the relaxation's optimum from either side."""
        return np.array(self._feasible.diagonal()[:-1])

    def project_on_cone(self) -> int:
        """The first half of an iteration; returns its work."""
        work = self.cone.work
        point, feasible, scratch = self._point, self._feasible, self._scratch
        np.subtract(feasible, point, out=scratch)
        scratch += feasible
        factor = self.cone.factor(scratch + scratch.T)
        step = np.matmul(factor, factor.T / 2, out=scratch)
        step -= feasible
        self.residual = float(np.linalg.norm(step) / np.linalg.norm(feasible))
        step *= _OVER_RELAXATION
        point += step
        return work

    def project_on_rows(self) -> int:
        """The second half of an iteration; returns its work."""
        self._project(1)
        self._iterations += 1
        if self._iterations % 4 == 0:
            self._balance()
        families = len(self._masks) + (self._rows.budget is not None)
        return (1 + families) * (50 + self._rows.size**2 // 300)

    def _balance(self) -> None:
        """Steer the penalty by the ratio of the dual matrix's norm to the primal's.

        A low penalty keeps the rank down at first, and a higher one converges better in the end.
        """
        normal = np.subtract(self._point, self._feasible, out=self._scratch)
        dual, primal = (np.vecdot(m[:-1, :-1], m[:-1, :-1]).sum() for m in (normal, self._feasible))
        wanted = _BALANCE * self._iterations**0.25
        change = float(np.clip(np.sqrt(primal / (dual + 1e-9)) / wanted, 0.7, 1.4))
        self._penalty /= change
        self._multipliers *= change
        self._budget_multiplier *= change
        normal *= change
        np.add(self._feasible, normal, out=self._point)

    def _project(self, steps: int) -> None:
        """Find the nearest matrix that satisfies the rows, by Newton steps on their multipliers."""
        point, border = self._point, self._border
        wanted = point.diagonal() + border * (point[-1] + point[:, -1]) + 1 / self._penalty
        shares = self._clip(wanted)
        for _ in range(steps):
            for mask, capacities, multipliers in zip(
                self._masks, self._capacities, self._multipliers, strict=True
            ):
                used, slopes = self._usage(mask)
                slopes += 1 + capacities**2 / self._weight
                np.maximum(multipliers + (used - capacities * shares) / slopes, 0, out=multipliers)
                shares = self._clip(wanted)
            if self._rows.budget is not None:
                used, slopes = self._usage(self._masks[0])
                excess = used.sum() + 2 * (self._costs @ shares - self._rows.budget)
                slope = slopes.sum() + 1 + 4 * (self._costs @ self._costs) / self._weight
                self._budget_multiplier = max(self._budget_multiplier + float(excess / slope), 0)
                shares = self._clip(wanted)
        np.fill_diagonal(self._feasible, shares)
        self._feasible[-1] = self._feasible[:, -1] = border * shares
        self._feasible[-1, -1] = border**2

    def _usage(self, mask: Floats) -> tuple[Floats, Floats]:
        """The sum of each row's entries under `mask`, and how many of them are positive."""
        np.greater(self._feasible, 0, out=self._scratch)
        return np.vecdot(self._feasible, mask), np.vecdot(self._scratch, mask)

    def _clip(self, wanted: Floats) -> Floats:
        """Set the pairs to what the multipliers leave of them, and return the diagonal."""
        feasible = self._feasible
        first = self._multipliers[0] + self._budget_multiplier
        np.multiply(self._masks[0], first[:, None], out=feasible)
        for mask, multipliers in zip(self._masks[1:], self._multipliers[1:], strict=True):
            feasible += np.multiply(mask, multipliers[:, None], out=self._scratch)
        np.subtract(self._point, feasible, out=feasible)
        np.maximum(feasible, 0, out=feasible)
        allowed = (self._multipliers * self._capacities).sum(axis=0)
        shares: Floats = (
            wanted + allowed - 2 * self._budget_multiplier * self._costs
        ) / self._weight
        shares[-1] = 0
        return shares

    def dual(self) -> Dual:
        normal = self._point - self._feasible
        normal *= self._penalty
        return Dual(
            weights=-self._border * (normal[-1, :-1] + normal[:-1, -1]) / 2,
            row_multipliers=self._penalty * self._multipliers[:, :-1],
            budget_multiplier=self._penalty * self._budget_multiplier,
            pairs=normal[:-1, :-1],
        )
