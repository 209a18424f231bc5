"""What one run is asked to do."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from scp_ray.errors import InputError
from scp_ray.graphs.read.options import DETECT, ReadOptions
from scp_ray.messages import unknown_name
from scp_ray.quantities import DEFAULT_CERTIFICATE_BYTES
from scp_ray.run.outside.declaration import OutsideSolver
from scp_solver.graph import Graph
from scp_solver.problems import (
    DEFAULT_SOLVER,
    PROBLEMS,
    SOLVERS,
    Ability,
    Problem,
    fingerprint,
    problem_of,
)
from scp_solver.question import Question


@dataclass(frozen=True, kw_only=True)
class Request(Question):
    """A solver's question, and what is done around its search. The seed also renumbers."""

    excluded: tuple[int, ...] = ()
    """Vertices that the solver does not get to see."""
    initial: tuple[int, ...] = ()
    """A set to start from if it passes the verifier, numbered as the solver sees the graph."""
    certificate: Path | None = None
    certificate_limit: int = DEFAULT_CERTIFICATE_BYTES

    # Of `solve`
    top: int = 1
    """The most answers to give. They share no vertex but the required ones."""
    ties: int | None = None
    """An answer is every largest set, up to this many, rather than one."""
    checkpoint: Path | None = None

    # Of a sweep
    reading: ReadOptions = DETECT
    memory_limit: int | None = None
    outside: OutsideSolver | None = None
    """The program behind `solver`, unless that is built in."""
    parameters: Mapping[str, str] = field(default_factory=dict)
    """The point of a grid that `techniques` or `outside` were set to, for the record."""
    split: bool = False
    certify: bool = False
    clock: str = "wall"
    """What `seconds` measures: "wall" or "cpu" time."""
    budget: float | None = None
    """The CPU time that it shares with other runs. `seconds` is then only its part so far."""

    def __post_init__(self) -> None:
        problem = self.problem
        if self.s < (least := problem.smallest_s):
            raise InputError(
                f"s must be at least {least} for the {problem.name} problem, not {self.s}"
            )
        for is_asked, ability, deed in (
            (self.required, Ability.CONTAIN, "be given vertices to contain"),
            (self.threads > 1, Ability.THREADS, "use several threads"),
            (self.ties, Ability.LIST, "list every largest set"),
            (self.checkpoint, Ability.CONTINUE, "keep a checkpoint"),
        ):
            if is_asked and not self.can(ability):
                raise InputError(f"{self.solver} cannot {deed}; {problem.default_solver} can")

    def can(self, ability: Ability) -> bool:
        return not self.outside and ability in SOLVERS[self.solver].abilities

    def accepts(self, graph: Graph, members: Sequence[int]) -> bool:
        """Whether they are a set, and hold the required vertices."""
        return set(self.required) <= set(members) and self.problem.accepts(graph, members, self.s)

    @property
    def is_continuable(self) -> bool:
        """Whether its search can be stopped, saved and split."""
        return self.can(Ability.CONTINUE) and not self.heuristic_only

    @property
    def problem(self) -> Problem:
        return PROBLEMS[self.outside.problem] if self.outside else problem_of(self.solver)

    @property
    def cpus(self) -> int:
        return (self.outside.cpus if self.outside else None) or self.threads

    @property
    def fingerprint(self) -> str:
        """Of the code that this process would run."""
        return self.outside.fingerprint if self.outside else fingerprint(self.solver)


def choose_solvers(
    problem: str | None, names: Iterable[str], outside: Mapping[str, OutsideSolver] | None = None
) -> tuple[str, ...]:
    """The named solvers in their order, or else the default one of `problem`.

    A solver implies its problem, so one that contradicts `problem` is refused.
    """
    if problem is not None and str(problem).lower() not in PROBLEMS:
        raise InputError(unknown_name("problem", str(problem), PROBLEMS))
    wanted = PROBLEMS[problem.lower()] if problem else problem_of(DEFAULT_SOLVER)
    if not (chosen := tuple(dict.fromkeys(names))):
        return (wanted.default_solver,)
    solves = {name: problem_of(name).name for name in SOLVERS}
    solves |= {name: declared.problem for name, declared in (outside or {}).items()}
    for name in chosen:
        if name not in solves:
            raise InputError(unknown_name("solver", name, solves))
        if problem and solves[name] != wanted.name:
            raise InputError(
                f"the solver {name} is for the {solves[name]} problem, not for {wanted.name}; "
                "name only the problem, or only the solver"
            )
    return chosen
