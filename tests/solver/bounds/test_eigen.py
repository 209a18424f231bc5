import numpy as np
import pytest
from scipy.linalg import eigh

from scp_solver.bounds.eigen import eigenpairs


@pytest.mark.parametrize("n", [1, 2, 7, 40, 130])
@pytest.mark.parametrize("has_gram", [False, True])
def test_the_pairs_are_those_of_the_lower_triangle(n, has_gram):
    rng = np.random.default_rng(n)
    matrix, root = rng.standard_normal((2, n, n), np.float32)
    gram = root @ root.T / n + np.eye(n, dtype=np.float32) if has_gram else None
    given = matrix.copy()
    values, vectors = eigenpairs(matrix, gram)
    assert (matrix == given).all()
    assert values == pytest.approx(eigh(matrix, gram, eigvals_only=True), abs=1e-3)
    symmetric = np.tril(matrix) + np.tril(matrix, -1).T
    weighted = gram @ vectors if has_gram else vectors
    assert symmetric @ vectors == pytest.approx(weighted * values, abs=1e-3)
    assert vectors.T @ weighted == pytest.approx(np.eye(n), abs=1e-3)


def test_a_gram_matrix_that_is_not_definite_is_an_error():
    with pytest.raises(np.linalg.LinAlgError):
        eigenpairs(np.eye(3, dtype=np.float32), -np.eye(3, dtype=np.float32))
