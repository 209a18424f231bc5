"""What a reader must know before trusting a table: false claims, work not done, unlike runs."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable

from scp_ray.messages import counted
from scp_ray.reports.layout import ForOperator
from scp_ray.reports.published import published
from scp_ray.reports.study import ONE_CPU, ShownRecord, Study, grouped
from scp_ray.results.budget import cpu_time
from scp_ray.results.record import is_starved
from scp_ray.verification.records import name_of

_MOST_CONFLICTS = 10


def study_notes(study: Study) -> list[str]:
    """The caveats that apply to any table of `study`, the gravest first."""
    parts = (conflict_notes, _unfinished, _without_result, _problems, _mixed)
    return [*(note for part in parts for note in part(study)), *study.notes]


def first_few(names: Iterable[str], most: int = 5) -> str:
    """The first `most` of `names`, and how many more there are."""
    listed = list(names)
    more = len(listed) - most
    return f"{', '.join(listed[:most])} and {more} more" if more > 1 else ", ".join(listed)


def conflict_notes(study: Study) -> list[str]:
    """The refuted and the disputed claims of `study`, by name."""
    notes: list[str] = []
    for refuted, word, effect in (
        (True, "Refuted", "A refuted claim counts as no proof and no bound"),
        (False, "Disputed", "No verified set decides these, so both sides count"),
    ):
        if own := [conflict for conflict in study.conflicts if conflict.refuted == refuted]:
            notes += (f"{word}: {name_of(c.record)}: {c.reason}." for c in own[:_MOST_CONFLICTS])
            solvers = Counter(conflict.record.solver for conflict in own)
            counts = ", ".join(f"{number} of {solver}" for solver, number in solvers.items())
            notes.append(f"{effect}: {counts}.")
            notes += [ForOperator("scp-ray verify names them all.")] * (len(own) > _MOST_CONFLICTS)
    return notes


def _problems(study: Study) -> list[str]:
    questions = {(run.s, run.sought) for run in study.runs}
    if len(questions) == len({s for s, _ in questions}):
        return []
    solvers = grouped(study.problems, study.problems.__getitem__)
    each = "; ".join(f"{problem} by {first_few(names)}" for problem, names in solvers.items())
    return [f"Different problems are solved, whose sizes cannot be compared: {each}."]


def _unfinished(study: Study) -> list[str]:
    notes: list[str] = []
    planned = Counter(benchmark for benchmark, _ in {key[:2] for key in study.planned})
    for benchmark, whole in published()["graphs"].items():
        if 0 < planned[benchmark] < whole:
            notes.append(
                f"This is a part of {benchmark}: {planned[benchmark]} of its {whole} graphs."
            )
    if study.to_do:
        repeats = len(study.to_do) - len(study.unstarted)
        again = f", {repeats} of them again" if repeats else ""
        notes.append(
            ForOperator(
                f"Still to do: {len(study.to_do)} of {len(study.planned)} planned runs{again}. "
                "If no sweep is running, scp-ray resume runs them."
            )
        )
    return notes


def _without_result(study: Study) -> list[str]:
    notes: list[str] = []
    if missing := [run.graph for run in study.runs if run.status == "missing"]:
        what = f"{counted(len(missing), 'run')} not made, as the graph was missing"
        notes.append(ForOperator(f"{what}: {first_few(sorted(set(missing)))}."))
    if failed := [run for run in study.runs if run.status == "error"]:
        notes.append(
            ForOperator(f"{counted(len(failed), 'run')} failed: {first_few(map(name_of, failed))}.")
        )
    if silent := [run for run in study.runs if run.gave_no_answer]:
        notes.append(
            f"{counted(len(silent), 'run')} ended without an answer: "
            f"{first_few(map(name_of, silent))}. That is no proof, and PAR2, the performance "
            "profile and comparisons leave out the instance."
        )
    if starved := list(filter(is_starved, study.runs)):
        notes.append(
            ForOperator(
                f"Starved of CPU time: {counted(len(starved), 'timeout')} got under half of the "
                f"limit, as when a job is suspended: {first_few(map(name_of, starved))}. "
                "scp-ray resume runs them again."
            )
        )
    return notes


def _mixed(study: Study) -> list[str]:
    runs, notes = study.attempted, []
    if timeouts := _mixture(runs, lambda run: run.timeout_seconds, "{:g} s"):
        notes.append(f"Timeouts are mixed: {timeouts}.")
    if cpus := _mixture(runs, lambda run: run.cpu_model, "{}"):
        notes.append(f"CPU models are mixed: {cpus}.")
    notes += _budgets(runs) + _timings(runs)
    for solver, own in grouped(runs, lambda run: run.solver).items():
        if prints := _mixture(own, lambda run: run.solver_fingerprint, "{:.12}"):
            notes.append(
                ForOperator(
                    f"Solver fingerprints of {solver} are mixed: {prints}. "
                    "scp-ray sweep --rerun replaces the old records."
                )
            )
    graphs = grouped(runs, lambda run: (run.benchmark, run.graph))
    contents = {key: {run.graph_sha256 for run in own} - {None} for key, own in graphs.items()}
    if changed := [name for (_, name), hashes in contents.items() if len(hashes) > 1]:
        notes.append(f"These graphs' content differs between their records: {first_few(changed)}.")
    return notes


def _budgets(runs: list[ShownRecord]) -> list[str]:
    if not (shared := [run for run in runs if run.budget_seconds]):
        return []
    longest = cpu_time(max(run.solve_seconds or 0.0 for run in shared))
    return [
        f"Not under one timeout: {len(shared)} of {counted(len(runs), 'run')} shared a budget of "
        f"CPU time, which gave each another amount, up to {longest}. Their counts cannot be "
        "compared with those under a timeout."
    ]


def _timings(runs: list[ShownRecord]) -> list[str]:
    """Said even if all runs are alike, as a reader takes a time to be that of one CPU."""
    if not (unusual := [run for run in runs if run.timing != ONE_CPU]):
        return []
    mixture = _mixture(runs, lambda run: run.timing, "{}")
    said = f"Times are mixed: runs {mixture}" if mixture else f"All ran {unusual[0].timing}"
    most = max(run.cpus for run in unusual)
    clocks = " or ".join(sorted({"CPU" if run.clock == "cpu" else "wall" for run in unusual}))
    counts = f"The {clocks} time of all sittings counts" + f", on up to {most} CPUs" * (most > 1)
    which = f", for {first_few(map(name_of, unusual), 3)}" if mixture else ""
    return [f"{said}. {counts}{which}."]


def figure_note(runs: Iterable[ShownRecord]) -> str:
    """A few short lines for a figure of the times of `runs`, which travels without the notes."""
    timings = Counter(run.timing for run in runs)
    return "\n".join(
        f"{number} of {timings.total()} runs {timing}"
        for timing, number in sorted(timings.items())
        if timing != ONE_CPU
    )


def _mixture(
    runs: list[ShownRecord], field: Callable[[ShownRecord], Hashable], template: str
) -> str:
    """The values of `field` with their numbers of records; empty if they are all equal."""
    values = Counter(map(field, runs))
    del values[None]
    if len(values) < 2:
        return ""
    return first_few(
        f"{template.format(value)} ({counted(records, 'record')})"
        for value, records in values.most_common()
    )
