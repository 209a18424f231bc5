"""Measure the reading of long tables, and what the cache's checksums cost.

    python scripts/benchmark_reading.py numbers      # 10 million edges, or --edges 1e8
    python scripts/benchmark_reading.py labels       # 10 million edges; needs pandas
    python scripts/benchmark_reading.py checksums    # 100 million edges; 3 GB of disk

Each time is CPU time, the best of some runs. Exits with 1 if the target is missed.
"""

import argparse
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from benchmark_scale import ROWS_AT_ONCE, in_fresh_process, write_graph

from scp_ray.files import checksum
from scp_ray.graphs import read
from scp_ray.graphs.cache_file import write_cached

EDGES = {"numbers": 1e7, "labels": 1e7, "checksums": 1e8}
SHARE_OF_PANDAS_SPEED = 0.5
SHARE_OF_LOADING = 0.05


def seconds_of(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def write_named(path: Path, edges: int, vertices: int) -> None:
    rng = np.random.default_rng(1)
    names = [f"user_{code:x}" for code in rng.integers(1 << 40, size=vertices).tolist()]
    with path.open("w") as file:
        file.write("source,target\n")
        for start in range(0, edges, ROWS_AT_ONCE):
            ends = rng.integers(vertices, size=(2, min(ROWS_AT_ONCE, edges - start))).tolist()
            file.writelines(f"{names[u]},{names[v]}\n" for u, v in zip(*ends, strict=True))


def time_loading(path: Path) -> float:
    read.warm_up()
    return seconds_of(lambda: read.read_graph(path))


def time_pandas(path: Path) -> float:
    import pandas

    def factorize() -> None:
        table = pandas.read_csv(path)
        pandas.factorize(pandas.concat([table["source"], table["target"]]))

    return seconds_of(factorize)


def time_and_memory(path: Path) -> tuple[float, int]:
    return time_loading(path), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10


def numbers(path: Path, edges: int, runs: int) -> bool:
    rng = np.random.default_rng(1)
    with path.open("w") as file:
        for start in range(0, edges, ROWS_AT_ONCE):
            ends = rng.integers(edges // 10, size=(2, min(ROWS_AT_ONCE, edges - start))).tolist()
            file.writelines(f"{u} {v}\n" for u, v in zip(*ends, strict=True))
    seconds, megabytes = min(in_fresh_process(time_and_memory, path) for _ in range(runs))
    print(f"{edges:,} edges: {seconds:.1f} s, {megabytes:,} MB at the peak")
    return True


def labels(path: Path, edges: int, runs: int) -> bool:
    met = True
    for vertices in (edges // 100, edges // 10):
        write_named(path, edges, vertices)
        ours, theirs = (
            min(in_fresh_process(timed, path) for _ in range(runs))
            for timed in (time_loading, time_pandas)
        )
        print(f"{edges:,} edges, {vertices:,} labels: {ours:.1f} s, pandas {theirs:.1f} s")
        met &= theirs / ours >= SHARE_OF_PANDAS_SPEED
    return met


def checksums(path: Path, edges: int, runs: int) -> bool:
    """A first load sums its cache file once as it writes it, and each use sums it again."""
    in_fresh_process(write_graph, "power-law", edges, 0, path)
    loading = min(in_fresh_process(time_loading, path) for _ in range(runs))
    cached = path.with_suffix(".csr")
    write_cached(read.read_graph(path), cached)
    size = cached.stat().st_size
    with cached.open("rb") as file:
        summing = min(seconds_of(lambda: checksum(file, size)) for _ in range(runs))
    share = 2 * summing / loading
    print(f"{edges:,} edges: {loading:.1f} s to parse, {summing:.3f} s to sum {size / 1e6:.0f} MB")
    print(f"two sums add {share:.1%}")
    return share < SHARE_OF_LOADING


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=EDGES)
    parser.add_argument("--edges", type=float)
    parser.add_argument("--runs", type=int, default=2)
    parser.add_argument("--folder", help="where to put the generated files")
    settings = parser.parse_args()
    measure = {"numbers": numbers, "labels": labels, "checksums": checksums}[settings.what]
    with tempfile.TemporaryDirectory(dir=settings.folder) as folder:
        edges = int(settings.edges or EDGES[settings.what])
        sys.exit(0 if measure(Path(folder, "graph"), edges, settings.runs) else 1)


if __name__ == "__main__":
    main()
