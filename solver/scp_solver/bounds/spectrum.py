"""Approximate eigenvalue computations in single precision. They steer, and prove nothing."""

import numpy as np
from numpy.typing import NDArray

from scp_solver.bounds.eigen import Floats, eigenpairs

Doubles = NDArray[np.float64]

_STEPS_FROM_VECTOR = 16
_LARGEST_DECOMPOSITION = 1000  # a larger one could not be interrupted soon enough
_LARGEST_PRODUCT = 1_500_000_000  # multiplications, likewise
_LANCZOS_PRODUCTS = 800_000_000


def ritz_spectrum(matrix: Floats, vector: Floats) -> tuple[Doubles, Doubles]:
    """Ritz values in rising order, and the squared component of `vector` along each.

    Lanczos's method runs from `vector`, then from a random one: in a symmetric graph the first
    is an eigenvector, and would never show the smallest eigenvalue.
    """
    steps = min(len(matrix), 64 + len(matrix) // 16, 128, _LANCZOS_PRODUCTS // matrix.size)
    random = np.random.default_rng(0).standard_normal((steps, len(matrix)), np.float32)
    basis, images = np.empty_like(random), np.empty_like(random)
    following = vector
    for step in range(steps):
        noise = 1e3 if step == _STEPS_FROM_VECTOR else 1e-4  # a little, lest the space be invariant
        following = following / (np.abs(following).max() + 1e-6) + noise * random[step]
        for _ in range(2):
            following -= basis[:step] @ following @ basis[:step]
        basis[step] = following / np.sqrt(following @ following)
        following = images[step] = matrix @ basis[step]
    values, vectors = np.linalg.eigh((basis @ images.T).astype(np.float64))
    return values, (basis @ vector @ vectors) ** 2


class PositivePart:
    """Projects a slowly changing symmetric matrix onto the positive semidefinite cone.

    The result has low rank, so one Rayleigh-Ritz step from the last eigenvectors and their
    residuals serves as well as a full decomposition.
    """

    def __init__(self, size: int) -> None:
        self._vectors = np.random.default_rng(0).standard_normal((size, 24), np.float32)
        self._vectors /= np.float32(np.sqrt(size))

    @property
    def width(self) -> int:
        """The number of eigenvectors followed."""
        return int(self._vectors.shape[1])

    @property
    def is_full(self) -> bool:
        size = len(self._vectors)
        return size <= min(3 * self.width, _LARGEST_DECOMPOSITION)

    @property
    def work(self) -> int:
        """About the microseconds that the next projection takes."""
        n, width = len(self._vectors), self.width
        if self.is_full:
            return 200 + n**2 // 20 + n**3 // 14_000
        return 200 + width**2 // 4 + n * width * (n + 3 * width) // 13_000

    def factor(self, matrix: Floats) -> Floats:
        """F such that F Fᵀ is nearly the projection of `matrix`."""
        if self.is_full:
            basis = None
            values, vectors = eigenpairs(matrix)
        else:
            basis, projected, gram = self._subspace(matrix)
            values, vectors = eigenpairs(projected, gram)
        rank = int(np.count_nonzero(values > 0))
        width = min(
            rank + rank // 8 + 8, _LARGEST_DECOMPOSITION // 2, _LARGEST_PRODUCT // matrix.size
        )
        values, vectors = values[-width:], vectors[:, -width:]
        self._vectors = np.ascontiguousarray(vectors) if basis is None else basis @ vectors
        factor: Floats = self._vectors * np.sqrt(np.maximum(values, 0))
        return factor

    def _subspace(self, matrix: Floats) -> tuple[Floats, Floats, Floats]:
        images = matrix @ self._vectors
        residuals = images - self._vectors @ (self._vectors.T @ images)
        residuals /= np.linalg.norm(residuals, axis=0) + np.float32(1e-12)
        basis = np.hstack([self._vectors, residuals])
        gram = basis.T @ basis
        gram[np.diag_indices_from(gram)] += 1e-4  # the residuals may be dependent
        return basis, basis.T @ np.hstack([images, matrix @ residuals]), gram
