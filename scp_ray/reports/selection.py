"""The part of a study that the user asked for."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from scp_ray.errors import InputError
from scp_ray.messages import unknown_name
from scp_ray.reports.choices import Provers, Selection
from scp_ray.reports.study import Study, grouped, instance_of
from scp_ray.results.record import Record, Run


def select(study: Study, selection: Selection) -> Study:
    if selection == Selection():
        return study
    everything = "all" in map(str.casefold, selection.benchmarks)
    named = () if everything else selection.benchmarks
    benchmarks = stored_names(named, study.benchmarks, "benchmark")
    solvers = _solvers(study, selection)

    def holds(run: Record | Run) -> bool:
        return (
            (not benchmarks or run.benchmark in benchmarks)
            and (not selection.s or run.s in selection.s)
            and (not solvers or run.solver in solvers)
            and (not selection.only or any(fnmatchcase(run.graph, each) for each in selection.only))
        )

    part = replace(_where(study, holds), solver_order=solvers or study.solver_order)
    if selection.proved_by:
        part = _proved_by(part, selection.proved_by)
    if not part.planned:
        raise InputError("no stored or planned run matches the selection")
    return part


def stored_names(typed: Sequence[str], stored: list[str], kind: str) -> list[str]:
    """The names as the records spell them; they may be typed in any letter case.

    A name that no record has stands for the points of its grid, as `mine` for `mine:alpha=0.5`.
    """
    spellings = {name.casefold(): name for name in stored}
    names = []
    for name in typed:
        if name.casefold() in spellings:
            names.append(name if name in stored else spellings[name.casefold()])
        elif points := [each for each in stored if each.startswith(f"{name.casefold()}:")]:
            names += points
        else:
            raise InputError(f"in these records, {unknown_name(kind, name, stored)}")
    return list(dict.fromkeys(names))


def _solvers(study: Study, selection: Selection) -> list[str]:
    solvers = stored_names(selection.solvers, study.solvers, "solver")
    if selection.problem:
        of_problem = {run.solver for run in study.runs if run.problem == selection.problem}
        if not (solvers := [name for name in solvers or study.solvers if name in of_problem]):
            raise InputError(f"no selected solver has a record for --problem {selection.problem}")
    return solvers


def _where(study: Study, holds: Callable[[Record | Run], bool]) -> Study:
    return replace(
        study,
        runs=list(filter(holds, study.runs)),
        to_do=list(filter(holds, study.to_do)),
        attempts=list(filter(holds, study.attempts)),
        conflicts=[each for each in study.conflicts if holds(each.record)],
    )


def _proved_by(study: Study, provers: Provers) -> Study:
    solved = {record.run for record in study.runs if record.solved}
    planned, kept = grouped(study.planned, instance_of), set(map(instance_of, solved))
    if provers is Provers.ALL:
        kept = {
            instance
            for instance, runs in planned.items()
            if solved.issuperset(runs) and len({run.solver for run in runs}) == len(study.solvers)
        }
    who = "every run" if provers is Provers.ALL else "at least one run"
    note = f"Only the instances that {who} proved count here: {len(kept)} of {len(planned)}."
    part = _where(study, lambda run: instance_of(run) in kept)
    # A refuted proof may be the very reason that its instance is left out.
    return replace(part, conflicts=study.conflicts, notes=[*study.notes, note])
