"""What one run is asked to do."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from scp_ray.errors import InputError
from scp_ray.messages import unknown_name
from scp_ray.run.outside.declaration import OutsideSolver
from scp_solver.options import Options
from scp_solver.problems import DEFAULT_SOLVER, PROBLEMS, SOLVERS, Problem, fingerprint, problem_of


@dataclass(frozen=True)
class Request:
    """A search for a largest set, in whichever graph it is executed on."""

    solver: str
    s: int
    options: Options = field(default_factory=Options)
    excluded: tuple[int, ...] = ()
    """Vertices that the solver does not get to see."""
    memory_limit: int | None = None
    """Bytes. It holds for an isolated run and for an outside solver."""
    outside: OutsideSolver | None = None
    """The program behind `solver`, unless that is built in."""
    seed: int | None = None
    """Renumbers the vertices that the solver sees, and seeds it, built in or outside."""
    parameters: Mapping[str, str] = field(default_factory=dict)
    """The point of a grid that `options` or `outside` were set to, for the record."""

    def __post_init__(self) -> None:
        problem = self.problem
        if self.s < (least := problem.smallest_s):
            raise InputError(
                f"s must be at least {least} for the {problem.name} problem, not {self.s}"
            )
        if self.options.required:
            self.require_tuned("be given vertices to contain")
        if self.options.threads > 1:
            self.require_tuned("use several threads")

    def require_tuned(self, ability: str) -> None:
        """Refuse a solver that is not the engine, which alone can do `ability`."""
        if not self.is_tuned:
            raise InputError(f"{self.solver} cannot {ability}; {self.problem.default_solver} can")

    @property
    def is_tuned(self) -> bool:
        return not self.outside and SOLVERS[self.solver].is_tuned

    @property
    def problem(self) -> Problem:
        return PROBLEMS[self.outside.problem] if self.outside else problem_of(self.solver)

    @property
    def cpus(self) -> int:
        return (self.outside.cpus if self.outside else None) or self.options.threads

    @cached_property
    def fingerprint(self) -> str:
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
    solves = {name: problem_of(name).name for name in SOLVERS}
    solves |= {name: declared.problem for name, declared in (outside or {}).items()}
    chosen = tuple(dict.fromkeys(names)) or (wanted.default_solver,)
    for name in chosen:
        if name not in solves:
            raise InputError(unknown_name("solver", name, solves))
        if problem and solves[name] != wanted.name:
            raise InputError(
                f"the solver {name} is for the {solves[name]} problem, not for {wanted.name}; "
                "name only the problem, or only the solver"
            )
    return chosen
