"""The semidefinite bound as a step: its multipliers and a rounded Cholesky factor of its matrix."""

import numpy as np

from scp_solver.arrays import Flags
from scp_solver.bounds import blas
from scp_solver.bounds.proof import matrix_of
from scp_solver.bounds.semidefinite import SemidefiniteBound, first_work, has_room
from scp_solver.certifying.logged import check_time
from scp_solver.model.log import EIGENVALUES, encoded
from scp_solver.runtime.progress import expired
from scp_solver.subproblems.ball.lists import VERTICES
from scp_solver.subproblems.parts import Parts

_MOST_VERTICES, _LARGEST_FACTOR = 2048, 1 << 25  # the format's limits
_ROUNDING_ERRORS = 4  # standard deviations


def eigenvalue_step(parts: Parts, budget: int | None, work: int) -> bytes | None:
    """The step that closes the ball last loaded, if one is found with about so much work.

    `budget` is the goal's limit on missing edges, if the problem has one.
    """
    goal, size, state = parts.goal, int(parts.ball.counts[VERTICES]), parts.state
    if size > _MOST_VERTICES or first_work(size) > work or not has_room(size):
        return None
    bound = SemidefiniteBound(_apart(parts), goal.s - 1, budget, (), lambda: expired(state))
    while bound.bound >= goal.target and bound.can_rule_out(goal.target) and bound.work < work:
        bound.advance(first_work(size), goal.target)
        expired(state)
        check_time(state)
    if bound.bound >= goal.target or not (found := bound.certificate) or not bound.rows:
        return None
    with blas.one_thread():
        lower = matrix_of(found, bound.rows)
        factor = np.linalg.cholesky(np.tril(lower) + np.tril(lower, -1).T)
    scale = int((_LARGEST_FACTOR / np.abs(factor).max()) ** 2)
    factor *= scale**0.5
    # The last pivot is left out of the factor. It is the margin, and must outweigh the rounding.
    margin = factor[-1, -1] ** 2 + scale * found.gain * (goal.target - 1 - found.bound)
    norms = np.linalg.norm(factor, axis=1)
    if margin < _ROUNDING_ERRORS * goal.target * (goal.target * norms[:-1].max() + norms[-1]) / 2:
        return None
    entries = np.rint(factor[np.tril_indices(size + 1)][:-1]).astype(np.int64)
    multipliers = [found.gain, 2 * found.budget_multiplier, *2 * found.row_multipliers[0]]
    if scale * int(max(multipliers)) > 1 << 55:
        return None
    head = [EIGENVALUES, *(scale * int(each) for each in multipliers)]
    return encoded(head) + encoded(entries << 1 ^ entries >> 63)


def _apart(parts: Parts) -> Flags:
    core, vertices = parts.core, parts.ball.vertices[: parts.ball.counts[VERTICES]][::-1]
    apart = ~np.eye(len(vertices), dtype=bool)
    for row, vertex in zip(apart, vertices, strict=True):
        row &= ~np.isin(vertices, core.neighbors[core.first[vertex] : core.end[vertex]])
    return apart
