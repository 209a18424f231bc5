"""Two solvers' records of the same instance."""

from typing import NamedTuple

from scp_ray.errors import InputError
from scp_ray.reports.study import Run, Study


class Pair(NamedTuple):
    first: Run
    second: Run

    @property
    def same_problem(self) -> bool:
        """Only then do their sizes mean the same: an s-plex may be larger than any s-bundle."""
        return self.first.problem == self.second.problem

    @property
    def timed(self) -> bool:
        return None not in (self.first.charged_seconds, self.second.charged_seconds)

    def seconds(self, floor: float = 0.0) -> tuple[float, float]:
        first, second = (max(run.charged_seconds or 0.0, floor) for run in self)
        return first, second


def paired(study: Study, solvers: tuple[str, str]) -> list[Pair]:
    """The instances that both solvers ran, on a graph of the same content."""
    seconds = {run.instance: run for run in study.attempted if run.solver == solvers[1]}
    return [
        Pair(run, other)
        for run in study.attempted
        if run.solver == solvers[0]
        and (other := seconds.get(run.instance))
        and run.graph_sha256 == other.graph_sha256
    ]


def choose_pair(
    study: Study, named: list[str], usual: tuple[str, str] | None = None
) -> tuple[str, str]:
    """The two solvers that the user named, else the usual two, else the only two."""
    if not named and usual and set(usual) <= set(study.solvers):
        return usual
    solvers = named or study.solvers
    if len(solvers) != 2:
        raise InputError(
            f"a comparison takes two solvers, not {', '.join(solvers)}; name them with --solver A,B"
        )
    return solvers[0], solvers[1]
