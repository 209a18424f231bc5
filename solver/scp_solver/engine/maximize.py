"""The largest set for a goal, by raising the target past each set found."""

from collections.abc import Callable, Iterator

from scp_solver.arrays import Vertices
from scp_solver.engine.finder import Finder
from scp_solver.model.goal import Goal
from scp_solver.runtime import progress


def first_tries(finder: Finder, goal: Goal) -> Iterator[Vertices]:
    """A set that meets the goal, if a short tabu search finds one."""
    techniques = finder.question.techniques
    if techniques.tabu_search:
        # A small graph is soon searched.
        moves = min(techniques.first_moves, finder.graph.n // 16 + 20)
        yield from finder.densest(goal).improve(moves, finder.seed)


def maximize(
    finder: Finder, goal: Goal, known: Vertices, on_bound: Callable[[int], None] | None
) -> Vertices:
    """Publish ever larger sets and return the last. It is a largest if the finder is exhausted."""
    finder.incumbent = tuple(known.tolist())
    for members in finder.sets(goal._replace(target=len(known) + 1), on_bound, grows=True):
        known, finder.incumbent = members, tuple(members.tolist())
        progress.publish(finder.state, known)
        if not finder.state.is_open:
            break
        finder.raise_target(len(known) + 1)
    return known
