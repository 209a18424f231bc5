"""How long the units that are left will take, from a sample of them and of their trees."""

import time
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scp_solver.engine.unit_search import UnitSearch
from scp_solver.runtime.state import RunState, brief_state
from scp_solver.subproblems import sampling
from scp_solver.units.unit import Branch, Unit, Untouched

_MOST_VERTICES = 4096  # of a sampled part
_MOST_SECONDS = 1e30
_FIRST_PER_LEVEL, _LEAST_PER_LEVEL = 1.0, 4.0
_PARTS_PER_UNIT = 8  # most parts that have not been surveyed are ruled out at once


class Needed(NamedTuple):
    seconds: float
    is_complete: bool
    """Otherwise the sample ran out of time, and the units need more, perhaps far more."""


def seconds_needed(
    main: UnitSearch, units: list[Unit], seconds_per_work: float, budget: float, limit: float
) -> Needed:
    """It takes about `budget` seconds, or what the smallest sample needs, up to `limit`.

    A first, thin sample sizes the levels, and tells how large the second can be.
    """

    def needed(per_level: float, seconds: float) -> Needed:
        state = brief_state(main.parts.state, seconds)
        work = _sampled_work(main, state, units, sample, per_level)
        seconds = work * seconds_per_work + sample[0, sampling.LOADING_NS] / 1e9
        return Needed(min(float(seconds), _MOST_SECONDS), not state.interrupted)

    sample, started = np.zeros((_MOST_VERTICES + 2, sampling.COLUMNS)), time.perf_counter()
    first = needed(_FIRST_PER_LEVEL, limit)
    spent = time.perf_counter() - started
    if 2 * spent > limit:
        return first
    sample[1:, sampling.EXPECTED], sample[1:, sampling.SEEN] = sample[1:, sampling.SEEN], 0
    second = needed(max(4 * _FIRST_PER_LEVEL * budget / spent, _LEAST_PER_LEVEL), limit - spent)
    return second if second.is_complete else first._replace(seconds=max(first, second).seconds)


def _sampled_work(
    main: UnitSearch, state: RunState, units: list[Unit], sample: sampling.Sample, per_level: float
) -> float:
    search = main.twin(state)
    chance = np.random.default_rng([main.parts.state.nodes, round(per_level)])
    sample[0], sample[0, sampling.PER_LEVEL] = 0, per_level
    sample[1:, sampling.DUE] = chance.random(len(sample) - 1)
    for unit, weight in _some_of(units, max(round(per_level), 4), chance):
        if state.interrupted:
            break
        depth = min(unit.depth, _MOST_VERTICES) if isinstance(unit, Branch) else 0
        sample[[1, depth + 1], sampling.WEIGHT] = weight
        sample[[1, depth + 1], sampling.IS_NEW] = 0
        if isinstance(unit, Branch):
            started = time.perf_counter_ns()
            search.take(unit, _MOST_VERTICES)
            sample[0, sampling.LOADING_NS] += weight * (time.perf_counter_ns() - started)
        else:
            search.begin_parts(unit.parts, _MOST_VERTICES)
        for _ in search.sets(1, sample):
            pass
    return float(sample[0, sampling.WORK])


def _some_of(
    units: list[Unit], count: int, chance: "np.random.Generator"
) -> Iterator[tuple[Unit, float]]:
    """About `count` units of each kind and depth, each with the number that it stands for."""
    strata: dict[int, list[Unit]] = defaultdict(list)
    for unit in units:
        strata[unit.depth if isinstance(unit, Branch) else -1 - unit.is_hard].append(unit)
    for _, stratum in sorted(strata.items()):  # the largest first, in case time runs out
        stride = -(-len(stratum) // count)
        for unit in stratum[chance.integers(stride) :: stride]:
            if isinstance(unit, Branch):
                yield unit, stride
                continue
            parts = unit.parts
            while parts:  # the first are far the dearest, so each stretch is four times the last
                length = max(_PARTS_PER_UNIT * count, 3 * (len(unit.parts) - len(parts)))
                stretch, parts = parts[:length], parts[length:]
                skip = -(-len(stretch) // (_PARTS_PER_UNIT * count))
                yield Untouched(stretch[chance.integers(skip) :: skip]), stride * skip
