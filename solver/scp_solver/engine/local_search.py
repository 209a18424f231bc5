"""The tabu search's spells in a search. The farther off a proof is, the longer they are."""

import math
from collections.abc import Iterator

from scp_solver.arrays import Vertices
from scp_solver.engine.unit_search import UnitSearch
from scp_solver.question import Question
from scp_solver.units.turn import WORK_PER_SECOND, Turn
from scp_solver.units.unit import Branch, Unit

_CANDIDATES_PER_BRANCH = 8  # of those that a node can spare


class LocalSearch:
    """It works on units like those of `main`, on matrices of its own."""

    def __init__(
        self, main: UnitSearch, question: Question, turn: Turn, has_one_part: bool
    ) -> None:
        self._main, self._techniques = main, question.techniques
        self._seed = turn.seed_from(question.seed)
        # One part is loaded only once, so it can be larger.
        self._most_vertices = question.techniques.survey_vertices * (1 + has_one_part)
        self._searches: dict[bool, UnitSearch] = {}  # by whether it swaps
        self._spells, start = 0, turn.start
        self._earlier = start.searched_seconds * WORK_PER_SECOND if start else 0.0
        if turn.is_split:  # the other workers' turns count as done
            self._earlier += (turn.workers - 1) * turn.seconds * WORK_PER_SECOND
        self._elsewhere = turn.seconds_elsewhere * WORK_PER_SECOND
        self._left, self._work_at_look = 0.0, question.techniques.first_look_work
        self._frames: set[Unit] = set()
        self.extra_work = 0.0
        """What its spells have had beyond their least share, in the search's work."""

    def brief_spell(self, unit: Unit, work: int) -> Iterator[Vertices]:
        return self._improve(unit, work, 0.0, swaps=False)

    def spell(self, unit: Unit, work: int) -> Iterator[Vertices]:
        """Its share falls as the search goes on, so that a proof takes little longer."""
        techniques, self._spells = self._techniques, self._spells + 1
        if self._main.work >= self._work_at_look:
            self._look_ahead()
        left_over_done = (self._left + self._elsewhere) / max(self._earlier + self._main.work, 1)
        extra = work * min(left_over_done * techniques.tabu_share, techniques.most_tabu_ratio)
        self.extra_work += extra
        swaps = self._spells % (1 + self._techniques.swapping_turns) > 0
        return self._improve(unit, work, extra * self._main.microseconds_per_work, swaps)

    def _look_ahead(self) -> None:
        """A frame that has not changed since the last look has more branches as dear as this one.

        The guess is far rougher than `engine.estimate`, but costs nothing and reads no clock.
        """
        main, frames = self._main, set(self._main.left())
        spare = [
            each.size - main.parts.goal.target
            for each in frames & self._frames
            if isinstance(each, Branch)
        ]
        levels = sum(math.log(max(each / _CANDIDATES_PER_BRANCH, 1)) for each in spare)
        self._left = main.work / 2 * math.exp(min(levels, 60))
        self._frames, self._work_at_look = frames, 2 * main.work

    def _improve(
        self, unit: Unit, work: int, microseconds: float, swaps: bool
    ) -> Iterator[Vertices]:
        if not self._techniques.tabu_search:
            return iter(())
        search = self._searches[swaps] = self._searches.get(swaps) or self._main.twin()
        if unit != search.unit:
            search.take(unit, self._most_vertices)
        moves = 1 + work // max(self._techniques.work_per_move * search.words, 1)
        moves += int(microseconds / (0.25 + 0.04 * search.words))  # the time of one move
        return search.improve(moves, self._seed, swaps)
