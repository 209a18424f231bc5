"""From the results of one or more OUT folders to one study."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import UTC
from itertools import islice, repeat
from typing import Any

import pyarrow as pa

from scp_ray.messages import counted
from scp_ray.reports.study import REFUTED, ShownRecord, Study, grouped, in_reading_order
from scp_ray.results.attempts import counting_attempts
from scp_ray.results.load import Results, load_results
from scp_ray.results.record import Run, TracePoint
from scp_ray.results.traces import WATCHED, shows_progress
from scp_ray.sweep.naming import name_as_read
from scp_ray.sweep.pending import due_runs
from scp_ray.verification.claims import Conflict, find_conflicts
from scp_ray.verification.records import is_built_in


def load_study(outs: Iterable[str]) -> Study:
    """The study of the folders `outs`, with what `resume` would run in each."""
    folders = [load_results(out, attempts=True) for out in dict.fromkeys(outs)]
    return study_of(folders, {each.location: due_runs(each) for each in folders})


def study_of(folders: list[Results], due: Mapping[str, Collection[Run]] | None = None) -> Study:
    """One record for each run in `folders`. `due` has each folder's runs that are to be redone."""
    current = [run for each in folders for run in _records(each.table, each.location)]
    earlier = [run for each in folders for run in _records(each.superseded, each.location)]
    conflicts, superseded = find_conflicts(current, earlier), set(map(id, earlier))
    named = [conflict for conflict in conflicts if id(conflict.record) not in superseded]
    current, earlier = _without_refuted(current, conflicts), _without_refuted(earlier, conflicts)
    runs, notes = _one_for_each_run(current, earlier)
    shown = _telling_readings_apart(runs.values())
    attempts = list(map(shown, [*current, *earlier]))
    planned = {key for each in folders for plan in each.plans for key in plan.runs()}
    again = {key for key, run in runs.items() if due and key in due.get(run.source, ())}
    return Study(
        runs=in_reading_order(map(shown, runs.values())),
        to_do=in_reading_order(planned.difference(runs) | again),
        attempts=attempts,
        all_attempts=attempts,
        conflicts=named,
        notes=notes,
        sources=[each.location for each in folders],
    )


def _telling_readings_apart(runs: Iterable[ShownRecord]) -> Callable[[ShownRecord], ShownRecord]:
    """A file that was read as two graphs, at different s, is shown with its reading options."""
    solved = {(run.benchmark, run.graph, run.graph_sha256): run.reading for run in runs if run.n}
    readings = Counter(each[:2] for each in {(*key[:2], way or "") for key, way in solved.items()})

    def shown(run: ShownRecord) -> ShownRecord:
        reading = solved.get((run.benchmark, run.graph, run.graph_sha256))
        if reading and readings[run.benchmark, run.graph] > 1:
            return replace(run, graph=name_as_read(run.graph, reading))
        return run

    return shown


def _without_refuted(runs: list[ShownRecord], conflicts: list[Conflict]) -> list[ShownRecord]:
    """`runs`, with nothing but its verified set left of each that one of `conflicts` refutes."""
    reasons = {id(conflict.record): conflict.reason for conflict in conflicts if conflict.refuted}

    def refuted(run: ShownRecord) -> ShownRecord:
        size, why = run.size if run.verified else None, reasons[id(run)]
        return replace(
            run,
            status=REFUTED,
            size=size,
            upper_bound=None,
            trace=None,
            certified=False,
            message=why,
        )

    return [refuted(run) if id(run) in reasons else run for run in runs]


def _one_for_each_run(
    current: list[ShownRecord], earlier: list[ShownRecord]
) -> tuple[dict[Run, ShownRecord], list[str]]:
    runs = {record.run: record for record in current}
    if len(runs) == len(current) and not earlier:
        return runs, []
    attempts, improved, notes = grouped([*current, *earlier], lambda record: record.run), 0, []
    refuted = {id(run) for run in current if run.status == REFUTED}
    for key, place in counting_attempts(current, earlier, refuted).items():
        runs[key] = _with_best_so_far(current[place], attempts[key])
        improved += runs[key] is not current[place]
    if repeats := len(current) - len(runs):
        notes.append(
            f"Left out: {counted(repeats, 'record')} of runs that are in several folders. "
            "A proof counts first, then the longest limit, then the last folder."
        )
    if improved:
        notes.append(
            f"For {counted(improved, 'run')}, the size or the bound shown is that of another "
            "attempt by the same solver, which did better."
        )
    return runs, notes


def _with_best_so_far(run: ShownRecord, attempts: list[ShownRecord]) -> ShownRecord:
    """`run` with the largest set and the tightest bound of all `attempts` at the same question.

    What an outside program only asserted is forgotten once the program has changed.
    """
    question = run.graph_sha256, run.problem
    alike = [other for other in attempts if (other.graph_sha256, other.problem) == question]

    def has_credible_size(other: ShownRecord) -> bool:
        return other.verified or other.solver_fingerprint == run.solver_fingerprint

    def has_credible_bound(other: ShownRecord) -> bool:
        is_trusted = is_built_in(other) or other.solver_fingerprint == run.solver_fingerprint
        return is_trusted and other.upper_bound is not None and other.upper_bound >= (run.size or 0)

    best = max([run, *filter(has_credible_size, alike)], key=lambda each: each.size or 0)
    if best is not run and not run.solved:
        trace = best.trace if best.timing == run.timing else None
        run = replace(run, size=best.size, verified=best.verified, trace=trace)
    bound = min((each.upper_bound or 0 for each in filter(has_credible_bound, alike)), default=None)
    if bound is not None and (run.upper_bound is None or bound < run.upper_bound):
        run = replace(run, upper_bound=bound)
    return run


def _records(table: pa.Table, source: str) -> list[ShownRecord]:
    """Filled in column by column: Arrow's own rows and the constructor take four times as long."""
    starts = table["started_at"].cast("timestamp[us]").to_pylist()
    columns: dict[str, Iterable[Any]] = {
        "vertices": repeat(None),
        "started_at": (start and start.replace(tzinfo=UTC) for start in starts),
        "trace": _tuples(table["trace"]),
        "parameters": map(dict, _tuples(table["parameters"])),
        "graph_parameters": map(dict, _tuples(table["graph_parameters"])),
        "captured": map(dict, _tuples(table["captured"])),
    }
    columns |= table.drop_columns(list(columns)).to_pydict() | {
        "source": repeat(source),
        "members": repeat(None),
    }
    runs = [object.__new__(ShownRecord) for _ in starts]
    for name, values in columns.items():
        list(map(object.__setattr__, runs, repeat(name), values))
    return [run if is_built_in(run) else _with_true_trace(run) for run in runs]


def _with_true_trace(run: ShownRecord) -> ShownRecord:
    """Stored records can have a trace that was made of an outside program's final answer."""
    trace = list(map(TracePoint._make, run.trace or ()))
    is_true = shows_progress(trace, run.solve_seconds or 0.0)
    return replace(run, trace=[point for point in trace if point != WATCHED] if is_true else None)


def _tuples(column: pa.ChunkedArray) -> Iterator[Iterable[tuple[Any, ...]]]:
    """The rows of a column of lists of structs."""
    for chunk in column.chunks:
        items = zip(*(field.to_pylist() for field in chunk.flatten().flatten()), strict=True)
        yield from (
            tuple(islice(items, length or 0)) for length in chunk.value_lengths().to_pylist()
        )
