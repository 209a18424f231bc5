"""What the page's scripts know of each instance and each run."""

from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from typing import Any

from scp_ray.reports.measures import (
    BUILT_IN,
    PROVED,
    TIME,
    USUAL_VALUES,
    Measure,
    captured_measures,
    unusual_measures,
)
from scp_ray.reports.study import InstanceKey, ShownRecord, Study, in_reading_order, instance_of
from scp_ray.results.folder import open_folder
from scp_ray.results.logs import read_log
from scp_ray.results.record import TracePoint

_SHOWN_AT_FIRST = ("size", "time", "cpu", *(measure.name for measure in USUAL_VALUES))
_MOST_TRACE_POINTS = 40
# The page must stay quick to write and to open, however many logs there are.
_MOST_LOGS = 5000
_MOST_LOG_BYTES = 8 * 2**20


def instance_data(study: Study) -> dict[str, Any]:
    """A row for each instance of `study`: [benchmark, graph, s, n, m, each solver's runs].

    A run is [its place in `run_details`, seed, status, whether it is unverified, a value for each
    measure].
    """
    needless = {PROVED, *USUAL_VALUES}.difference(unusual_measures(study))
    measures = [
        measure
        for measure in (*BUILT_IN, *captured_measures(study))
        if measure not in needless and any(measure.of(run) is not None for run in study.runs)
    ]
    column = {solver: place for place, solver in enumerate(study.solvers)}
    rows: dict[InstanceKey, list[Any]] = {}
    for key in in_reading_order(study.planned):
        rows.setdefault(instance_of(key), [*instance_of(key), None, None, [[] for _ in column]])
    for index, run in enumerate(study.runs):
        row = rows[instance_of(run)]
        if run.n is not None:
            row[3:5] = run.n, run.m
        values = (_short(measure.of(run)) for measure in measures)
        row[5][column[run.solver]].append([index, run.seed, run.status, +run.only_asserts, *values])
    for key in study.unstarted:
        rows[instance_of(key)][5][column[key.solver]].append([None, key.seed, "to do"])
    problems = {run.solver: run.problem for run in study.runs}
    return {
        "solvers": [
            {"name": name, "heading": study.heading(name), "problem": problems.get(name)}
            for name in study.solvers
        ],
        "measures": list(map(_described, measures)),
        "rows": list(rows.values()),
    }


def _described(measure: Measure) -> dict[str, Any]:
    in_seconds = measure.floor == TIME.floor
    return {
        "name": measure.name,
        "heading": measure.heading + (" (s)" if in_seconds else ""),
        "better": measure.better,
        "effort": measure.floor is not None,
        "shown": measure.name in _SHOWN_AT_FIRST or measure not in BUILT_IN,
    }


def run_details(study: Study, with_logs: bool) -> dict[str, Any]:
    """What a click on a row shows, for each run of `study`: [message, trace, folder, log].

    The log is None if there is none, and "" if it is not in the page.
    """
    logs = _logs(study.runs) if with_logs else {}
    folders = {source: place for place, source in enumerate(study.sources)}
    runs = [
        [
            run.message,
            _thinned(run.trace or []),
            folders[run.source],
            run.log and logs.get(index, ""),
        ]
        for index, run in enumerate(study.runs)
    ]
    return {"folders": study.sources, "runs": runs}


def _logs(runs: list[ShownRecord]) -> dict[int, str]:
    """As gzip in base64, by index. Runs that went wrong come first, if not all logs fit."""
    logged = [(index, run) for index, run in enumerate(runs) if run.log]
    logged.sort(key=lambda each: (each[1].finished, each[1].hit_limit))
    folder_of, room, logs = cache(open_folder), _MOST_LOG_BYTES, {}
    for index, run in logged[:_MOST_LOGS]:
        data = read_log(folder_of(run.source), run.log or "")
        if data and len(data) <= room:
            logs[index], room = b64encode(data).decode(), room - len(data)
    return logs


def _thinned(trace: Sequence[TracePoint]) -> list[tuple[float | None, ...]]:
    step = len(trace) // _MOST_TRACE_POINTS + 1
    return [(_short(seconds), size, bound) for seconds, size, bound in trace[::-step][::-1]]


def _short(value: float | None) -> float | None:
    return float(f"{value:.5g}") if isinstance(value, float) else value
