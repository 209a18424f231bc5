"""Searching a random sample of a tree, to estimate its size (Knuth 1975; by strata, Chen 1992).

Most nodes end at their first step. One that branches is kept with some chance, and then stands for
as many more as were passed over. The chance aims at the same number of nodes on every level, as far
as the level's size is known. Nodes are kept at even distances from a random start, which varies
less than a coin for each.
"""

import numpy as np
from numpy.typing import NDArray

from scp_solver.arrays import Integers
from scp_solver.model.node import DEPTH, PARENT, TOP
from scp_solver.runtime.jit import inline

Sample = NDArray[np.float64]
"""Its first row has the totals, and row d + 1 is that of depth d."""

WORK, LOADING_NS, PER_LEVEL = range(3)
WEIGHT, SEEN, EXPECTED, DUE, IS_NEW = range(COLUMNS := 5)

NO_SAMPLE: Sample = np.zeros((0, COLUMNS))


@inline
def thin_out(cells: Integers, sample: Sample, depth: int, work: int) -> None:
    """Count a step at that depth. If it has made its node's first child, keep or drop both."""
    top, level = cells[TOP], depth + 1
    weight = sample[level, WEIGHT]
    sample[0, WORK] += weight * work
    if not top or cells[top + DEPTH] <= depth:
        return
    if sample[level, IS_NEW]:
        sample[level, IS_NEW] = 0
        sample[level, SEEN] += weight
        size = max(sample[level, SEEN], sample[level, EXPECTED])
        chance = min(sample[0, PER_LEVEL] * weight / size, 1.0)
        sample[level, DUE] += chance
        if sample[level, DUE] < 1:
            cells[TOP] = cells[cells[top + PARENT] + PARENT]
            return
        sample[level, DUE] -= 1
        sample[level, WEIGHT] = weight = weight / chance
    sample[level + 1, WEIGHT], sample[level + 1, IS_NEW] = weight, 1
