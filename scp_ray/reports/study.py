"""The runs, done and planned, that tables and figures are made from."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TypeVar, cast

from scp_ray.benchmarks.catalogue import PAPER_BENCHMARKS
from scp_ray.results.record import Record, Run, Status
from scp_ray.verification.claims import CLIQUE, Conflict, relaxation
from scp_ray.verification.records import is_built_in
from scp_solver.problems import SOLVERS

REFUTED = cast(Status, "refuted")  # only reports give it: the record's claim is known to be false
ONE_CPU = "on one CPU"  # the paper's way of timing a run

InstanceKey = tuple[str, str, int]  # benchmark, graph, s
_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)
_Keyed = TypeVar("_Keyed", bound="ShownRecord | Run")


@dataclass(frozen=True, kw_only=True, slots=True)
class ShownRecord(Record):
    """A record without its members, and with what other records refute in it or add to it.

    The points of its trace may be plain tuples, which are much quicker to make.
    """

    source: str
    """The OUT folder that holds it."""

    @property
    def sought(self) -> str:
        """The problem, or "clique" at the s where all three problems are that one."""
        is_clique = self.s <= 1 and relaxation(self.problem, self.s) == CLIQUE
        return "clique" if is_clique else self.problem

    @property
    def solved(self) -> bool:
        return self.status == "optimal"

    @property
    def hit_limit(self) -> bool:
        return self.status in ("timeout", "memout")

    @property
    def gave_no_answer(self) -> bool:
        return self.status == "feasible" and self.size is None

    @property
    def finished(self) -> bool:
        """It ended by itself with an answer, proved or not."""
        return self.status in ("optimal", "feasible") and not self.gave_no_answer

    @property
    def only_asserts(self) -> bool:
        """Its program gave a size, but no set to verify."""
        return self.size is not None and not self.verified and not is_built_in(self)

    @property
    def timing(self) -> str:
        """How its time came about, in words that follow "ran"."""
        where = "on several CPUs" if self.cpus > 1 else ONE_CPU
        where += " in several sittings" * (self.sittings > 1)
        if self.budget_seconds:
            return f"{where} under a shared budget"
        return where + " by the CPU clock" * (self.clock == "cpu")

    @property
    def charged_seconds(self) -> float | None:
        """The time that counts in a comparison: the limit for a run that hit one, if it had one."""
        if self.finished:
            return self.solve_seconds
        return (self.timeout_seconds or self.solve_seconds) if self.hit_limit else None


@dataclass(frozen=True)
class Study:
    runs: list[ShownRecord]  # sorted by `in_reading_order`
    to_do: list[Run]  # what `resume` would run, whether or not it has a record
    attempts: list[ShownRecord]  # every record, also those superseded or repeated in another folder
    all_attempts: list[ShownRecord]  # as before any selection
    conflicts: list[Conflict]
    notes: list[str]
    sources: list[str]  # the OUT folders
    solver_order: Sequence[str] = tuple(SOLVERS)

    @cached_property
    def planned(self) -> list[Run]:
        """The runs that have a record, and then those that have none."""
        return list(dict.fromkeys([*(record.run for record in self.runs), *self.to_do]))

    @property
    def unstarted(self) -> list[Run]:
        return self.planned[len(self.runs) :]

    @cached_property
    def attempted(self) -> list[ShownRecord]:
        return [run for run in self.runs if run.status != "missing"]

    @cached_property
    def instances(self) -> dict[InstanceKey, dict[str, list[ShownRecord]]]:
        """The attempted runs by instance and solver: one for each seed."""
        instances: dict[InstanceKey, dict[str, list[ShownRecord]]] = {}
        for run in self.attempted:
            instances.setdefault(instance_of(run), {}).setdefault(run.solver, []).append(run)
        return instances

    @cached_property
    def seeded(self) -> bool:
        return any(key.seed is not None for key in self.planned)

    @cached_property
    def benchmarks(self) -> list[str]:
        return sorted({key.benchmark for key in self.planned}, key=_benchmark_rank)

    @cached_property
    def solvers(self) -> list[str]:
        names = {key.solver for key in self.planned}
        return sorted(names, key=lambda name: _rank(name, self.solver_order))

    @cached_property
    def problems(self) -> dict[str, str]:
        """What each solver that has a record looked for: "clique" if it ran at no other s."""
        last = {run.solver: run for run in sorted(self.runs, key=lambda run: run.s)}
        return {solver: last[solver].sought for solver in self.solvers if solver in last}

    @cached_property
    def heuristics(self) -> set[str]:
        """The solvers that end without a proof. With --heuristic-only a proof is mere luck."""
        exact = {run.solver for run in self.runs if run.solved and not run.heuristic_only}
        return {run.solver for run in self.runs if run.finished} - exact

    def heading(self, solver: str) -> str:
        """The solver's name, with its problem if the study has several."""
        mixed = len(set(self.problems.values())) > 1 and solver in self.problems
        return f"{solver} ({self.problems[solver]})" if mixed else solver

    def answered(self) -> list[ShownRecord]:
        """The attempted runs, less all those on an instance where a program gave no answer."""
        gaps = {(instance_of(run), run.sought) for run in self.runs if run.gave_no_answer}
        return [run for run in self.attempted if (instance_of(run), run.sought) not in gaps]


def instance_of(run: Record | Run) -> InstanceKey:
    return run.benchmark, run.graph, run.s


def in_reading_order(items: Iterable[_Keyed]) -> list[_Keyed]:
    """The paper's order of benchmarks, and delaunay_n9 ahead of delaunay_n10."""
    benchmark_rank, natural = cache(_benchmark_rank), cache(_natural)
    return sorted(
        items,
        key=lambda k: (benchmark_rank(k.benchmark), natural(k.graph), k.s, k.solver, k.seed or 0),
    )


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups: dict[_Key, list[_Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def by_benchmark(
    items: list[_Item], benchmark_of: Callable[[_Item], str]
) -> list[tuple[str, list[_Item]]]:
    """Each benchmark's items, and then all of them if there are several benchmarks."""
    parts = list(grouped(items, benchmark_of).items())
    return [*parts, ("All", items)] if len(parts) > 1 else parts


def _rank(name: str, order: Sequence[str]) -> tuple[int, tuple[str, str]]:
    return order.index(name) if name in order else len(order), _natural(name)


def _benchmark_rank(name: str) -> tuple[int, tuple[str, str]]:
    return _rank(name, PAPER_BENCHMARKS)


def _natural(name: str) -> tuple[str, str]:
    whole = r"(?<!\d)(?<!=\d\.)\d+"  # not the decimals of p=0.25
    return re.sub(whole, lambda digits: digits[0].zfill(12), name.casefold()), name
