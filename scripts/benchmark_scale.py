"""Load and solve large generated graphs, and compare the MatrixMarket reader with scipy's.

    python scripts/benchmark_scale.py                    # 10 and 100 million edges
    python scripts/benchmark_scale.py --edges 1e5 1e6    # a quick look

At full size it needs about 2 GB of disk and 8 GB of memory, most of that for scipy. Each
measurement has a fresh process with its kernels loaded. Exits with 1 if a target is missed.
"""

import argparse
import math
import multiprocessing
import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numba import njit
from numpy.typing import NDArray

from scp_ray.graphs import read
from scp_ray.graphs.write.numbered import write_number_rows
from scp_solver import run
from scp_solver.problems import BUNDLE
from scp_solver.question import Question
from scp_solver.runtime.state import new_state
from scp_solver.standing import read_standing

SOLVER = "scp-plus"
BYTES_PER_EDGE = 40
BYTES_PER_VERTEX = 100
GROWTH_ALLOWANCE = 1.5  # ten times the edges may cost fifteen times the time
LINKS_PER_VERTEX = 10
ROWS_AT_ONCE = 1 << 21

Value = TypeVar("Value")
Ends = NDArray[np.int32]


@njit
def mesh(side: int) -> Ends:
    """A square grid with one random diagonal in each cell."""
    np.random.seed(1)
    ends = np.empty((3 * side * side, 2), np.int32)
    count = 0
    for vertex in range(side * side):
        has_left, has_above = vertex % side > 0, vertex >= side
        flip = np.random.randint(2)
        for is_there, high, low in (
            (has_left, vertex, vertex - 1),
            (has_above, vertex, vertex - side),
            (has_left and has_above, vertex - flip, vertex - side - 1 + flip),
        ):
            if is_there:
                ends[count, 0], ends[count, 1] = high, low
                count += 1
    return ends[:count]


@njit
def power_law(n: int) -> Ends:
    """Preferential attachment: an end of a random earlier edge is a vertex drawn by degree."""
    np.random.seed(1)
    ends = np.zeros(((n - 1) * LINKS_PER_VERTEX, 2), np.int32)
    for edge in range(len(ends)):
        earlier = edge - edge % LINKS_PER_VERTEX
        ends[edge, 0] = edge // LINKS_PER_VERTEX + 1
        if earlier:
            pick = np.random.randint(2 * earlier)
            ends[edge, 1] = ends[pick >> 1, pick & 1]
    return ends


def write_graph(kind: str, edges: int, planted: int, path: Path) -> None:
    side = math.isqrt(edges // 3) + 1
    ends = mesh(side) if kind == "mesh" else power_law(edges // LINKS_PER_VERTEX + 1)
    n = int(ends.max()) + 1
    if planted:
        group = np.sort(np.random.default_rng(1).choice(n, planted, replace=False))
        ends = np.concatenate([ends, group[np.argwhere(np.tri(planted, k=-1))]], dtype=np.int32)
    with path.open("wb") as file:
        file.write(b"%%MatrixMarket matrix coordinate pattern symmetric\n")
        file.write(f"{n} {n} {len(ends)}\n".encode())
        for start in range(0, len(ends), ROWS_AT_ONCE):
            write_number_rows(file, *(ends[start : start + ROWS_AT_ONCE].T + 1))
        file.flush()
        os.fsync(file.fileno())  # or the writing would go on during the measurements


@dataclass(frozen=True)
class Solved:
    s: int
    size: int
    proved: bool
    seconds: float


@dataclass(frozen=True)
class Measurement:
    n: int
    m: int
    max_degree: int
    load_seconds: float
    solved: list[Solved]
    peak_bytes: int


def compile_kernels() -> None:
    read.warm_up()
    run.warm_up(SOLVER)


def load_and_solve(path: Path, s_values: list[int], timeout: float, pause: float) -> Measurement:
    compile_kernels()
    time.sleep(pause)
    started = time.perf_counter()
    graph = read.read_graph(path).graph
    load_seconds = time.perf_counter() - started
    solved = []
    for s in s_values:
        state = new_state(graph.n)
        run.Search(Question(solver=SOLVER, s=s, seconds=timeout), graph).run(state)
        result = read_standing(state)
        proved = result.optimal and BUNDLE.accepts(graph, result.members, s)
        solved.append(Solved(s, result.size, proved, result.seconds))
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    return Measurement(graph.n, graph.m, np.diff(graph.offsets).max(), load_seconds, solved, peak)


def load_with_scipy(path: Path, pause: float) -> tuple[float, int]:
    """The seconds and the edges. mmread mirrors a symmetric file, so tocsr is all that is left."""
    import scipy.io
    from scipy.io import _fast_matrix_market

    _fast_matrix_market.PARALLELISM = 1
    time.sleep(pause)
    started = time.perf_counter()
    matrix = scipy.io.mmread(path).tocsr()
    return time.perf_counter() - started, matrix.nnz // 2


def in_fresh_process(function: Callable[..., Value], *arguments: Any) -> Value:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def size_checks(ours: Measurement, scipy_seconds: float) -> Iterator[tuple[str, bool]]:
    times = f"{ours.load_seconds:.2f} s, scipy {scipy_seconds:.2f} s"
    yield f"load: {times}", ours.load_seconds <= scipy_seconds
    for each in ours.solved:
        status = "proved" if each.proved else "not proved"
        yield f"s = {each.s}: size {each.size}, {status}, {each.seconds:.2f} s", each.proved
    allowed = BYTES_PER_EDGE * ours.m + BYTES_PER_VERTEX * ours.n
    memory = f"{ours.peak_bytes / 1e6:.0f} MB, at most {allowed / 1e6:.0f} MB"
    yield f"peak memory, the interpreter included: {memory}", ours.peak_bytes <= allowed


def growth_checks(small: Measurement, large: Measurement) -> Iterator[tuple[str, bool]]:
    allowed = GROWTH_ALLOWANCE * large.m / small.m
    for before, after in zip(small.solved, large.solved, strict=True):
        growth = (large.load_seconds + after.seconds) / (small.load_seconds + before.seconds)
        text = f"s = {after.s}: loading and solving take {growth:.1f}×, at most {allowed:.1f}×"
        yield text, growth <= allowed


def report(title: str, checks: Iterator[tuple[str, bool]]) -> bool:
    results = list(checks)
    lines = (f"  {'ok    ' if met else 'MISSED'} {text}" for text, met in results)
    print(title, *lines, sep="\n", flush=True)
    return all(met for _, met in results)


def benchmark(kind: str, settings: argparse.Namespace, path: Path) -> bool:
    measurements = []
    met = True
    for edges in sorted(settings.edges):
        in_fresh_process(write_graph, kind, int(edges), settings.planted, path)
        ours = in_fresh_process(load_and_solve, path, settings.s, settings.timeout, settings.pause)
        scipy_seconds, scipy_edges = in_fresh_process(load_with_scipy, path, settings.pause)
        if scipy_edges != ours.m:
            sys.exit(f"scipy read {scipy_edges} edges, and scp-ray {ours.m}")
        title = f"{kind}: n = {ours.n:,}, m = {ours.m:,}, largest degree {ours.max_degree:,}"
        met &= report(title, size_checks(ours, scipy_seconds))
        measurements.append(ours)
    for small, large in pairwise(measurements):
        met &= report(f"{kind}: {large.m / small.m:.1f}× the edges", growth_checks(small, large))
    return met


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    kinds = ["mesh", "power-law"]
    parser.add_argument("--edges", type=float, nargs="+", default=[1e7, 1e8])
    parser.add_argument("--kinds", choices=kinds, nargs="+", default=kinds)
    parser.add_argument("--s", type=int, nargs="+", default=[2, 10])
    parser.add_argument("--timeout", type=float, default=300, help="seconds for each instance")
    parser.add_argument(
        "--pause",
        type=float,
        default=0,
        help="seconds to idle before each measurement. Some virtual machines hand freed memory "
        "back to their host; without a pause, only the small graph fits in what is still at hand",
    )
    parser.add_argument("--planted", type=int, default=0, help="add a clique of this size")
    parser.add_argument("--folder", help="where to put the generated file")
    settings = parser.parse_args()
    in_fresh_process(compile_kernels)  # so that compiling counts in nobody's peak memory
    with tempfile.TemporaryDirectory(dir=settings.folder) as folder:
        met = [benchmark(kind, settings, Path(folder, "graph.mtx")) for kind in settings.kinds]
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
