"""Dealing a search's units into lots of about the same size.

Nearly all the work on a stack is in its lowest frame. So a unit that seems larger than a lot is
replaced by its children. Each level down is guessed to be a tenth as large; a lot that turns out
too long comes back, and is divided again.
"""

import heapq

from scp_solver.engine.unit_search import UnitSearch
from scp_solver.runtime import state as cell
from scp_solver.units.unit import Branch, Lot, Unit, Untouched

_MOST_VERTICES = 4096  # a larger matrix takes too long to build for this alone


def divide(
    main: UnitSearch, units: list[Unit], seconds: float, count: int, per_lot: int, budget: float
) -> tuple[Lot, ...]:
    """At most `count` lots, which share the `seconds`. It takes at most about `budget` seconds.

    A lot gets about `per_lot` units, among which the errors of the guesses even out.
    """
    if count == 1 or not units:
        return (Lot(tuple(units), seconds),) if units else ()
    top = min(unit.depth if isinstance(unit, Branch) else 0 for unit in units)
    largest_first = [(-_weight(unit, top), index, unit) for index, unit in enumerate(units)]
    heapq.heapify(largest_first)
    total, made = -sum(each[0] for each in largest_first), len(units)
    state = cell.brief_state(main.parts.state, budget)
    search = main.twin(state)
    while largest_first and -largest_first[0][0] * per_lot * count > total:
        weight, _, unit = largest_first[0]
        children = _children(search, unit, per_lot * count)
        if children == [unit]:
            break
        heapq.heappop(largest_first)
        for child in children:
            heapq.heappush(largest_first, (weight / len(children), made := made + 1, child))
        if state.interrupted or len(children) == 1:
            break
    main.parts.state.cells[cell.NODES] += state.nodes
    return _dealt(sorted(largest_first), count, seconds / total)


def _weight(unit: Unit, top: int) -> float:
    if isinstance(unit, Branch):
        return 0.1 ** min(unit.depth - top, 9)
    return len(unit.parts)


def _children(search: UnitSearch, unit: Unit, count: int) -> list[Unit]:
    if isinstance(unit, Untouched) and len(unit.parts) > 1:
        stride = min(count, len(unit.parts))
        return [Untouched(unit.parts[first::stride]) for first in range(stride)]
    search.take(unit, _MOST_VERTICES)
    return [unit] if search.too_large() else search.unfold()


def _dealt(
    largest_first: list[tuple[float, int, Unit]], count: int, seconds_per_weight: float
) -> tuple[Lot, ...]:
    """Each unit goes to the lot that has least so far."""
    lots: list[tuple[float, int, list[Unit]]] = [(0.0, index, []) for index in range(count)]
    for weight, _, unit in largest_first:
        load, index, units = lots[0]
        units.append(unit)
        heapq.heapreplace(lots, (load - weight, index, units))
    return tuple(Lot(tuple(units), load * seconds_per_weight) for load, _, units in lots if units)
