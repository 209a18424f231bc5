"""What each technique of scp-plus is worth: time the speed suite with it switched off.

    python scripts/benchmark_techniques.py --data-dir GRAPHS

Each variant is compiled in a fresh process with a cache of its own, which takes half a minute.
The ratios are of CPU time. A run that times out counts as far as it got, so they can be too low.
"""

import argparse
import multiprocessing
import os
import statistics
import tempfile
import time
import tomllib
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module, resources
from pathlib import Path

from scp_ray.graphs.names import graph_name
from scp_ray.graphs.read import read_graph
from scp_ray.solver.board import new_board
from scp_ray.solver.jit import inline
from scp_ray.solver.run import Options, run, warm_up

# The module and the name in it to replace, and with what. numba reads names when it compiles.
SWITCHES: dict[str, tuple[str, str, object]] = {
    "Prices": ("search.relaxation", "_MOST_WORDS", 0),
    "Cuts": ("search.cuts", "_MOST_WORDS", 0),
    "s-components": ("search.partition", "_COMPONENT_REACH", 0),
    "Branching on ungrouped candidates": ("search.branching", "_SMALL_S", 0),
    "Branching on neighbours": (
        "search.branching",
        "_offer_neighbors_of_weakest",
        lambda *_: False,
    ),
    "The strangers' supply of links": ("ball.layers", "_supply", lambda *_: 1 << 40),
    "One matrix for a dense core": ("parts", "_DENSITY", 2),
    "Tabu search": ("subproblem", "wander", lambda *_: None),
}

Instance = tuple[str, int]


def speed_suite() -> list[Instance]:
    config = resources.files("scp_ray") / "configs/experiments/speed-suite.toml"
    return [
        (name, s) for name, each in tomllib.loads(config.read_text())["instances"] for s in each
    ]


def switch_off(technique: str) -> None:
    module, name, replacement = SWITCHES[technique]
    if callable(replacement) and name != "wander":
        replacement = inline(replacement)
    target = import_module(f"scp_ray.solver.bundle.plus.{module}")
    getattr(target, name)  # a name that is gone must not pass for a technique without effect
    setattr(target, name, replacement)


def cpu_seconds(technique: str | None, data_dir: Path, timeout: float) -> list[float]:
    files = {graph_name(file): file for file in data_dir.rglob("*") if file.is_file()}
    with tempfile.TemporaryDirectory() as cache:
        os.environ["SCP_RAY_CACHE_DIR"] = cache
        if technique:
            switch_off(technique)
        warm_up("scp-plus")
        seconds = []
        for name, s in speed_suite():
            graph = read_graph(files[name]).graph
            started = time.process_time()
            run("scp-plus", graph, s, new_board(graph.n), Options(timeout))
            seconds.append(time.process_time() - started)
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data-dir", type=Path, required=True)
    parser.add_argument("--timeout", type=float, default=3, help="seconds per instance")
    parser.add_argument("--jobs", type=int, default=1)
    settings = parser.parse_args()
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(settings.jobs, spawn, max_tasks_per_child=1) as pool:
        runs = {
            technique: pool.submit(cpu_seconds, technique, settings.data_dir, settings.timeout)
            for technique in (None, *SWITCHES)
        }
        complete = runs[None].result()
        print("| Without | Geometric mean | Most on one instance |\n|---|---|---|")
        for technique in SWITCHES:
            pairs = zip(runs[technique].result(), complete, strict=True)
            ratios = [without / with_all for without, with_all in pairs]
            most, (name, s) = max(zip(ratios, speed_suite(), strict=True))
            mean = statistics.geometric_mean(ratios)
            print(f"| {technique} | {mean:.2f}× | {most:.1f}× ({name}, s = {s}) |", flush=True)


if __name__ == "__main__":
    main()
