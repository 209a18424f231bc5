"""Getting the compiled kernels ready, so that compiling never counts as solving."""

from collections.abc import Callable
from functools import cache

from scp_ray.messages import note


@cache
def load_kernels(
    solver: str, *, certifying: bool = False, tell: Callable[[str], None] = note
) -> None:
    """Load all that a run of the solver needs, first compiling what this machine lacks."""
    from scp_solver.run import warm_up

    def announce() -> None:
        tell(f"Compiling {solver} for this machine. This happens once.")

    warm_up(solver, announce)
    if certifying:
        from scp_solver.certifying import write

        write.warm_up(announce)
