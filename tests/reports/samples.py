"""Made-up records and OUT folders, for tables and figures that need no solver."""

import random
import sys
from dataclasses import replace
from datetime import UTC, datetime
from unittest.mock import patch

import pytest

from scp_ray.cli.app import main
from scp_ray.reports.loading import study_of
from scp_ray.results.folder import open_folder
from scp_ray.results.load import Results
from scp_ray.results.plan import Plan, PlannedGraph, save_plan
from scp_ray.results.record import Record
from scp_ray.results.schema import to_parquet, to_table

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
        graph_sha256="f" * 64,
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
                records.append(record(f"g{index}", s, solver, benchmark=benchmark, **outcome))
    return records


def plan(graphs, s, solvers, benchmark="custom"):
    return Plan([PlannedGraph(benchmark, name, s, {}) for name in graphs], solvers, {})


def study(records, *plans):
    return study_of([Results("results", to_table(records), list(plans))])


def write_out(path, records, *plans):
    folder = open_folder(path)
    folder.write("records/all.parquet", to_parquet(to_table(records)))
    for each in plans:
        save_plan(folder, each)
    return path


def command(capsys, *arguments):
    """Run `scp-ray` in this process; returns its exit status, stdout and stderr."""
    with (
        patch.object(sys, "argv", ["scp-ray", *map(str, arguments)]),
        pytest.raises(SystemExit) as end,
    ):
        main()
    return (end.value.code or 0, *capsys.readouterr())
