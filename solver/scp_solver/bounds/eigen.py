"""LAPACK's symmetric eigensolvers in single precision, called so that other threads can run.

scipy's wrappers hold the interpreter's lock, which stalls a search on another thread, and numpy's
compute in double precision.
"""

import ctypes

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]


def eigenpairs(matrix: Floats, gram: Floats | None = None) -> tuple[Floats, Floats]:
    """The values, rising, and the vectors of A v = λ G v. Only the lower triangles are read."""
    n = len(matrix)
    vectors, values = np.array(matrix, np.float32, order="F"), np.empty(n, np.float32)
    floats, integers = np.empty(1 + 6 * n + 2 * n * n, np.float32), np.empty(3 + 5 * n, np.intc)
    size, failure = _integer(n), _integer(0)
    rest = values, floats, _integer(len(floats)), integers, _integer(len(integers)), failure
    with_vectors, lower = np.array(b"V"), np.array(b"L")
    if gram is None:
        _call("ssyevd", with_vectors, lower, size, vectors, size, *rest)
    else:
        factor = np.array(gram, np.float32, order="F")
        _call("ssygvd", _integer(1), with_vectors, lower, size, vectors, size, factor, size, *rest)
    if failure:
        raise np.linalg.LinAlgError(f"the eigensolver failed with code {failure}")
    return values, vectors


def _integer(value: int) -> NDArray[np.intc]:
    return np.array(value, np.intc)


def _call(name: str, *arguments: NDArray[np.generic]) -> None:
    from numba.extending import get_cython_function_address  # most runs never import numba

    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    routine = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(arguments))(address)
    routine(*(argument.ctypes.data for argument in arguments))
