"""Searching a random sample of a tree, to estimate its size (Knuth 1975; by strata, Chen 1992).

A child is kept with some chance, and then stands for as many more as were passed over. The chance
aims at the same number of nodes on every level, as far as the level's size is known.
"""

import numpy as np
from numpy.typing import NDArray

from scp_solver.arrays import Integers
from scp_solver.engine.node import DEPTH, PARENT, TOP
from scp_solver.runtime.jit import inline

Sample = NDArray[np.float64]
"""Its first row has the totals, and row d + 1 is that of depth d."""

WORK, LOADING_NS, PER_LEVEL, RANDOM = range(4)
WEIGHT, SEEN, EXPECTED = range(3)

NO_SAMPLE: Sample = np.zeros((0, 4))


@inline
def thin_out(cells: Integers, sample: Sample, depth: int, work: int) -> None:
    """Count a step at that depth, and decide on the child that it may have made."""
    weight = sample[depth + 1, WEIGHT]
    sample[0, WORK] += weight * work
    top, below = cells[TOP], depth + 2
    if top and cells[top + DEPTH] > depth:
        sample[below, SEEN] += weight
        level = max(sample[below, SEEN], sample[below, EXPECTED])
        chance = min(sample[0, PER_LEVEL] * weight / level, 1.0)
        random = np.int64(sample[0, RANDOM]) * 48271 % 2147483647  # Lehmer's generator
        sample[0, RANDOM] = random
        sample[below, WEIGHT] = weight / chance
        if random >= chance * 2147483647:
            cells[TOP] = cells[top + PARENT]
