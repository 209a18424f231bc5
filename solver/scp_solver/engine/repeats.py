"""Roots whose ball is that of an earlier root, as all over a regular mesh.

Each set of such a root has an image in the earlier ball, so only that one is searched. Twins too
lead to earlier roots, and so every chain of such reasons ends at a root that is searched.
"""

import numpy as np

from scp_solver.model.node import OPEN
from scp_solver.subproblems.ball.shape import MOST_SHAPED, shape_of
from scp_solver.subproblems.parts import Parts
from scp_solver.subproblems.subproblem import Subproblem

_MOST_SHAPES = 1 << 14  # that are remembered: 500 MB at the very most, and for a mesh 30


def flag_repeats(parts: Parts, first: int) -> int:
    """Flag the needless roots from `first` on. Returns how many it has flagged."""
    search, ball, total = Subproblem(parts), parts.ball, len(parts.core.names)
    search.begin(np.arange(first, total, dtype=np.int32), MOST_SHAPED)
    shapes: set[bytes] = set()
    repeats = 0
    while search.step(0) == OPEN:
        root, (size, edges, is_cut_short) = search.roots[0], ball.counts.tolist()
        if not is_cut_short:
            shape = shape_of(size, ball.tails[:edges], ball.heads[:edges]).tobytes()
            if shape in shapes:
                ball.needless[root], repeats = True, repeats + 1
            elif len(shapes) < _MOST_SHAPES:
                shapes.add(shape)
        search.leave_part()
    return repeats
