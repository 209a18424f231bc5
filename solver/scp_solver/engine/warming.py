"""The kernels that only a hard search needs, which no small example reaches."""

import numpy as np

from scp_solver.bounds.minorities import walk_on
from scp_solver.bounds.sides import Side
from scp_solver.graph import from_edges
from scp_solver.heuristics.regions import dense_region
from scp_solver.model.core import renumber
from scp_solver.model.goal import Goal
from scp_solver.model.thinning import thinned
from scp_solver.model.twins import earlier_twins, part_twins
from scp_solver.runtime.state import new_state
from scp_solver.subproblems.ball.shape import shape_of


def warm_up() -> None:
    names = np.arange(2, dtype=np.int32)
    core = renumber(from_edges(2, [(0, 1)]), names)
    part_twins(core, earlier_twins(core), 2, np.ones(2, bool))
    thinned(core, Goal(1, 3, 0, None), new_state(2))
    dense_region(core, names, 2, names.copy(), names.copy())
    shape_of(2, names[:1], names[1:])
    walk_on(Side(np.zeros((2, 2), bool), names == 0, 1).walk(1), 0, 1, 2, 1)
