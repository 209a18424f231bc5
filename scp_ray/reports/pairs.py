"""Two solvers' runs on the same instance."""

from itertools import combinations
from typing import NamedTuple

from scp_ray.errors import InputError
from scp_ray.reports.measures import TIME, Measure
from scp_ray.reports.study import InstanceKey, ShownRecord, Study, instance_of


class Pair(NamedTuple):
    """Each side has one run for each seed, and stands for their mean."""

    first: list[ShownRecord]
    second: list[ShownRecord]
    timed: bool
    """Whether the times mean the same: a heuristic's never compares with a proof's."""

    @property
    def instance(self) -> InstanceKey:
        return instance_of(self.first[0])

    @property
    def same_problem(self) -> bool:
        """Only then do their sizes mean the same: an s-plex may be larger than any s-bundle."""
        return self.first[0].sought == self.second[0].sought

    def seconds(self, floor: float = 0.0) -> tuple[float, float]:
        return max(TIME.over(self.first) or 0.0, floor), max(TIME.over(self.second) or 0.0, floor)

    def values(self, measure: Measure) -> tuple[float, float] | None:
        """Both sides' means of `measure`, if they can be compared."""
        first, second = measure.over(self.first), measure.over(self.second)
        if first is None or second is None or not self.same_problem:
            return None
        achieved = measure.achievement(self.first)
        alike = achieved is not None and achieved == measure.achievement(self.second)
        return (first, second) if alike else None

    def by_seed(self) -> list["Pair"]:
        """A pair for each seed, if both sides have the same seeds."""
        if [run.seed for run in self.first] != [run.seed for run in self.second]:
            return [self]
        return [Pair([a], [b], self.timed) for a, b in zip(self.first, self.second, strict=True)]


def paired(study: Study, solvers: tuple[str, str]) -> list[Pair]:
    """The instances of `study` where both `solvers` have a result, on the same content."""
    heuristics = sum(solver in study.heuristics for solver in solvers)
    pairs = []
    for by_solver in study.instances.values():
        first, second = _results([by_solver.get(solver, []) for solver in solvers])
        if first and second and len({run.graph_sha256 for run in first + second}) == 1:
            exact = not heuristics and all(run.status != "feasible" for run in first + second)
            pairs.append(Pair(first, second, timed=exact or heuristics == 2))
    return pairs


def _results(sides: list[list[ShownRecord]]) -> list[list[ShownRecord]]:
    """Those runs that have a result; only of the seeds that the sides share, if they share any."""
    sides = [[run for run in own if run.charged_seconds is not None] for own in sides]
    shared = set.intersection(*({run.seed for run in own} for own in sides))
    return [[run for run in own if run.seed in shared] for own in sides] if shared else sides


def likeliest_pair(study: Study) -> tuple[str, str] | None:
    """The first two solvers of one problem, and of one kind, exact or heuristic, if there are."""
    questions: dict[str, set[tuple[str, int]]] = {solver: set() for solver in study.solvers}
    for run in study.runs:
        questions[run.solver].add((run.sought, run.s))

    def unlikeness(pair: tuple[str, str]) -> tuple[bool, bool]:
        first, second = pair
        kinds_differ = (first in study.heuristics) != (second in study.heuristics)
        return questions[first].isdisjoint(questions[second]), kinds_differ

    return min(combinations(study.solvers, 2), key=unlikeness, default=None)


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
