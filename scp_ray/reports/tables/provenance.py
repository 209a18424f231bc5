"""What ran where, with which version and limits."""

from datetime import datetime

from scp_ray.reports.layout import NOTHING, ReportColumn, ReportTable, Summary, Value
from scp_ray.reports.study import ShownRecord, Study, grouped

_SETTING = ("solver", "solver_fingerprint", "version", "host", "cpu_model", "timeout_seconds")
_TIMING = ("clock", "budget_seconds")
_COLUMNS = [
    *(
        ReportColumn(name, numeric=False)
        for name in ("Solver", "Fingerprint", "Version", "Host", "CPU")
    ),
    *map(
        ReportColumn, ("Timeout (s)", "Memory limit (GiB)", "Records", "First (UTC)", "Last (UTC)")
    ),
    *map(ReportColumn, ("Most CPUs", "Continued")),
]


def provenance_table(study: Study) -> Summary:
    settings = grouped(
        study.attempted, lambda run: tuple(getattr(run, f) for f in _SETTING + _TIMING)
    )
    groups = sorted(settings.values(), key=lambda runs: study.solvers.index(runs[0].solver))
    rows = list(map(_row, groups))
    table = ReportTable("What ran where", _COLUMNS, [list(map(_line, rows))])
    return Summary([table], rows)


def _row(runs: list[ShownRecord]) -> dict[str, Value]:
    starts = [run.started_at for run in runs if run.started_at]
    limits = [run.memory_limit_bytes for run in runs if run.memory_limit_bytes]
    return {
        **{field: getattr(runs[0], field) for field in _SETTING},
        "least_memory_limit_bytes": min(limits, default=None),
        "most_memory_limit_bytes": max(limits, default=None),
        "records": len(runs),
        "first_started_at": _minute(min(starts, default=None)),
        "last_started_at": _minute(max(starts, default=None)),
        "most_cpus": max(run.cpus for run in runs),
        "continued": sum(run.sittings > 1 for run in runs),
        **{field: getattr(runs[0], field) for field in _TIMING},
    }


def _line(row: dict[str, Value]) -> list[str]:
    solver, fingerprint, version, host, cpu, timeout, least, most, *rest, clock, budget = (
        row.values()
    )
    limit = (
        f"budget of {budget:g}"
        if budget
        else timeout and f"{timeout:g}" + " CPU" * (clock == "cpu")
    )
    gibibytes = (f"{limit / 2**30:.3g}" for limit in (least, most) if isinstance(limit, int))
    cells = [
        *(solver, fingerprint and str(fingerprint)[:12], version, host, cpu),
        *(limit, " to ".join(dict.fromkeys(gibibytes)), *rest),
    ]
    return [str(cell) if cell else NOTHING for cell in cells]


def _minute(moment: datetime | None) -> str | None:
    return moment.strftime("%Y-%m-%d %H:%M") if moment else None
