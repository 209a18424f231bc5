"""Measure `scp-ray list`: against other programs, on several cores, in memory, and under kills.

    python scripts/benchmark_listing.py [plexes] [cliques] [threads] [nodes] [memory] [kills]

SCP_RAY_SHARED names the reference graphs. PlexEnum, and kplexEnum's `kplexes`, are used if they are
on PATH. CLIQUE_SECONDS replaces the 60 s that each program has for a graph's cliques.
Times leave out reading the graph. `nodes` and `kills` start a Ray cluster on loopback.
"""

import argparse
import csv
import json
import os
import random
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as pc
import pyarrow.parquet as pq
from local_cluster import local_cluster

from scp_ray import LabelledGraph, maximal_sets, read_graph

SHARED = Path(os.environ.get("SCP_RAY_SHARED", "."))
CLIQUE_SECONDS = int(os.environ.get("CLIQUE_SECONDS", 60))
LONG = ("socfb-Caltech36", "--s", 4, "--min-size", 15)
LONGER = (*LONG[:-1], 14)
SHORT = ("socfb-Caltech36", "--s", 3, "--min-size", 13)
# The command, but saving five times a second.
HASTY = (
    "import functools, scp_ray.api.maximal as api, scp_ray.cli.app as app;"
    "api.ListRequest = functools.partial(api.ListRequest, keep_seconds=0.2); app.main()"
)


def table(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((SHARED / name).read_text().splitlines(), delimiter="\t"))


def path_of(name: str) -> Path:
    known = (SHARED / "graphs" / row["file"] for row in table("graphs.tsv") if row["graph"] == name)
    return next(known, None) or next((SHARED / "more-graphs").glob(f"{name}.*"))


def counted(graph: LabelledGraph, s: int, size: int, **options: Any) -> tuple[int | None, float]:
    started = time.process_time()
    count = (sets := maximal_sets(graph, s, size, **options)).count()
    return count if sets.complete else None, time.process_time() - started


def start(name: str, *options: object, program: tuple[str, str] = ("-m", "scp_ray")) -> Any:
    command = [sys.executable, *program, "list", path_of(name), "--json", *options]
    return subprocess.Popen(map(str, command), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def facts(process: Any) -> dict[str, Any]:
    return dict(json.loads(process.communicate()[0]))


def peer_seconds(program: str, *arguments: object) -> float:
    if not shutil.which(program):
        return float("nan")
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([program, *map(str, arguments)], capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def plexes(scratch: Path) -> None:
    print("graph s size count | CPU seconds: plexes bundles PlexEnum kplexEnum")
    times, file = [], scratch / "graph.bin"
    for row in table("answers/maximal-plexes.tsv"):
        read, s, size = read_graph(path_of(row["graph"])), int(row["s"]), int(row["min_size"])
        offsets, neighbors = read.graph
        np.concatenate([[read.n, 2 * read.m], np.diff(offsets), neighbors], dtype="i4").tofile(file)
        count, seconds = counted(read, s, size, problem="plex")
        assert count == int(row["count"]), (row, count)
        first = peer_seconds("PlexEnum", file, "-k", s, "-q", size)
        second = peer_seconds("kplexes", file, f"-k={s}", f"-q={size}")
        times.append((seconds, counted(read, s, size)[1], first, second))
        print(row["graph"], s, size, count, "|", *(f"{each:.2f}" for each in times[-1]), flush=True)
    totals, best = np.sum(times, 0), np.fmin(*np.transpose(times)[2:]).sum()
    print("in all |", *(f"{each:.2f}" for each in totals))
    print(f"{best / totals[0]:.1f} times as fast as the better peer of each row")
    print(f"bundles take {totals[1] / totals[0]:.2f} times as long as plexes")


def cliques(scratch: Path) -> None:
    """igraph writes to a file, which is faster than its lists and needs no memory."""
    import igraph

    names = sorted(row["graph"] for row in table("graphs.tsv") if "facebook/" in row["file"])
    print("graph | count, CPU seconds | igraph's")
    ours = theirs = 0.0
    for name in random.Random(0).sample(names, 10):
        read, file = read_graph(path_of(name)), scratch / "cliques.txt"
        count, seconds = counted(read, 1, 10, timeout=CLIQUE_SECONDS)
        tails = np.repeat(range(read.n), np.diff(read.graph.offsets))
        edges = np.column_stack([tails, read.graph.neighbors])[tails < read.graph.neighbors]
        other = igraph.Graph(read.n, edges)
        if not (child := os.fork()):
            resource.setrlimit(resource.RLIMIT_CPU, (CLIQUE_SECONDS, CLIQUE_SECONDS))
            other.maximal_cliques(min=10, file=str(file))
            os._exit(0)
        _, status, usage = os.wait4(child, 0)
        if not status:
            with file.open("rb") as lines:
                assert sum(1 for _ in lines) == count
            ours, theirs = ours + seconds, theirs + usage.ru_utime
        said = "unfinished" if status else f"equal, {usage.ru_utime:.2f}"
        print(f"{name} | {count}, {seconds:.2f} | {said}", flush=True)
    print(f"{theirs / ours:.1f} times as fast where igraph finishes")


def beside_unrelated_runs(asked: tuple[Any, ...], *options: object) -> None:
    """They come before and after it, as a machine's speed drifts."""

    def pair() -> list[dict[str, Any]]:
        return [facts(each) for each in [start(*asked, "--count") for _ in range(2)]]

    before, split, after = pair(), facts(start(*asked, "--count", *options)), pair()
    rate = sum(1 / each["solve_seconds"] for each in before + after) / 2
    assert split["by_size"] == before[0]["by_size"] and split["complete"]
    seconds = split["solve_seconds"]
    print(
        f"{split['count']} sets in {seconds:.1f} s: {1 / seconds / rate:.0%} of two unrelated runs"
    )


def threads(_: Path) -> None:
    beside_unrelated_runs(LONG, "--threads", 2)


def nodes(scratch: Path) -> None:
    with local_cluster(scratch, 2) as cluster:
        beside_unrelated_runs(LONGER, "--address", cluster.address)


def memory(scratch: Path) -> None:
    for limit in 1_000_000, 10_000_000:
        process = start(*LONG, "--limit", limit, "--output", scratch / "sets.parquet")
        peak, status = 0, Path(f"/proc/{process.pid}/status")  # rusage would count ours too
        while high := re.search(r"VmHWM:\s*(\d+)", status.read_text()):
            peak = int(high[1])
            time.sleep(0.05)
        found, size = facts(process), (scratch / "sets.parquet").stat().st_size
        figures = f"peak {peak / 2**10:.0f} MiB, file {size / 2**20:.0f} MiB"
        print(f"{found['count']} sets in {found['solve_seconds']:.1f} s, {figures}")


def kills(scratch: Path) -> None:
    """Kill a node, and then the command, in turn on the cluster and on threads, until it ends."""
    output, rng, sittings = scratch / "sets.parquet", random.Random(0), 0
    asked = (*SHORT, "--output", output, "--checkpoint", scratch / "saved")
    with local_cluster(scratch, 2) as cluster:
        while not output.exists():
            where = ("--threads", 2) if sittings % 2 else ("--address", cluster.address)
            process, sittings = start(*asked, *where, program=("-c", HASTY)), sittings + 1
            time.sleep(rng.uniform(0.5, 1) * (1 + sittings if sittings % 2 == 0 else 4 + sittings))
            if sittings % 2:
                cluster.kill_node(cluster.nodes[0])
                cluster.add_node()
                time.sleep(2)
            process.kill()
            process.wait()
    members = pq.read_table(output)["members"]
    distinct = pc.count_distinct(pc.binary_join(members, " ")).as_py()
    expected = facts(start(*SHORT, "--count"))["count"]
    print(f"{sittings} sittings: {len(members)} sets, {distinct} distinct, {expected} expected")
    assert len(members) == distinct == expected


def main() -> None:
    parts = {each.__name__: each for each in (plexes, cliques, threads, nodes, memory, kills)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="+", choices=parts)
    chosen = parser.parse_args().parts
    maximal_sets([(0, 1)], 1, 1).count()  # loads the kernels
    for name in chosen:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()
