"""The problems, each with its verifier and its solvers.

Modules are given by name, so that importing this one loads neither numba nor a solver.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Flag, auto
from functools import cache
from importlib import import_module

from scp_solver.arrays import Members
from scp_solver.graph import Graph
from scp_solver.runtime.source_digest import source_digest


class Ability(Flag):
    """What a solver can do beyond finding one largest set."""

    CONTAIN = auto()
    """Take required vertices."""
    CONNECT = auto()
    """Keep to connected sets."""
    THREADS = auto()
    CONTINUE = auto()
    """Save, continue and split a search."""
    LIST = auto()
    CERTIFY = auto()
    """Have the optima of a sweep certified. The prover is as fast as such a solver."""
    TUNE = auto()
    """Heed a seed and techniques."""


@dataclass(frozen=True)
class Solver:
    """`module` has `solve(question, graph, state)`; or, if the solver can continue, an `Engine`."""

    module: str
    summary: str
    abilities: Ability = Ability(0)  # noqa: RUF009


def _tuned(sets: str) -> Solver:
    return Solver("engine.turns", f"the tuned solver for {sets}", ~Ability(0))


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A kind of relaxed clique. Every subset of such a set is one too."""

    name: str
    """`rule_sets.family` has its rules under this."""
    noun: str
    """What a set is called, after its "s-"."""
    verifier: str
    """The function of `checking.verifier` that tests the definition."""
    allowance: Callable[[int], int]
    """For a number of vertices, the least s at which they need no edge at all."""
    smallest_s: int = 1
    solvers: Mapping[str, Solver]
    """The first is the default."""

    @property
    def default_solver(self) -> str:
        return next(iter(self.solvers))

    def accepts(self, graph: Graph, members: Members, s: int, connected: bool = False) -> bool:
        """Whether `members` are distinct vertices of `graph` that meet the definition."""
        verifier = import_module("scp_solver.checking.verifier")
        group = verifier.group_of(graph, members)
        if group is None or (connected and not verifier.is_connected(group)):
            return False
        return bool(getattr(verifier, self.verifier)(group, s))


BUNDLE = Problem(
    name="bundle",
    noun="bundle",
    verifier="is_bundle",
    allowance=lambda size: size,
    solvers={
        "scp-plus": _tuned("s-bundles"),
        "scp": Solver("baselines.scp.solve", "the paper's Algorithms 1-4"),
        "scp-no-pre": Solver("baselines.scp.solve", "SCP without preprocessing"),
        "scp-no-walk": Solver("baselines.scp.solve", "SCP with a greedy first solution"),
        "scp-color": Solver("baselines.scp.solve", "SCP with the colour bound"),
        "scp-no-expand": Solver("baselines.scp.solve", "SCP that grows s-components from nothing"),
        "scp-distance": Solver("baselines.scp.solve", "SCP with MSB's distance rule"),
        "msb": Solver("baselines.scp.solve", "the MSB baseline"),
        "rds": Solver("baselines.scp.solve", "the Russian doll search baseline"),
    },
)
PLEX = Problem(
    name="plex",
    noun="plex",
    verifier="is_plex",
    allowance=lambda size: size,
    solvers={"plex-plus": _tuned("s-plexes")},
)
DEFECTIVE = Problem(
    name="defective",
    noun="defective clique",
    verifier="is_defective_clique",
    smallest_s=0,
    allowance=lambda size: size * (size - 1) // 2,
    solvers={
        "defective-plus": _tuned("s-defective cliques"),
        "kdbb": Solver("baselines.kdbb.solve", "KDBB, for s-defective cliques"),
        "kdbb-walk": Solver("baselines.kdbb.solve", "KDBB with the random-walk lower bound"),
    },
)

PROBLEMS = {problem.name: problem for problem in (BUNDLE, PLEX, DEFECTIVE)}
SOLVERS = {name: each for problem in PROBLEMS.values() for name, each in problem.solvers.items()}
DEFAULT_SOLVER = BUNDLE.default_solver


@cache
def problem_of(solver: str) -> Problem:
    return next(problem for problem in PROBLEMS.values() if solver in problem.solvers)


def fingerprint(solver: str) -> str:
    """A digest of all the source that the solver can run."""
    modules = ["run", SOLVERS[solver].module, "units.encoding"]
    if Ability.LIST in SOLVERS[solver].abilities:
        modules += ["listing", "engine.each", "engine.ranking", "engine.warming"]
    return source_digest(*(f"scp_solver.{each}" for each in modules))
