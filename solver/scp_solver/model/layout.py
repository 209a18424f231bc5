"""The order of a graph, and its core for each goal. Threads can share it."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Flags, Members, Vertices
from scp_solver.graph import Graph
from scp_solver.model.core import Core, renumber
from scp_solver.model.degeneracy import degeneracy_of
from scp_solver.model.goal import Goal
from scp_solver.model.thinning import keep_edges
from scp_solver.model.twins import earlier_twins, part_twins
from scp_solver.units.remainder import Aim


class Layer(NamedTuple):
    """A core, as it was made for a goal."""

    core: Core
    needless: Flags
    """Roots that have a set only if an earlier one does."""
    goal: Goal
    common: int = 0
    """The common neighbours for which its edges were last cut."""
    is_compared: bool = False
    """Whether all its balls were, for repeats."""

    def serves(self, goal: Goal) -> bool:
        return aim_of(self.goal).covers(aim_of(goal))


def aim_of(goal: Goal) -> Aim:
    return Aim(goal.s, goal.target, goal.missing)


class Layout:
    def __init__(self, graph: Graph, required: Members) -> None:
        self.graph = graph
        self.peeling = degeneracy_of(graph)
        # Rooting the ball at the required vertex with fewest neighbours keeps it small.
        ordered = sorted(set(required), key=lambda v: (graph.offsets[v + 1] - graph.offsets[v], v))
        self.required = np.array(ordered, np.int32)
        self._largest: tuple[int, Layer] | None = None
        self.hardened: Layer | None = None
        """What `engine.hardening` has made of the largest."""

    def deep_enough(self, goal: Goal) -> Vertices:
        """The vertices whose core number allows a set, in degeneracy order."""
        order, core = self.peeling.order, self.peeling.core
        return order[bisect_left(order, goal.target - goal.s, key=core.__getitem__) :]

    def after_required(self, names: Vertices) -> Vertices:
        if not len(self.required):
            return names
        return np.concatenate([self.required, names[~np.isin(names, self.required)]])

    def core_for(self, goal: Goal) -> Core:
        return self.layer_for(goal).core

    def layer_for(self, goal: Goal) -> Layer:
        """A core that holds every set for the goal. That of a looser goal is used again."""
        names, largest, hardened = self.deep_enough(goal), self._largest, self.hardened
        if largest is None or len(names) > largest[0]:
            self._largest = largest = (
                len(names),
                _layer(self.graph, self.after_required(names), goal),
            )
        elif hardened and hardened.core.names is largest[1].core.names and hardened.serves(goal):
            return hardened
        return largest[1]


def _layer(graph: Graph, names: Vertices, goal: Goal) -> Layer:
    core = renumber(graph, names)
    if not goal.techniques["twins"]:
        return Layer(core, np.zeros(len(names), bool), goal)
    twins = earlier_twins(core)
    has_twin = twins >= 0
    are_many = 16 * np.count_nonzero(has_twin) > len(names)
    if goal.is_connected and goal.target > goal.s > 1 and are_many:
        part_twins(core, twins, goal.s, stays := np.empty(len(core.neighbors), bool))
        core = keep_edges(core, stays)
    return Layer(core, has_twin, goal)
