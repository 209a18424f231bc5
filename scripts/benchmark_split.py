"""What a second CPU gains: one thread, two threads, and --split on two one-CPU nodes.

    python scripts/benchmark_split.py keller4.clq:3:scp-plus socfb-Duke14.mtx:8:plex-plus

Dense graphs are renumbered by `--seed`. Times are the wall time of solving, as in a record. The
nodes share no disk, and their workers are started beforehand, as in the course of a sweep.

Two CPUs of a virtual machine often share one core. "Two copies" shows what they can give: half the
time of two unrelated runs side by side. "Busy" is the solver's CPU time over its wall time.
"""

import argparse
import os
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir, redirect_stderr
from dataclasses import asdict
from functools import partial
from io import StringIO
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean, geometric_mean, median
from typing import Any, NamedTuple
from unittest.mock import patch

from local_cluster import DRIVER_CACHE, local_cluster

from scp_ray import load_records, read_graph
from scp_ray.graphs.names import graph_name
from scp_ray.run.in_process import search
from scp_ray.run.request import Request
from scp_ray.run.watch import Watch
from scp_ray.sweep.config import make_settings
from scp_ray.sweep.driver.connection import environment
from scp_ray.sweep.driver.searches import SplitJob
from scp_ray.sweep.runner import Sweep
from scp_solver.run import warm_up

DENSE = 0.1
WARM_UP_SECONDS = 4


class Case(NamedTuple):
    path: Path
    s: int
    solver: str
    seed: int | None

    def __str__(self) -> str:
        return f"{graph_name(self.path)} s={self.s} {self.solver}"


class Timing(NamedTuple):
    seconds: float
    nodes: int
    size: int
    busy: float


class Costs:
    """Of the turns of split searches. All nodes are on this machine, so their clocks agree."""

    def __init__(self) -> None:
        self.spans: dict[object, list[tuple[float, float]]] = defaultdict(list)  # by job and node
        self.driver: list[float] = []  # its loop's CPU time from one turn's end to the next's

    @property
    def turns(self) -> int:
        return sum(map(len, self.spans.values()))

    def measuring(self) -> Any:
        settle, last = SplitJob.settle, {}

        def noting(job: Any, task: Any, reply: Any) -> Any:
            start, measures = task.assignment.turn.start, asdict(reply.record)
            began = measures["started_at"].timestamp() + measures["load_seconds"]
            lasted = measures["solve_seconds"] - (start.seconds if start else 0)
            self.spans[job, reply.node].append((began, began + lasted))
            if job in last:
                self.driver.append(1000 * (time.thread_time() - last[job]))
            last[job] = time.thread_time()
            return settle(job, task, reply)

        return patch.object(SplitJob, "settle", noting)

    def report(self) -> None:
        gaps = sorted(
            1000 * (following[0] - span[1])
            for spans in self.spans.values()
            for span, following in pairwise(sorted(spans))
        )
        if not gaps:
            return
        print(
            f"Driver's CPU time in each of {self.turns} turns: median {median(self.driver):.2f} ms,"
            f"\n  mean {fmean(self.driver):.2f} ms (its polling during long turns included)."
        )
        print(
            f"From a turn's end to the next one's start on that node: median {median(gaps):.1f} ms,"
            f"\n  nine in ten within {gaps[len(gaps) * 9 // 10]:.1f} ms, mean {fmean(gaps):.1f} ms"
            " (waits for work included)."
        )


def parse_case(text: str, seed: int) -> Case:
    name, s, solver = text.rsplit(":", 2)
    graph = read_graph(path := Path(name).absolute())
    return Case(path, int(s), solver, seed if 2 * graph.m >= DENSE * graph.n**2 else None)


def checked(case: Case, fields: dict[str, Any]) -> Timing:
    if fields["status"] != "optimal":
        raise SystemExit(f"{case} ended as {fields['status']}: {fields['message']}")
    seconds = fields["solve_seconds"]
    return Timing(seconds, fields["nodes"], fields["size"], fields["cpu_seconds"] / seconds)


def in_threads(case: Case, timeout: float, threads: int = 1) -> Timing:
    warm_up(case.solver)
    request = Request(
        solver=case.solver, s=case.s, seconds=timeout, threads=threads, seed=case.seed
    )
    graph, before = read_graph(case.path), time.process_time()
    fields = vars(search(request, graph, Watch()))
    return checked(case, fields | {"cpu_seconds": time.process_time() - before})


def in_two_copies(case: Case, timeout: float) -> Timing:
    with ProcessPoolExecutor(2, mp_context=get_context("fork")) as pool:
        first, second = pool.map(in_threads, [case] * 2, [timeout] * 2)
    seconds = (first.seconds + second.seconds) / 4
    return first._replace(seconds=seconds, busy=first.busy + second.busy)


def split(case: Case, timeout: float) -> dict[str, Any]:
    out = tempfile.mkdtemp(dir=".")
    options = {"graphs": case.path, "s": case.s, "solver": case.solver, "seeds": case.seed}
    with redirect_stderr(StringIO()):
        Sweep.of(make_settings(**options, timeout=timeout, split=True, out=out)).run()
    return dict(load_records(out).to_pylist()[0])


def on_nodes(cases: list[Case], timeout: float, costs: Costs) -> list[Timing]:
    runs = []
    with tempfile.TemporaryDirectory() as scratch, local_cluster(Path(scratch), 2) as cluster:
        import ray

        with chdir(scratch), environment({"SCP_RAY_CACHE_DIR": DRIVER_CACHE}):
            ray.init(address=cluster.address, log_to_driver=False, logging_level="ERROR")
            for case in {case.solver: case for case in cases}.values():
                split(case, WARM_UP_SECONDS)
            for case in cases:
                before = costs.turns
                with costs.measuring():
                    runs.append(checked(case, split(case, timeout)))
                print(f"{case}, split: {runs[-1]} in {costs.turns - before} turns", flush=True)
            ray.shutdown()
        if not cluster.received_graphs():
            raise SystemExit("the nodes could see the driver's files")
    return runs


def report(cases: list[Case], columns: dict[str, list[Timing]]) -> None:
    alone, *others = columns
    print(f"\n{'':40}{alone:>10}", *(f"{name:>12} speed-up  nodes" for name in others))
    for row, case in enumerate(cases):
        base, *runs = (column[row] for column in columns.values())
        if any(run.size != base.size for run in runs):
            raise SystemExit(f"{case}: the optima differ")
        ratios = ((run.seconds, base.seconds / run.seconds, run.nodes / base.nodes) for run in runs)
        cells = ("{:10.2f} s {:7.2f}× {:5.2f}×".format(*each) for each in ratios)
        print(f"{case!s:40}{base.seconds:8.2f} s", *cells)
    for name in others:
        pairs = list(zip(columns[alone], columns[name], strict=True))
        speed = geometric_mean(base.seconds / run.seconds for base, run in pairs)
        nodes = geometric_mean(run.nodes / base.nodes for base, run in pairs)
        busy = geometric_mean(run.busy for run in columns[name])
        print(f"{name}, geometric means: {speed:.2f}× as fast, {nodes:.2f}× the nodes,", end=" ")
        print(f"{busy:.2f} CPUs busy")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", metavar="GRAPH:S:SOLVER")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--timeout", type=float, default=300)
    parser.add_argument("--without", nargs="+", choices=["threads", "split"], default=[])
    arguments = parser.parse_args()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    cases = [parse_case(text, arguments.seed) for text in arguments.cases]
    ways: dict[str, Callable[[Case, float], Timing]] = {"one thread": in_threads}
    ways["two copies"] = in_two_copies
    if "threads" not in arguments.without:
        ways["two threads"] = partial(in_threads, threads=2)
    columns: dict[str, list[Timing]] = {name: [] for name in ways}
    for case in cases:
        for name, way in ways.items():
            columns[name].append(way(case, arguments.timeout))
            print(f"{case}, {name}: {columns[name][-1]}", flush=True)
    costs = Costs()
    if "split" not in arguments.without:
        columns["--split"] = on_nodes(cases, arguments.timeout, costs)
    report(cases, columns)
    costs.report()


if __name__ == "__main__":
    main()
