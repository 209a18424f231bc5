"""Run instances of the paper's Table 2 one at a time, and print them beside the published times.

    python scripts/benchmark_table2.py --data-dir graphs

An instance's limit is its published time, or 1 s where that is less. The published times are of
C++ on an AMD EPYC 7742, so the ratios compare two programs on two machines. The exit status is 1
unless every instance is proved within its limit, and the socfb rows are 10 times faster.
"""

import argparse
import math
import sys
from fnmatch import fnmatch
from pathlib import Path
from statistics import geometric_mean

from scp_ray.errors import InputError
from scp_ray.graphs.names import graph_files, graph_name
from scp_ray.graphs.read import read_graph
from scp_solver.graph import Graph
from scp_solver.problems import BUNDLE
from scp_solver.question import Question
from scp_solver.run import Search, warm_up
from scp_solver.runtime.state import new_state
from scp_solver.standing import Standing, read_standing

# Graph -> s -> SCP's published tree size and seconds.
PUBLISHED = {
    "socfb-BU10": {2: (44_360, 520.3), 8: (105_200, 553.9)},
    "socfb-Cal65": {2: (9_192, 101.2), 8: (33_000, 116.6)},
    "socfb-UCF52": {2: (80_270, 770.0), 8: (296_500, 1029)},
    "socfb-UCSB37": {2: (6_518, 102.7), 8: (5_193, 58.89)},
    "web-BerkStan": {2: (41_980, 8.958), 8: (109_200, 26.98)},
    "chesapeake": {2: (26, 0.001), 8: (87, 0.002)},
    "delaunay_n12": {2: (16_510, 4.610), 8: (24_890, 3.782)},
    "fe-sphere": {2: (23_850, 11.46), 8: (331_600, 62.56)},
    "c-fat200-1": {2: (1, 0.011), 8: (28_630, 0.954)},
    "c-fat200-5": {2: (148, 0.147), 8: (1_720_000, 75.78)},
    "c-fat500-1": {2: (294, 0.035), 8: (350_000, 17.88)},
    "c-fat500-10": {2: (318, 1.961), 8: (1_783_000, 332.9)},
    "hamming6-4": {2: (5_455, 0.041), 8: (68_400, 0.667)},
}
SHORTEST_LIMIT = 1.0
SOCFB_TARGET = 10
COLUMNS = ["Graph", "s", "Size", "V'", "E'", "Tree", "Published tree", "Time", "Published", "Ratio"]


def main() -> int:
    arguments = parse_arguments()
    paths = {graph_name(path): path for path in graph_files(arguments.data_dir)}
    names = [name for name in PUBLISHED if fnmatch(name, arguments.only)]
    if not names:
        raise InputError(f"no graph of the table matches {arguments.only}")
    if absent := [name for name in names if name not in paths]:
        raise InputError(f"{arguments.data_dir} lacks {', '.join(absent)}")
    warm_up(arguments.solver)
    print_row(COLUMNS)
    print_row(["---"] + ["--:"] * (len(COLUMNS) - 1))
    ratios = {}
    for name in names:
        graph = read_graph(paths[name]).graph
        for s, (tree, seconds) in PUBLISHED[name].items():
            limit = min(max(seconds, SHORTEST_LIMIT), arguments.longest)
            result = solve(arguments.solver, graph, s, limit)
            ratios[name, s] = seconds / result.seconds if result.optimal else None
            print_row([name, str(s), *cells(result, tree, seconds)])
    return 0 if print_verdict(ratios) else 1


def parse_arguments() -> argparse.Namespace:
    solvers = list(BUNDLE.solvers)
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data-dir", type=Path, required=True, help="searched for the graphs")
    parser.add_argument("--solver", choices=solvers, default="scp")
    parser.add_argument("--only", default="*", metavar="GLOB", help="keep these graphs")
    parser.add_argument("--longest", type=float, default=math.inf, help="cap on any limit, seconds")
    return parser.parse_args()


def solve(solver: str, graph: Graph, s: int, limit: float) -> Standing:
    Search(Question(solver=solver, s=s, seconds=limit), graph).run(state := new_state(graph.n))
    result = read_standing(state)
    if not BUNDLE.accepts(graph, result.members, s):
        raise RuntimeError(f"{solver} returned a set that is no {s}-bundle")
    return result


def cells(result: Standing, tree: int, seconds: float) -> list[str]:
    counts = [result.reduced_n, result.reduced_m, result.nodes, tree]
    return [
        str(result.size) if result.optimal else f"{result.size} to {result.upper_bound}",
        *("" if count is None else f"{count:,}" for count in counts),
        f"{result.seconds:.3f}" if result.optimal else f"over {result.seconds:.1f}",
        f"{seconds:g}",
        f"{seconds / result.seconds:.1f}×" if result.optimal else "",
    ]


def print_row(row: list[str]) -> None:
    print(f"| {' | '.join(row)} |", flush=True)


def print_verdict(ratios: dict[tuple[str, int], float | None]) -> bool:
    """Whether the targets were met. An instance that was not proved has no ratio."""
    proved = {instance: ratio for instance, ratio in ratios.items() if ratio is not None}
    print(f"\nProved within the limit: {len(proved)} of {len(ratios)}.")
    socfb = [ratio for (name, _), ratio in proved.items() if name.startswith("socfb")]
    if socfb:
        print(f"Geometric mean of {len(socfb)} proved socfb rows: {geometric_mean(socfb):.1f}×.")
    return len(proved) == len(ratios) and (not socfb or geometric_mean(socfb) >= SOCFB_TARGET)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
