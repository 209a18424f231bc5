"""How good a search's estimates were, and what they and its checkpoints cost it.

    python scripts/benchmark_checkpoints.py --data-dir GRAPHS brock200_1:3:scp-plus ...
    python scripts/benchmark_checkpoints.py --data-dir GRAPHS --proved-in RESULTS

The second takes 30 of the runs that a sweep proved in 10 to 600 s, evenly by their time. It repeats
only the first tenth of each, and takes the record's time as the truth. The cost is the time that
the search spends at its pauses: on estimates, and on making remainders and writing them durably.
That is timed directly, as it is less than two runs differ by. Times are CPU time.
"""

import argparse
import math
import statistics
import tempfile
import time
from pathlib import Path

from scp_ray import load_records, read_graph
from scp_ray.files import atomic_file
from scp_ray.graphs.names import graph_files, graph_name
from scp_ray.run.renumbering import renumbered
from scp_solver.engine.pacer import Pacer
from scp_solver.graph import Graph
from scp_solver.question import Question
from scp_solver.run import Search, warm_up
from scp_solver.runtime.state import new_state, request_stop
from scp_solver.standing import Estimate, read_standing
from scp_solver.units.encoding import to_bytes
from scp_solver.units.remainder import Remainder

SHARES = (0.1, 0.25, 0.5, 0.75)
Seen = list[tuple[Estimate | None, float]]  # at each share, with the time that was really left


def measure(question: Question, graph: Graph, known: float, folder: Path) -> tuple[float, Seen]:
    """The share of its pauses, and its estimates. The run's seconds may be `known`, or infinite."""
    state, paused, pause = new_state(graph.n), [], Pacer.__call__
    shown: list[tuple[float, Estimate | None]] = [(0.0, None)]

    def timed_pause(pacer: Pacer) -> None:
        before = time.process_time()
        pause(pacer)
        paused.append(time.process_time() - before)
        if before - started > 1.01 * shown[-1][0]:
            shown.append((time.process_time() - started, read_standing(state).estimate))
        if before - started > SHARES[0] * known:
            request_stop(state)

    def keep(remainder: Remainder) -> None:
        with atomic_file(folder / "checkpoint") as file:
            file.write(to_bytes(remainder))

    Pacer.__call__, started = timed_pause, time.process_time()
    Search(question, graph).run(state, keep=keep)
    Pacer.__call__, seconds = pause, time.process_time() - started
    whole, shares = (known, SHARES[:1]) if state.interrupted else (seconds, SHARES)
    latest = {p: [each for at, each in shown if at <= p * whole][-1] for p in shares}
    return sum(paused) / seconds, [(each, (1 - p) * whole) for p, each in latest.items()]


def proved_in(out: Path) -> dict[str, float]:
    rows = [row for row in load_records(out).to_pylist() if row["status"] == "optimal"]
    rows = sorted(
        (r for r in rows if 10 <= r["cpu_seconds"] <= 600), key=lambda r: r["cpu_seconds"]
    )
    chosen = (rows[place * len(rows) // 30] for place in range(30))
    return {f"{row['graph']}:{row['s']}:{row['solver']}": row["cpu_seconds"] for row in chosen}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("instances", nargs="*", metavar="GRAPH:S:SOLVER")
    parser.add_argument("--data-dir", type=Path, required=True)
    parser.add_argument("--proved-in", type=Path, metavar="RESULTS")
    settings = parser.parse_args()
    files = {graph_name(file): file for file in graph_files(settings.data_dir)}
    searches: list[Seen] = []
    print("Instance, cost of the pauses, and estimate ÷ time left (spread) at", *SHARES)
    instances = dict.fromkeys(settings.instances, math.inf) or proved_in(settings.proved_in)
    for instance, known in instances.items():
        name, s, solver = instance.split(":")
        graph, _ = renumbered(read_graph(files[name]).graph, 1)
        warm_up(solver)
        with tempfile.TemporaryDirectory() as folder:
            question = Question(solver=solver, s=int(s), seed=1)
            paused, seen = measure(question, graph, known, Path(folder))
        ratios = (f"{e[1] / left:.2g} ({e.spread:.0f})" if e else "none" for e, left in seen)
        print(instance, f"{paused:.2%}", *ratios, flush=True)
        searches.append(seen)
    for share, seen in zip(SHARES, zip(*searches, strict=False), strict=False):
        spans = [each.spread**2 for each, _ in seen if each]
        held = sum(each.at_least <= left <= each.at_most for each, left in seen if each)
        print(
            f"At {share:.0%}: {len(spans)} of {len(seen)} had a range, and {held} held the truth; "
            f"the median spans {statistics.median(spans or [0]):.0f}×"
        )


if __name__ == "__main__":
    main()
