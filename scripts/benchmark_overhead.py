"""What a sweep costs beyond solving: trivial instances on two CPUs, at two scales.

Usage: python scripts/benchmark_overhead.py [--graphs 378] [--scale 10] [--baseline PYTHON]

Each graph has eight instances. Times are of the whole command, Ray's start and parsing included.
The smaller sweep also runs with --split. `--baseline` names the Python of another
installation, which then runs it too. `--scale 1` leaves out the larger sweep.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil

from scp_solver.runtime.cache_folder import cache_root

S_VALUES = 8
REPEATS = 3  # of the short commands, whose median counts


class Cost(NamedTuple):
    seconds: float
    peak_megabytes: float


class Measurement(NamedTuple):
    instances: int
    sweep: Cost
    resume_seconds: float
    summarize_seconds: float

    @property
    def milliseconds_each(self) -> float:
        return 1000 * self.sweep.seconds / self.instances


def run(python: str, *arguments: str) -> Cost:
    """The memory is the driver's alone."""
    started, peak = time.perf_counter(), 0
    command = [python, "-P", "-m", "scp_ray", *arguments]
    # Ray's workers import from the driver's folder, which must not be the other version's checkout.
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, cwd="/")
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    if process.returncode:
        sys.exit(f"{' '.join(arguments)} failed")
    return Cost(time.perf_counter() - started, peak / 2**20)


def sweep(python: str, folder: Path, graph_count: int, *extra: str) -> Cost:
    (graphs := folder / "graphs").mkdir(parents=True)
    for number in range(graph_count):
        (graphs / f"g{number}.clq").write_text("p edge 5 4\ne 1 2\ne 2 3\ne 1 3\ne 3 4\n")
    options = (f"--graphs={graphs}", f"--s=1-{S_VALUES}", "--jobs=2", f"--out={folder}/results")
    return run(python, "sweep", *options, *extra)


def measure(python: str, folder: Path, graph_count: int, *extra: str) -> Measurement:
    sweep(python, folder / "compile", 1)
    cost = sweep(python, folder, graph_count, *extra)
    resume, summarize = (
        median(run(python, command, f"{folder}/results").seconds for _ in range(REPEATS))
        for command in ("resume", "summarize")
    )
    return Measurement(graph_count * S_VALUES, cost, resume, summarize)


def report(measured: dict[str, Measurement]) -> bool:
    print("          instances  seconds  ms each  driver MiB  idle resume s  summarize s")
    for name, each in measured.items():
        print(
            f"{name:8}  {each.instances:9}  {each.sweep.seconds:7.1f}  "
            f"{each.milliseconds_each:7.1f}  {each.sweep.peak_megabytes:10.0f}  "
            f"{each.resume_seconds:13.2f}  {each.summarize_seconds:11.2f}"
        )
    small = measured["small"]
    targets: list[tuple[str, float, float]] = [("ms per instance", small.milliseconds_each, 25)]
    split = measured["--split"]
    targets += [("ms per instance with --split", split.milliseconds_each, 25)]
    if baseline := measured.get("baseline"):
        targets += [("time against the baseline", small.sweep[0] / baseline.sweep[0], 1.05)]
        targets += [("the same with --split", split.sweep[0] / baseline.sweep[0], 1.15)]
    if large := measured.get("large"):
        growth = large.milliseconds_each / small.milliseconds_each
        targets += [
            ("growth of the time per instance", growth, 1.1),
            ("growth of the driver's memory", large.sweep[1] / small.sweep[1], 1.3),
            ("idle resume, seconds", large.resume_seconds, 2),
            ("summarize, seconds", large.summarize_seconds, 3),
        ]
    for name, value, limit in targets:
        print(f"{name}: {value:.2f} (at most {limit}): {'met' if value <= limit else 'MISSED'}")
    return all(value <= limit for _, value, limit in targets)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=378)
    parser.add_argument("--scale", type=int, default=10)
    parser.add_argument("--baseline", metavar="PYTHON")
    arguments = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    sweeps = {"baseline": (arguments.baseline, 1)} if arguments.baseline else {}
    sweeps["small"] = (sys.executable, 1)
    sweeps["--split"] = (sys.executable, 1, "--split")
    if arguments.scale > 1:
        sweeps["large"] = (sys.executable, arguments.scale)
    with tempfile.TemporaryDirectory() as scratch:
        # Thousands of throwaway graphs stay out of the user's cache; the kernels come from it.
        (cache := Path(scratch, "cache")).mkdir()
        (kernels := cache_root() / "kernels").mkdir(exist_ok=True)
        (cache / "kernels").symlink_to(kernels)
        os.environ["SCP_RAY_CACHE_DIR"] = str(cache)
        os.environ.pop("PYTHONPATH", None)  # or the baseline could import this version
        measured = {
            name: measure(python, Path(scratch, name), arguments.graphs * scale, *extra)
            for name, (python, scale, *extra) in sweeps.items()
        }
    sys.exit(0 if report(measured) else 1)


if __name__ == "__main__":
    main()
