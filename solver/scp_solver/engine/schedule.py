"""The order in which a search's units are run, and how the work is shared with the heuristics.

Effort is counted in work, so a run that is not split always takes the same course.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Vertices
from scp_solver.engine.early_bound import EarlyBound
from scp_solver.engine.local_search import LocalSearch
from scp_solver.engine.unit_search import UnitSearch
from scp_solver.graph import Graph
from scp_solver.question import Question
from scp_solver.subproblems.parts import Parts
from scp_solver.subproblems.subproblem import STEP_WORK, Subproblem
from scp_solver.units.remainder import Aim, Frontier, Phase
from scp_solver.units.turn import WORK_PER_SECOND, Turn
from scp_solver.units.unit import Unit, Untouched

_LONGEST_INTERVAL = 1 << 19  # between two spells of the tabu search; under a second
_FEWEST_STEPS, _LONGEST_STEP_SECONDS = 4, 0.04
_FEWEST_SURVEYED, _MOST_SURVEYED = 256, 1 << 14  # parts between two pauses
_FEWEST_SURVEYED_IN_A_TURN = 16  # as other cores may be waiting for the rest


class Hooks(NamedTuple):
    on_pause: Callable[[], None] = lambda: None
    """Called every few milliseconds, at a point from which the search could be continued."""
    on_work: Callable[[Subproblem, int], None] = lambda *_: None
    on_hard: Callable[[Parts, int, int], Iterator[Vertices]] = lambda *_: iter(())
    """Called whenever the work has doubled. It may find sets, and give the parts a thinner core."""
    on_bound: Callable[[int], None] | None = None
    """Is told of sizes that no set in the units exceeds."""


class Schedule:
    """One run through the units of a search. `roots` has the root of each part."""

    def __init__(
        self,
        graph: Graph,
        parts: Parts,
        roots: Vertices,
        frontier: Frontier,
        question: Question,
        turn: Turn,
        hooks: Hooks,
    ) -> None:
        self.parts, self._goal_at_start = parts, parts.goal
        self._roots, self._frontier, self._hooks = roots, frontier, hooks
        self._techniques, self.main = question.techniques, UnitSearch(parts, graph, roots)
        self._local = LocalSearch(self.main, question, turn, has_one_part=len(roots) == 1)
        self._unsurveyed: deque[range] = deque()
        self._waiting: deque[Unit] = deque()
        for unit in frontier.units:
            if isinstance(unit, Untouched) and not unit.is_hard:
                # The last parts of a looser goal's core hold no set.
                if parts_left := unit.parts[: _count_below(unit.parts, len(roots))]:
                    self._unsurveyed.append(parts_left)
            elif unit.part < len(roots) or frontier.phase is Phase.PIECES:
                self._waiting.append(unit)
        self._too_large = list(frontier.too_large)
        self._early_bound = EarlyBound(parts, roots, question.techniques, hooks.on_pause)
        self._work_at_hardening = question.techniques.first_hardening_work
        self._tabu_spells = self._work_at_tabu = self._parts_begun = 0
        self._work_at_bounding = question.techniques.first_bounding_work
        self._timed_work, self._timed_seconds = 0, 0.0
        # Threads wait for the interpreter at every step, so turns take long ones, by the clock.
        self._step_seconds = min(turn.seconds / 8, _LONGEST_STEP_SECONDS) if turn.is_split else 0
        self._fewest_surveyed = _FEWEST_SURVEYED_IN_A_TURN if turn.is_split else _FEWEST_SURVEYED

    @property
    def exhausted(self) -> bool:
        """Whether `sets` ran to its end, and proved that there are no others."""
        return not (self.has_units or self._too_large) and self.parts.state.is_open

    @property
    def has_units(self) -> bool:
        return bool(self._unsurveyed or self._waiting or self.main.unit)

    @property
    def seconds_per_work(self) -> float:
        """As measured so far, with the tabu search's share."""
        return self._timed_seconds / self._timed_work if self._timed_work else 1 / WORK_PER_SECOND

    def left(self) -> Frontier:
        """The search as it would go on from here."""
        main, goal = self.main, self._goal_at_start
        units = [*main.left(), *self._waiting, *map(Untouched, self._unsurveyed)]
        # Where pieces have met a goal, what is known of them says nothing of a larger one.
        target = goal.target if self._frontier.phase is Phase.PIECES else self.parts.goal.target
        aim = Aim(goal.s, target, goal.missing)
        frontier = Frontier.of(aim, self._frontier.phase, self._frontier.grows, units)
        return replace(frontier, too_large=(*self._too_large, *main.too_large()))

    def sets(self) -> Iterator[Vertices]:
        """A set may come more than once, unless the goal has since been made stricter."""
        while self._goes_on():
            yield from self._survey()
            yield from self._search_in_full()
            # A higher target shrinks the balls, so that those cut short may now fit.
            again = {part for part, target in self._too_large if target < self.parts.goal.target}
            if self.has_units or not again or self._frontier.phase is Phase.PIECES:
                return
            self._too_large = [each for each in self._too_large if each[0] not in again]
            self._waiting.extend(map(Untouched.hard, sorted(again & set(range(len(self._roots))))))

    def lower_the_bound(self, work: int) -> None:
        """Look for a size that is cheap to rule out, so that a timeout leaves a useful bound."""
        if self._hooks.on_bound:
            frontier, is_open = self.left(), np.zeros(len(self._roots), bool)
            for unit in frontier.units + [Untouched.hard(part) for part, _ in frontier.too_large]:
                parts = (unit if isinstance(unit, Untouched) else Untouched.hard(unit.part)).parts
                is_open[parts.start : parts.stop : parts.step] = True
            self._hooks.on_bound(self._early_bound.lower(np.flatnonzero(is_open), work))

    @property
    def _all_work(self) -> int:
        """What the bounds have their share of, so that the tabu search takes none of their time."""
        return self.main.work + int(self._local.extra_work)

    def _goes_on(self) -> bool:
        is_outdated = (
            self._frontier.phase is Phase.PIECES and self.parts.goal is not self._goal_at_start
        )
        return self.parts.state.is_open and not is_outdated

    def _survey(self) -> Iterator[Vertices]:
        """Try each part briefly, so that no hard one is begun with a poor set."""
        main, work = self.main, self._techniques.survey_work
        goal, known, surveyed, is_cut_short = self.parts.goal, len(self._waiting), 0, False
        while self._unsurveyed and self._goes_on():
            growth = 4 if main.work < STEP_WORK else 0.5  # the first parts are the dearest
            most = min(max(int(growth * surveyed), self._fewest_surveyed), _MOST_SURVEYED)
            batch = self._unsurveyed[0][:most]
            main.begin_parts(batch, self._techniques.survey_vertices)
            yield from main.sets(work)
            done, hard = len(batch) - len(main.roots), main.parts_cut_short()
            is_cut_short |= bool(hard)
            if len(main.roots) and self._goes_on():
                hard.append(batch[done])
                done += 1
                yield from self._local.brief_spell(Untouched.hard(hard[-1]), work)
            self._waiting.extend(map(Untouched.hard, hard))
            surveyed, self._parts_begun = surveyed + done, self._parts_begun + done
            if rest := self._unsurveyed.popleft()[done:]:
                self._unsurveyed.appendleft(rest)
            if not self._unsurveyed:
                hard = sorted(self._waiting.pop().part for _ in range(len(self._waiting) - known))
                if is_cut_short and self.parts.goal is not goal:  # they may be easy by now
                    self._unsurveyed.extend(range(part, part + 1) for part in hard)
                    goal, is_cut_short = self.parts.goal, False
                else:
                    self._waiting.extend(map(Untouched.hard, hard))
            yield from self._harden_if_due()
            self._lower_the_bound_if_due()
            self._hooks.on_pause()

    def _search_in_full(self) -> Iterator[Vertices]:
        main, steps, worth_pausing_at, pace = self.main, 0, 0.0, 0.0
        while (main.unit or self._waiting) and self._goes_on():
            started, before, all_before = time.perf_counter(), main.work, self._all_work
            if not main.unit:
                main.take(self._waiting.popleft(), self._techniques.most_vertices)
                self._parts_begun += 1
                steps, worth_pausing_at = 0, started + 3 * (time.perf_counter() - started)
            interval = max(self._techniques.survey_work, min(before // 16, _LONGEST_INTERVAL), 1)
            step = max(min(interval, STEP_WORK), int(self._step_seconds * pace))
            for members in main.sets(step):
                yield members
                if not self._goes_on():
                    return
            if not len(main.roots):
                self._too_large += main.too_large()
                main.unit = None
            yield from self._give_tabu_a_spell(max(interval, step))
            yield from self._harden_if_due()
            self._lower_the_bound_if_due()
            self._timed_work += self._all_work - all_before
            self._timed_seconds += (seconds := time.perf_counter() - started)
            pace = (main.work - before) / seconds  # the tabu search can take most of a step
            self._hooks.on_work(main, self._all_work - all_before)
            # Turns that ended any sooner could spend all their time on loading one unit.
            steps += 1
            if not main.unit or (steps >= _FEWEST_STEPS and started >= worth_pausing_at):
                self._hooks.on_pause()

    def _lower_the_bound_if_due(self) -> None:
        if self._all_work >= self._work_at_bounding and self._goes_on():
            # A part that is too hard begins again at each try, so a single one gets fewer tries.
            growth = 4 if len(self._roots) == 1 else 1.25
            while self._work_at_bounding <= self._all_work:
                self._work_at_bounding = int(self._work_at_bounding * growth) + 1
            self.lower_the_bound(int(self._all_work * (1 - 1 / growth)) // 12)

    def _harden_if_due(self) -> Iterator[Vertices]:
        main, core = self.main, self.parts.core
        is_due = main.work >= max(self._work_at_hardening, len(core.names) // 8)
        if not (is_due and self.has_units) or self._frontier.phase is Phase.PIECES:
            return
        self._work_at_hardening = 2 * main.work
        balls = self._parts_begun if len(self._roots) > 1 else 0
        yield from self._hooks.on_hard(self.parts, main.work, balls)
        if main.unit and 8 * len(self.parts.core.neighbors) < 7 * len(core.neighbors):
            self._too_large += main.too_large()
            self._waiting.extendleft(reversed(main.left()))  # to be loaded from the thinner core
            main.unit = None

    def _give_tabu_a_spell(self, interval: int) -> Iterator[Vertices]:
        main = self.main
        if main.work - self._work_at_tabu < interval or not self.has_units:
            return iter(())
        self._work_at_tabu = main.work
        self._tabu_spells += 1
        choices = len(self._waiting) + bool(main.unit)
        chosen = self._tabu_spells * 7919 % choices - bool(main.unit)  # a prime visits them all
        unit = main.unit if main.unit and chosen < 0 else self._waiting[chosen]
        is_in_a_part = unit.part < len(self._roots)
        return self._local.spell(Untouched.hard(unit.part) if is_in_a_part else unit, interval)


def _count_below(numbers: range, limit: int) -> int:
    return len(range(numbers.start, min(numbers.stop, limit), numbers.step))
