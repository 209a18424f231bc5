"""Running a search in pieces, as unkindly as the interface allows."""

from dataclasses import replace

import numpy as np

from scp_solver.question import Question
from scp_solver.run import Search
from scp_solver.runtime import progress
from scp_solver.runtime.state import new_state
from scp_solver.standing import read_standing
from scp_solver.techniques import Techniques
from scp_solver.units.encoding import from_bytes, to_bytes
from scp_solver.units.ledger import Ledger
from scp_solver.units.turn import Turn
from scp_solver.units.unit import Lot
from tests.solver.engine.harness import BALLS, ONE_MATRIX, PAUSING
from tests.solver.running import run

MODES = [BALLS, ONE_MATRIX, PAUSING, replace(PAUSING, matrix_density=0), Techniques(survey_work=1)]
STEPPING = [replace(mode, survey_work=2) for mode in MODES]


def one_short_of(size, graph, s, solver, techniques):
    """A remainder that knows a set of size - 1 and the bound, so that one set decides the run."""
    state = new_state(graph.n)
    progress.publish(state, np.arange(size - 1, dtype=np.int32))  # only its size matters
    progress.prove_bound(state, size)
    return run(solver, graph, s, state, nodes=0, techniques=techniques).remainder


def reshuffled(remainder, rng):
    """Through bytes, and with its units in another order and other lots."""
    remainder = from_bytes(to_bytes(remainder))
    if not remainder.frontier:
        return remainder
    units = remainder.frontier.units
    rng.shuffle(units)
    count = rng.randint(1, 4)
    lots = tuple(Lot(tuple(units[first::count])) for first in range(min(count, len(units))))
    return replace(remainder, frontier=replace(remainder.frontier, lots=lots))


def in_sittings(solver, graph, s, rng, start=None, alter=reshuffled, most=60, **options):
    """Stop at random nodes, and go on. Yields each result; the last has no remainder, unless
    there were `most`."""
    for sitting in range(most):
        nodes = (start.nodes if start else 0) + rng.randint(1, 3 + sitting**2)
        result = run(solver, graph, s, nodes=nodes, turn=Turn(start), **options)
        yield result
        if not result.remainder:
            return
        start = alter(result.remainder, rng)


def split(solver, graph, s, rng, start=None, most=400, **options):
    """Lend turns that end at once, lose some, settle the others in any order, and now and then
    lose everything but a checkpoint. Returns the last standing, or None after `most` turns, and the
    turns that were taken."""
    ledger, out, taken = Ledger(start, float("inf")), [], []
    workers = [Search(Question(solver=solver, s=s, **options), graph) for _ in range(2)]
    while len(taken) < most:
        while len(out) < 4 and (turn := ledger.lend(4, 0.0)):
            out.append(turn)
        turn, chance = out.pop(rng.randrange(len(out))), rng.random()
        if chance < 0.1:
            ledger.take_back(turn)
        elif chance < 0.15 and (saved := ledger.remainder(0.0)):
            ledger, out = Ledger(reshuffled(saved, rng), float("inf")), []
        else:
            taken.append(turn)
            brief = replace(turn, seconds=0.0 if len(taken) < most // 8 else 0.002)
            left = rng.choice(workers).run(state := new_state(graph.n), brief)
            if ledger.settle(turn, left):
                return read_standing(state), taken
    return None, taken
