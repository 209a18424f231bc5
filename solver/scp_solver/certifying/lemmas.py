"""Proving that no set meets a goal: the order of the core, its roots, and the rest as a whole."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.certifying.eigenvalues import eigenvalue_step
from scp_solver.certifying.log import encoded
from scp_solver.certifying.output import Output, Section
from scp_solver.certifying.roots import Sweep
from scp_solver.certifying.search import Met, Search, Write
from scp_solver.engine.core import Core, renumber
from scp_solver.engine.degeneracy import Degeneracy
from scp_solver.engine.goal import Goal
from scp_solver.engine.node import MOST_WIDE
from scp_solver.graph import Graph
from scp_solver.runtime.state import RunState

NO_VERTICES: Vertices = np.zeros(0, np.int32)
_RANGES_PER_THREAD = 16
_WORK_PER_MICROSECOND = 4


class Lemmas:
    """Writes one lemma after another, and knows what the checker will know of them."""

    def __init__(self, graph: Graph, peeling: Degeneracy, output: Output, state: RunState) -> None:
        self.graph, self.peeling, self._output, self._state = graph, peeling, output, state
        self._known: dict[int, Goal] = {}

    def add(self, goal: Goal) -> None:
        """Prove a lemma for later ones to use. If a set meets the goal, raise `Met`."""
        take_back = self._output.mark()
        self._output.write(encoded([goal.target, goal.s, goal.missing]))
        try:
            self._prove(goal, NO_VERTICES)
        except Met:
            take_back()
            raise
        self._known[goal.target] = goal

    def conclude(self, goal: Goal, required: Vertices) -> None:
        self._output.write(encoded([0]))
        self._prove(goal, required)

    def pieces(self, goal: Goal) -> list[Goal]:
        """The goals of the connected pieces that a set can have, the whole set last."""
        t, k = goal.target, goal.target - goal.s
        pieces = []
        for size in range(t if goal.techniques["is_bundle"] and k else k + 1, t + 1):
            others = t - size
            left = goal.missing - size * others - self._fewest(others, others - k)
            if not others or (others > k and left >= self._fewest(size, size - k)):
                s = min(size - max(k, 1), int(left) + 1)
                pieces.append(goal._replace(s=s, target=size, missing=int(left) if s > 1 else 0))
        return pieces

    def _fewest(self, size: int, s: int) -> float:
        known = self._known.get(size)
        if known is None or known.s < min(s, size):
            return 0
        return known.missing + 1 if known.missing < math.comb(size, 2) else math.inf

    def _prove(self, goal: Goal, required: Vertices) -> None:
        s = int(max(min(goal.s, goal.missing - self._fewest(goal.target - 1, goal.s) + 1), 1))
        goal = goal._replace(s=s)
        core, roots = self._arrange(goal, required)
        self._output.write_list(core.names)
        self._output.write(encoded([roots]))
        for piece in self.pieces(goal) if roots else []:
            asked = required if piece.target == goal.target else NO_VERTICES
            self._output.write_sections(
                self._ranges(core, _sweep(core, roots, asked, piece), piece)
            )
        whole = goal._replace(missing=goal.missing if s > 1 else 0)
        sweep = _sweep(core, roots + 1, required, whole)
        sweep = sweep._replace(is_rooted=False, hub_degree=MOST_WIDE)
        self._prove_whole(Search(core, sweep, whole, roots, self._state))

    def _arrange(self, goal: Goal, required: Vertices) -> tuple[Core, int]:
        """The core in the order of the proof, and how many of its vertices are roots."""
        (order, depth), k = self.peeling, goal.target - goal.s
        names = order[bisect_left(order, k, key=depth.__getitem__) :]
        if len(required) == goal.target:
            return renumber(self.graph, required), 0
        if len(names) < goal.target or np.any(depth[required] < k):
            return renumber(self.graph, NO_VERTICES), 0
        core = renumber(self.graph, np.concatenate([required, names[~np.isin(names, required)]]))
        arcs, pieces = 2 * int(np.sum(core.end - core.later)), self.pieces(goal)
        is_dense = arcs >= goal.techniques["matrix_density"] * len(names) ** 2
        if (is_dense and len(names) <= MOST_WIDE) or pieces[0].target == 1:
            return core, 0
        if len(required) and not len(self._in_pieces(core, 1, pieces[:-1])):
            return core, 1
        # A root must start no piece at all. Those that do are left for the rest.
        roots = len(core.names)
        while len(staying := self._in_pieces(core, roots, pieces[:-1])):
            is_root = ~np.isin(core.names, staying) & (np.arange(len(core.names)) < roots)
            core = renumber(self.graph, core.names[np.argsort(~is_root, kind="stable")])
            roots = int(is_root.sum())
        return core, roots

    def _in_pieces(self, core: Core, roots: int, pieces: list[Goal]) -> Vertices:
        """The vertices of one such piece for each root that has one."""
        found = [NO_VERTICES]
        for piece in pieces:
            search = Search(core, _sweep(core, roots, NO_VERTICES, piece), piece, 0, self._state)
            while True:
                try:
                    search.run(lambda _: None)
                    break
                except Met as met:
                    found.append(met.members)
        return np.concatenate(found)

    def _ranges(self, core: Core, sweep: Sweep, goal: Goal) -> Iterator[Section]:
        def section(start: int, end: int, write: Write) -> None:
            Search(core, sweep._replace(end=end), goal, start, self._state).run(write)

        ranges = 1 if self._output.threads == 1 else _RANGES_PER_THREAD * self._output.threads
        cuts = sorted({sweep.end * index // ranges for index in range(ranges + 1)})
        return (partial(section, start, end) for start, end in pairwise(cuts))

    def _prove_whole(self, search: Search) -> None:
        """A tree that does not end soon gives way to the semidefinite bound, for a while."""
        output, techniques = self._output, search.goal.techniques
        search.open_ball(output.write)
        take_back = output.mark()
        if search.run(output.write, _WORK_PER_MICROSECOND * int(techniques["semidefinite_after"])):
            return
        if step := eigenvalue_step(search, int(techniques["long_search"])):
            take_back()
            output.write(step)
        else:
            output.write_sections(_branches(search) if output.threads > 1 else [search.run])


def _sweep(core: Core, end: int, required: Vertices, goal: Goal) -> Sweep:
    """Like the engine, it first takes as hubs what would make a ball larger than a survey's."""
    hub_degree = int(goal.techniques["survey_vertices"])
    if np.max(core.end - core.first, initial=0) <= hub_degree:
        hub_degree = MOST_WIDE
    return Sweep(end, True, np.isin(core.names, required), len(required), hub_degree, NO_VERTICES)


def _branches(search: Search) -> Iterator[Section]:
    """The steps of the first node, and between them a section for each of its branches."""

    def section(before: list[bytes], branch: Search | None, write: Write) -> None:
        for data in before:
            write(data)
        if branch:
            branch.run(write)

    has_ended = False
    while not has_ended:
        before: list[bytes] = []
        has_ended = search.run(before.append, stops_in_branch=True)
        yield partial(section, before, None if has_ended else search.hand_over())
