"""A whole call of a solver in one line."""

from dataclasses import dataclass

import numpy as np

from scp_solver.engine.finder import Finder
from scp_solver.model.layout import Layout
from scp_solver.question import Question
from scp_solver.run import Search
from scp_solver.runtime.state import new_state
from scp_solver.standing import Standing, read_standing
from scp_solver.units.remainder import Remainder
from scp_solver.units.turn import Turn

WHOLE = Turn()


@dataclass(frozen=True, kw_only=True)
class Ended(Standing):
    interrupted: bool
    remainder: Remainder | None


def run(solver, graph, s, state=None, turn=WHOLE, keep=None, **options):
    state = state or new_state(graph.n)
    remainder = Search(Question(solver=solver, s=s, **options), graph).run(state, turn, keep)
    return Ended(**vars(read_standing(state)), interrupted=state.interrupted, remainder=remainder)


def finder_of(solver, graph, s, **options):
    question = Question(solver=solver, s=s, **options)
    return Finder(Layout(graph, question.required), new_state(graph.n), question, WHOLE)


def remainder_of_set(members, n):
    """To start afresh on n vertices from a set."""
    unknown = dict.fromkeys(["initial_size", "reduced_n", "reduced_m", "heuristic_seconds"])
    members, trace = np.sort(np.array(members, np.int32)), ((0.0, len(members), n),)
    return Remainder(members=members, upper_bound=n, nodes=0, seconds=0.0, trace=trace, **unknown)
