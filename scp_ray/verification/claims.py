"""Claims that cannot all be true: a set that is larger than an upper bound on the same graph."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from scp_ray.results.record import Record
from scp_ray.verification.records import is_built_in, name_of
from scp_solver.problems import PROBLEMS


class Looseness(NamedTuple):
    """A problem and its s, on a scale on which the three problems can be compared.

    An (s - 1)-defective clique is an s-bundle, and an s-bundle is an s-plex. Each remains one
    when s grows.
    """

    looseness: int
    s: int

    def within(self, other: "Looseness") -> bool:
        """Whether every set of this relaxation is one of `other` too."""
        return self.looseness <= other.looseness and self.s <= other.s


CLIQUE = Looseness(0, 1)
_LOOSENESS = {"defective": 0, "bundle": 1, "plex": 2}


@cache
def relaxation(problem: str, s: int) -> Looseness:
    """Where `problem` with this `s` lies on the common scale."""
    scaled = s + 1 if problem == "defective" else s
    return CLIQUE if scaled == 1 else Looseness(_LOOSENESS.get(problem, len(_LOOSENESS)), scaled)


@dataclass(frozen=True)
class Conflict:
    """`record` is contradicted. Unless it is `refuted`, the fault may as well be the other's."""

    record: Record
    reason: str
    refuted: bool


def find_conflicts(records: Iterable[Record], earlier: Iterable[Record] = ()) -> list[Conflict]:
    """Compare the records of each graph's content, whatever its names.

    A verified set refutes a bound below its size. A built-in solver's bound, unless refuted, in
    turn refutes a larger size that comes without a set. Nothing decides the other conflicts.

    `earlier` are superseded attempts. They can refute and be refuted, but open no dispute.
    """
    graphs: dict[str, tuple[list[Record], list[Record]]] = defaultdict(lambda: ([], []))
    for age, group in enumerate((records, earlier)):
        for record in group:
            if record.graph_sha256 and record.size is not None and record.problem in _LOOSENESS:
                graphs[record.graph_sha256][age].append(record)
    return [conflict for own in graphs.values() for conflict in _conflicts(*own)]


def _conflicts(current: list[Record], earlier: list[Record]) -> list[Conflict]:
    everyone = [*current, *earlier]
    found: dict[int, Conflict] = {}

    def add(faults: Iterable[tuple[Record, str]], refuted: bool) -> None:
        for record, reason in faults:
            found.setdefault(id(record), Conflict(record, reason, refuted))

    def standing(records: list[Record]) -> list[Record]:
        return [record for record in records if id(record) not in found]

    add(_exceeded_bounds(everyone, [record for record in everyone if record.verified]), True)
    add(_trivially_exceeded(everyone), True)
    if not all(record.verified for record in everyone):
        add(_unfounded_sizes(standing(everyone)), True)
        add(_exceeded_bounds(standing(current), standing(current)), False)
    return list(found.values())


def _bound(record: Record) -> int | None:
    return record.size if record.status == "optimal" else record.upper_bound


def _exceeded_bounds(
    records: list[Record], witnesses: list[Record]
) -> Iterator[tuple[Record, str]]:
    by_size = sorted(witnesses, key=lambda record: record.size or 0)
    largest = {relaxation(record.problem, record.s): record for record in by_size}

    @cache
    def witness_for(problem: str, s: int) -> Record | None:
        here = relaxation(problem, s)
        valid = (record for there, record in largest.items() if there.within(here))
        return max(valid, key=lambda record: (record.size or 0, record.s), default=None)

    for record in records:
        witness, bound = witness_for(record.problem, record.s), _bound(record)
        if witness and witness is not record and bound is not None and (witness.size or 0) > bound:
            yield record, _exceeded(record, witness)


def _exceeded(record: Record, witness: Record) -> str:
    found = "a verified set of size" if witness.verified else "size"
    other = f"{name_of(witness)} has {found} {witness.size}"
    if witness.problem != record.problem:
        other += f", which is a {record.s}-{PROBLEMS[record.problem].noun} too"
    if record.status != "optimal":
        return f"a size exceeds its upper bound: the bound is {record.upper_bound}, but {other}"
    if witness.problem == record.problem and witness.s < record.s:
        return f"the optimum falls as s grows: it is {record.size} here, but {other}"
    return f"solvers disagree: the optimum is {record.size} here, but {other}"


def _trivially_exceeded(records: list[Record]) -> Iterator[tuple[Record, str]]:
    for record in records:
        bound, problem = _bound(record), PROBLEMS[record.problem]
        if bound is None or bound >= (record.n or 0):
            continue
        if problem.allowance(bound + 1) <= record.s:
            anything = f"any {bound + 1} vertices are a {record.s}-{problem.noun}"
            yield record, f"its upper bound is {bound}, but {anything}"


def _unfounded_sizes(records: list[Record]) -> Iterator[tuple[Record, str]]:
    trusted = (r for r in records if r.verified and is_built_in(r) and _bound(r) is not None)
    by_bound = sorted(trusted, key=lambda record: _bound(record) or 0, reverse=True)
    tightest = {relaxation(record.problem, record.s): record for record in by_bound}
    for record in (record for record in records if not record.verified):
        here = relaxation(record.problem, record.s)
        for there, prover in tightest.items():
            if (record.size or 0) > (_bound(prover) or 0) and here.within(there):
                proof = f"{name_of(prover)} proved that none exceeds {_bound(prover)}"
                yield record, f"solvers disagree: it gives size {record.size} but no set; {proof}"
