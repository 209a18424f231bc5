"""How long the units that are left will take, from a sample of them and of their trees."""

import math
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
THIN, AMPLE = 8, 32
_SPREADS = {1: math.inf, THIN: 30.0, AMPLE: 5.0, 128: 4.0, 512: 4.0}
"""By nodes on each level. A thinner sample often dies out above the levels that hold the work."""
_WIDEST_SPREAD = 100.0
_PARTS_PER_UNIT = 8  # most parts that have not been surveyed are ruled out at once


class Needed(NamedTuple):
    seconds: float
    spread: float
    """Infinite if no sample supports it: then the units may need far more."""


def seconds_needed(
    main: UnitSearch,
    units: list[Unit],
    seconds_per_work: float,
    budget: float,
    limit: float,
    least: int = AMPLE,
) -> Needed:
    """It takes about `budget` seconds, or what the `least` sample needs, up to `limit`.

    Each sample sizes the levels for a larger one. Where the last two differ, so may the truth.
    """
    state, started = brief_state(main.parts.state, limit), time.perf_counter()
    sample, needed = np.zeros((_MOST_VERTICES + 2, sampling.COLUMNS)), Needed(0.0, math.inf)
    for per_level, spread in _SPREADS.items():
        is_enough = per_level > least and (least == THIN or needed.spread < math.inf)
        if is_enough and 3 * (time.perf_counter() - started) > budget:
            break
        work = _sampled_work(main, state, units, sample, per_level)
        seconds = work * seconds_per_work + sample[0, sampling.LOADING_NS] / 1e9
        seconds = min(float(seconds), _MOST_SECONDS)
        if state.interrupted and seconds <= needed.seconds:
            break
        low, high = sorted((seconds, needed.seconds))
        spread = max(spread, needed.spread if state.interrupted else 0, high / max(low, 1e-9))
        needed = Needed(seconds, spread if spread <= _WIDEST_SPREAD else math.inf)
        if state.interrupted:
            break
        sample[1:, sampling.EXPECTED], sample[1:, sampling.SEEN] = sample[1:, sampling.SEEN], 0
    return needed


def _sampled_work(
    main: UnitSearch, state: RunState, units: list[Unit], sample: sampling.Sample, per_level: int
) -> float:
    search = main.twin(state)
    chance = np.random.default_rng([main.parts.state.nodes, per_level])
    sample[0], sample[0, sampling.PER_LEVEL] = 0, per_level
    sample[1:, sampling.DUE] = chance.random(len(sample) - 1)
    for unit, weight in _some_of(units, max(per_level, 4), chance):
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
