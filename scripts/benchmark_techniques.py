"""What each technique of the engine is worth: time the speed suite with it switched off.

    python scripts/benchmark_techniques.py --data-dir GRAPHS
    python scripts/benchmark_techniques.py --data-dir GRAPHS --s 1 --without Colour propagation
    python scripts/benchmark_techniques.py --data-dir GRAPHS --instances keller4:4 --without Orbital

The variants take turns on each instance, so that a machine whose speed drifts treats them alike.
The ratios are of the least CPU time; take two rounds or more, as an instance's first run is slower.
A run that times out counts as far as it got, so they can be too low.
"""

import argparse
import statistics
import time
import tomllib
from dataclasses import replace
from pathlib import Path

from scp_ray import read_graph
from scp_ray.graphs.names import graph_files, graph_name
from scp_ray.shipped import CONFIGS
from scp_solver.graph import Graph
from scp_solver.question import Question
from scp_solver.run import Search, warm_up
from scp_solver.runtime.state import new_state
from scp_solver.techniques import ABLATIONS, Techniques


def speed_suite() -> list[tuple[str, int]]:
    config = tomllib.loads((CONFIGS / "experiments/speed-suite.toml").read_text())
    return [(name, s) for name, each in config["instances"] for s in each]


def instance(text: str) -> tuple[str, int]:
    name, s = text.rsplit(":", 1)
    return name, int(s)


def cpu_seconds(question: Question, graph: Graph) -> float:
    started = time.process_time()
    Search(question, graph).run(new_state(graph.n))
    return time.process_time() - started


def slowdowns(variants: list[Question], graph: Graph, rounds: int) -> list[float]:
    """The time of each later variant, over that of the first."""
    times = [[cpu_seconds(each, graph) for each in variants] for _ in range(rounds)]
    complete, *others = map(min, zip(*times, strict=True))
    return [seconds / complete for seconds in others]


def report(titles: list[str], ratios_by_instance: dict[tuple[str, int], list[float]]) -> None:
    print("| Without | Geometric mean | Most on one instance |\n|---|---|---|")
    for technique, ratios in zip(
        titles, zip(*ratios_by_instance.values(), strict=True), strict=True
    ):
        most, (name, s) = max(zip(ratios, ratios_by_instance, strict=True))
        mean = statistics.geometric_mean(ratios)
        print(f"| {technique} | {mean:.2f}× | {most:.1f}× ({name}, s = {s}) |")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data-dir", type=Path, required=True)
    parser.add_argument("--solver", default="scp-plus")
    parser.add_argument("--timeout", type=float, default=3, help="seconds per instance")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--instances", type=instance, nargs="+", default=speed_suite(), metavar="GRAPH:S"
    )
    parser.add_argument("--s", type=int, help="in place of the suite's own values")
    parser.add_argument("--without", nargs="+", default=[""], help="words from techniques' titles")
    settings = parser.parse_args()
    files = {graph_name(file): file for file in graph_files(settings.data_dir)}
    warm_up(settings.solver)
    titles = [title for title in ABLATIONS if any(word in title for word in settings.without)]
    tables = [Techniques(), *(ABLATIONS[title] for title in titles)]
    ratios = {}
    for name, s in dict.fromkeys((name, settings.s or s) for name, s in settings.instances):
        graph = read_graph(files[name]).graph
        asked = Question(solver=settings.solver, s=s, seconds=settings.timeout)
        variants = [replace(asked, techniques=each) for each in tables]
        ratios[name, s] = slowdowns(variants, graph, settings.rounds)
    report(titles, ratios)


if __name__ == "__main__":
    main()
