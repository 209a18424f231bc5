"""How long the units that are left will take, from a sample of them and of their trees."""

import random
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scp_solver.engine import sampling
from scp_solver.engine.schedule import Schedule
from scp_solver.runtime.state import brief_state
from scp_solver.units.unit import Branch, Unit, Untouched

_MOST_VERTICES = 4096  # of a sampled part
_MOST_SECONDS = 1e30
_FIRST_PER_LEVEL, _LEAST_PER_LEVEL = 1.0, 8.0
_PARTS_PER_UNIT = 8  # most parts that have not been surveyed are ruled out at once


def seconds_needed(schedule: Schedule, units: list[Unit], budget: float) -> float:
    """It takes about `budget` seconds, or the few milliseconds that the smallest sample needs.

    A first, thin sample sizes the levels, and tells how large the second can be.
    """
    sample, started = np.zeros((_MOST_VERTICES + 2, 4)), time.perf_counter()
    first, _ = _run(schedule, units, sample, _FIRST_PER_LEVEL, 2 * budget)
    per_level = max(
        4 * _FIRST_PER_LEVEL * budget / (time.perf_counter() - started), _LEAST_PER_LEVEL
    )
    sample[1:, sampling.EXPECTED], sample[1:, sampling.SEEN] = sample[1:, sampling.SEEN], 0
    second, is_whole = _run(schedule, units, sample, per_level, 4 * budget)
    return min(second if is_whole else max(first, second), _MOST_SECONDS)


def _run(
    schedule: Schedule, units: list[Unit], sample: sampling.Sample, per_level: float, limit: float
) -> tuple[float, bool]:
    """The estimate, and whether the sample came to its end in time."""
    state = brief_state(schedule.parts.state, max(limit, 0.02))
    search = schedule.searcher(replace(schedule.parts, state=state))
    chance = random.Random(schedule.parts.state.nodes + round(per_level))
    sample[0] = 0, 0, per_level, chance.randrange(1, 1 << 30)
    for unit, weight in _some_of(units, max(round(per_level), 4), chance):
        depth = min(unit.depth, _MOST_VERTICES) if isinstance(unit, Branch) else 0
        sample[[1, depth + 1], sampling.WEIGHT] = weight
        if isinstance(unit, Branch):
            started = time.perf_counter_ns()
            search.take(unit, _MOST_VERTICES)
            sample[0, sampling.LOADING_NS] += weight * (time.perf_counter_ns() - started)
        else:
            search.begin_parts(unit.parts, _MOST_VERTICES)
        for _ in search.sets(1, sample):
            pass
    work, loading_ns = sample[0, [sampling.WORK, sampling.LOADING_NS]].tolist()
    return work * schedule.seconds_per_work + loading_ns / 1e9, not state.interrupted


def _some_of(units: list[Unit], count: int, chance: random.Random) -> Iterator[tuple[Unit, float]]:
    """About `count` units of each kind and depth, each with the number that it stands for."""
    strata: dict[int, list[Unit]] = defaultdict(list)
    for unit in units:
        strata[unit.depth if isinstance(unit, Branch) else -1 - unit.is_hard].append(unit)
    for stratum in strata.values():
        stride = -(-len(stratum) // count)
        for unit in stratum[chance.randrange(stride) :: stride]:
            if isinstance(unit, Branch):
                yield unit, stride
                continue
            parts = unit.parts
            while parts:  # the first are far the dearest, so each stretch is four times the last
                length = max(_PARTS_PER_UNIT * count, 3 * (len(unit.parts) - len(parts)))
                stretch, parts = parts[:length], parts[length:]
                skip = -(-len(stretch) // (_PARTS_PER_UNIT * count))
                yield Untouched(stretch[chance.randrange(skip) :: skip]), stride * skip
