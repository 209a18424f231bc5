"""What checkpoints cost a search that is never stopped, and how good its estimates were.

    python scripts/benchmark_checkpoints.py --data-dir GRAPHS brock200_1:3:scp-plus ...

The cost is the time that the search spends at its pauses: on estimates, and on making remainders
and writing them durably. That is timed directly, as it is less than two runs differ by.
"""

import argparse
import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from scp_ray import read_graph
from scp_ray.files import atomic_file
from scp_ray.graphs.names import graph_files, graph_name
from scp_ray.run.renumbering import renumbered
from scp_solver.engine.pacer import Pacer
from scp_solver.graph import Graph
from scp_solver.question import Question
from scp_solver.run import Search, warm_up
from scp_solver.runtime.state import new_state
from scp_solver.standing import read_standing
from scp_solver.units.encoding import to_bytes
from scp_solver.units.remainder import Remainder

SHARES = (0.1, 0.25, 0.5, 0.75)


def measure(solver: str, graph: Graph, s: int, folder: Path) -> tuple[float, float, list[float]]:
    """The run's seconds, those of its pauses, and at each share the estimate over the time left."""
    state, paused, estimates, pause = new_state(graph.n), [], {}, Pacer.__call__

    def timed_pause(pacer: Pacer) -> None:
        started = time.perf_counter()
        pause(pacer)
        paused.append(time.perf_counter() - started)
        if len(paused) % 8 == 0 and (estimate := read_standing(state).estimate):
            estimates[state.seconds] = estimate.cpu_seconds_left

    def keep(remainder: Remainder) -> None:
        with atomic_file(folder / "checkpoint") as file:
            file.write(to_bytes(remainder))

    Pacer.__call__ = timed_pause
    Search(Question(solver=solver, s=s, seed=1), graph).run(state, keep=keep)
    seconds = state.seconds
    Pacer.__call__ = pause
    moments = [min(estimates, key=lambda when: abs(when - share * seconds)) for share in SHARES]
    return seconds, sum(paused), [estimates[when] / (seconds - when) for when in moments]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("instances", nargs="+", metavar="GRAPH:S:SOLVER")
    parser.add_argument("--data-dir", type=Path, required=True)
    settings = parser.parse_args()
    files = {graph_name(file): file for file in graph_files(settings.data_dir)}
    errors = defaultdict(list)
    print("Instance, seconds, cost of the pauses, and estimate ÷ time left at", *SHARES)
    for instance in settings.instances:
        name, s, solver = instance.split(":")
        graph, _ = renumbered(read_graph(files[name]).graph, 1)
        warm_up(solver)
        with tempfile.TemporaryDirectory() as folder:
            seconds, paused, ratios = measure(solver, graph, int(s), Path(folder))
        print(instance, f"{seconds:.1f} {paused / seconds:.2%}", *(f"{r:.2g}" for r in ratios))
        for share, ratio in zip(SHARES, ratios, strict=True):
            errors[share].append(max(ratio, 1 / ratio))
    for share, factors in errors.items():
        print(
            f"At {share:.0%}: off by {statistics.median(factors):.1f}×, at most {max(factors):.1f}×"
        )


if __name__ == "__main__":
    main()
