"""Run a solver by its name."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import cast

from scp_solver.graph import Graph, from_edges, read_only
from scp_solver.links import links_to
from scp_solver.options import Options
from scp_solver.problems import SOLVERS, problem_of
from scp_solver.result import Listing, Result, read_result
from scp_solver.runtime import progress
from scp_solver.runtime import state as cell
from scp_solver.runtime.jit import announcing_compilation
from scp_solver.runtime.state import RunState, clock_ns, new_state
from scp_solver.standing import begin_run
from scp_solver.units.remainder import Remainder

__all__ = ["Options", "list_largest", "read_result", "run", "warm_up"]


def run(
    name: str,
    graph: Graph,
    s: int,
    state: RunState,
    options: Options,
    keep: Callable[[Remainder], None] | None = None,
) -> Result:
    """Solve on a new state. Call `warm_up` first, or compiling counts against the time limit.

    A tuned solver now and then calls `keep` with a remainder, from which a later run can go on.
    """
    solve = import_module(f"scp_solver.{SOLVERS[name].module}").solve
    others = [keep] if SOLVERS[name].is_tuned else []
    with _running(name, graph, s, state, options) as s:
        remainder = solve(name, read_only(graph), s, state, options, *others)
    return read_result(state, remainder)


def list_largest(
    name: str, graph: Graph, s: int, size: int, limit: int, state: RunState, options: Options
) -> Listing:
    """Up to `limit` different sets of `size` vertices, which must be the proved optimum.

    Like `run`, it needs a new state, and ends at the deadline or on a stop request.
    """
    if not SOLVERS[name].is_tuned:
        raise ValueError(f"{name} cannot list sets")
    list_sets = import_module("scp_solver.engine.listing").list_sets
    with _running(name, graph, s, state, options) as s:
        return cast(Listing, list_sets(name, read_only(graph), s, size, limit, state, options))


@contextmanager
def _running(name: str, graph: Graph, s: int, state: RunState, options: Options) -> Iterator[int]:
    """Check the call and run the clock. Yields the s to use."""
    problem = problem_of(name)
    if s < problem.smallest_s:
        raise ValueError(f"s must be at least {problem.smallest_s}, not {s}")
    if options.required and not SOLVERS[name].is_tuned:
        raise ValueError(f"{name} cannot be given required vertices")
    if options.turn.start and not SOLVERS[name].is_tuned:
        raise ValueError(f"{name} cannot continue a search")
    if not all(0 <= vertex < graph.n for vertex in options.required):
        raise ValueError("a required vertex is not in the graph")
    begin_run(state, options)
    try:
        # A larger s allows nothing more, and would not fit a machine word.
        yield min(s, max(problem.allowance(graph.n), 1))
    finally:
        state.cells[cell.ENDED_NS] = clock_ns()


def warm_up(name: str, on_compile: Callable[[], None] | None = None) -> None:
    """Load the solver and its verifier, first compiling them if this machine has not yet."""
    # A dense graph and a sparse one whose first solutions are not provably best: every phase runs.
    dense = from_edges(6, [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 0), (0, 3)])
    sparse = from_edges(24, [(vertex, (vertex + 1) % 24) for vertex in range(24)])
    runs = [(dense, 3, Options()), (sparse, 3, Options())]
    if SOLVERS[name].is_tuned:
        runs += [(dense, 3, Options(required=(0,))), (sparse, 2, Options())]
    with announcing_compilation(on_compile):
        for graph, s, options in runs:
            result = run(name, graph, s, new_state(graph.n), options)
            problem_of(name).accepts(graph, result.members, s)
        progress.expired(new_state(0))  # only longer searches reach these two
        links_to(read_only(dense), dense.neighbors[:1].copy())
