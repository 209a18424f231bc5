"""The choice between compiled and plain Python.

Kernels here have no comprehensions: beside one, numba can drop a write to an array as dead code.
"""

import os
from typing import TYPE_CHECKING

from scp_solver.checking.certificate.claim import Rejected

if TYPE_CHECKING or not os.environ.get("SCP_RAY_NO_JIT"):
    from scp_solver.runtime.jit import entry, kernel, portable
else:
    entry = kernel = portable = lambda function: function

__all__ = ["entry", "kernel", "require"]


@portable
def require(holds: object) -> None:
    """Compiled code checks no index, so this also tests each number before it is used as one."""
    if not holds:
        raise Rejected("a step of its proof does not hold")
