"""The order of a graph, and its core for each goal. Threads can share it."""

from bisect import bisect_left

import numpy as np

from scp_solver.arrays import Members, Vertices
from scp_solver.graph import Graph
from scp_solver.model.core import Core, renumber
from scp_solver.model.degeneracy import degeneracy_of
from scp_solver.model.goal import Goal


class Layout:
    def __init__(self, graph: Graph, required: Members) -> None:
        self.graph = graph
        self.peeling = degeneracy_of(graph)
        # Rooting the ball at the required vertex with fewest neighbours keeps it small.
        ordered = sorted(set(required), key=lambda v: (graph.offsets[v + 1] - graph.offsets[v], v))
        self.required = np.array(ordered, np.int32)
        self._largest: tuple[int, Core] | None = None

    def deep_enough(self, goal: Goal) -> Vertices:
        """The vertices whose core number allows a set, in degeneracy order."""
        order, core = self.peeling.order, self.peeling.core
        return order[bisect_left(order, goal.target - goal.s, key=core.__getitem__) :]

    def after_required(self, names: Vertices) -> Vertices:
        if not len(self.required):
            return names
        return np.concatenate([self.required, names[~np.isin(names, self.required)]])

    def core_for(self, goal: Goal) -> Core:
        """A core that holds every set for the goal. That of a looser goal is used again."""
        names, largest = self.deep_enough(goal), self._largest
        if largest is None or len(names) > largest[0]:
            self._largest = largest = len(names), renumber(self.graph, self.after_required(names))
        return largest[1]
