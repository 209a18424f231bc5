"""Made-up records and OUT folders, for tables and figures that need no solver."""

import random
import sys
from dataclasses import replace
from datetime import UTC, datetime
from hashlib import sha256
from unittest.mock import patch

import pytest

from scp_ray.benchmarks.catalogue import Entry
from scp_ray.cli.app import main
from scp_ray.reports.choices import Selection, TableKind, TableRequest
from scp_ray.reports.layout import Winner
from scp_ray.reports.loading import study_of
from scp_ray.reports.summary import summarize
from scp_ray.results.folder import open_folder
from scp_ray.results.load import Results
from scp_ray.results.plan import PlannedGraph, save_plan
from scp_ray.results.record import Record, TracePoint
from scp_ray.results.schema import to_parquet, to_table
from scp_ray.sweep.config import make_settings
from scp_ray.sweep.planning import make_plan

AWKWARD = [
    *("<script>window.hacked=1</script>", "</script><img src=x onerror=window.hacked=1>"),
    *("=1+1", "a_b&c%", "$\\oops{$", "[x]|*y*", "\x1b[31mred", "naïve 图 --#^~"),
]


def record(graph="g", s=2, solver="scp-plus", **fields):
    usual = Record(
        benchmark="custom",
        graph=graph,
        s=s,
        solver=solver,
        problem="bundle",
        status="optimal",
        size=5,
        upper_bound=5,
        n=100,
        m=400,
        graph_sha256=sha256(graph.encode()).hexdigest(),
        initial_size=4,
        reduced_n=20,
        reduced_m=90,
        nodes=17,
        solve_seconds=1.0,
        timeout_seconds=60.0,
        memory_limit_bytes=8 * 2**30,
        version="0.1.0",
        solver_fingerprint="a" * 16,
        host="node-1",
        cpu_model="Test CPU",
        started_at=datetime(2025, 1, 2, 3, 4, tzinfo=UTC),
    )
    return replace(usual, **fields)


def proved(size, graph="g", s=2, solver="scp-plus", **fields):
    return record(
        graph, s, solver, **{"size": size, "upper_bound": size, "verified": True} | fields
    )


def unproved(size, bound, graph="g", s=2, solver="scp-plus", **fields):
    usual = {"upper_bound": bound, "status": "timeout", "solve_seconds": 60.0}
    return proved(size, graph, s, solver, **usual | fields)


def random_records(graphs, solvers, benchmarks=("facebook", "dimacs10")):
    """Eight values of s on each graph. Each solver is slower than the one before."""
    rng = random.Random(0)
    records = []
    for index in range(graphs):
        benchmark = benchmarks[index % len(benchmarks)]
        for s in (2, 3, 4, 5, 6, 8, 10, 15):
            hardness = rng.gauss(-1.5 + 0.5 * (index % len(benchmarks)), 1.2)
            for place, solver in enumerate(solvers):
                seconds = 10 ** (hardness + place**0.6 + rng.gauss(0, 0.4))
                solved = seconds < 60
                outcome = {
                    "status": "optimal" if solved else "timeout",
                    "solve_seconds": min(seconds, 60.0),
                    "size": s + 9 - (0 if solved else rng.randint(0, 2)),
                    "upper_bound": s + 9 + (0 if solved else rng.randint(1, 30)),
                }
                size, bound, end = (
                    outcome[key] for key in ("size", "upper_bound", "solve_seconds")
                )
                outcome["trace"] = [
                    TracePoint(end * 10 ** rng.uniform(-4, -3), size - 3, 100),
                    TracePoint(end * 10 ** rng.uniform(-3, -2), size - 1, bound + 20),
                    TracePoint(end * 10 ** rng.uniform(-2, -1), size, bound + 5),
                    TracePoint(end, size, bound),
                ]
                outcome |= {"verified": True, "cpu_seconds": 0.99 * end, "nodes": int(end * 1e5)}
                records.append(record(f"g{index}", s, solver, benchmark=benchmark, **outcome))
    return records


def plan(graphs, s, solvers, benchmark="custom", timeout=60.0):
    planned = [PlannedGraph(benchmark, name, s, vars(Entry(benchmark, name))) for name in graphs]
    settings = make_settings(benchmark="sample", solver=solvers, timeout=timeout)
    return replace(make_plan(settings), graphs=planned)


def study(records, *plans):
    return study_of([folder("results", records, *plans)])


def folder(name, records, *plans, superseded=()):
    return Results(name, to_table(records), list(plans), to_table(superseded))


def table(kind, records, *plans, solvers=(), s=(), **request):
    selection = Selection(solvers=solvers, s=s)
    return summarize(study(records, *plans), TableRequest(TableKind(kind), selection, **request))


def notes(summary):
    return "\n".join(summary.notes)


def bold(summary):
    return [cell for row in summary.tables[0].rows for cell in row if isinstance(cell, Winner)]


def write_out(path, records, *plans):
    out = open_folder(path)
    out.write("records/all.parquet", to_parquet(to_table(records)))
    for each in plans:
        save_plan(out, each)
    return path


def command(capsys, *arguments):
    """Run `scp-ray` in this process; returns its exit status, stdout and stderr."""
    with (
        patch.object(sys, "argv", ["scp-ray", *map(str, arguments)]),
        pytest.raises(SystemExit) as end,
    ):
        main()
    return (end.value.code or 0, *capsys.readouterr())
