"""Solve generated graphs like the benchmarks' large sparse ones, and print time and memory.

    python scripts/benchmark_families.py brick:17500 kron:65536 --s 2 15 --timeout 60

Each is a family and about its number of vertices. The graphs are renumbered at random, and each
search has a fresh process. `kron` follows the Graph500 recipe; the others are guesses at the
originals' structure.
"""

import argparse
import math
import resource
import tempfile
from collections.abc import Callable
from functools import partial, reduce
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from benchmark_scale import SOLVER, in_fresh_process
from scipy import sparse, spatial

from scp_solver.graph import Graph
from scp_solver.problems import BUNDLE
from scp_solver.question import Question
from scp_solver.run import Search, warm_up
from scp_solver.runtime.state import new_state
from scp_solver.standing import read_standing

Matrix = Any
Random = np.random.Generator


def matrix_of(tails: Any, heads: Any, n: int) -> Matrix:
    return sparse.csr_array((np.ones(len(tails), bool), (tails, heads)), (n, n))


def lattice(axes: int, most_axes: int, twins: int, n: int, _: Random) -> Matrix:
    """Neighbours are one step apart along at most so many axes."""
    side = round((n / twins) ** (1 / axes))
    stay = sparse.eye_array(side, dtype=bool, format="csr")
    step = sparse.diags_array([1, 1], offsets=[-1, 1], shape=(side, side), dtype=bool)
    product = partial(sparse.kron, format="csr")
    nodes = sum(
        reduce(product, [step if axis in moved else stay for axis in range(axes)])
        for count in range(most_axes + 1)
        for moved in combinations(range(axes), count)
    )
    return product(nodes.astype(bool), np.ones((twins, twins), bool))


def kronecker(n: int, random: Random) -> Matrix:
    bits = round(math.log2(n))
    tails, heads = np.zeros((2, 48 * 2**bits), np.int32)
    for bit in range(bits):
        draws = random.random(len(tails), np.float32)
        quarter = (draws > 0.57).astype(np.int32) + (draws > 0.76) + (draws > 0.95)
        tails |= (quarter >> 1) << bit
        heads |= (quarter & 1) << bit
    return matrix_of(tails, heads, 2**bits)


def expected_degrees(mean: float, exponent: float, most: int, n: int, random: Random) -> Matrix:
    """Chung and Lu's model, with a power law that is cut off."""
    degrees = np.arange(1, n + 1) ** (1 / (1 - exponent))
    for _ in range(5):
        degrees = (degrees * mean / degrees.mean()).clip(max=most)
    tails, heads = random.choice(n, (2, round(mean * n / 2)), p=degrees / degrees.sum())
    return matrix_of(tails, heads, n)


def simplices(axes: int, n: int, random: Random) -> Matrix:
    cells = spatial.Delaunay(random.random((n, axes))).simplices
    one, other = np.triu_indices(axes + 1, 1)
    return matrix_of(cells[:, one].ravel(), cells[:, other].ravel(), n)


def triangles(kept: float, n: int, random: Random) -> Matrix:
    """A triangulation's dual, with that share of its edges."""
    beside = spatial.Delaunay(random.random((n // 2, 2))).neighbors
    tails, places = np.nonzero(beside > np.arange(len(beside))[:, None])
    stays = random.random(len(tails)) < kept
    return matrix_of(tails[stays], beside[tails, places][stays], len(beside))


def nearby_points(n: int, random: Random) -> Matrix:
    points, reach = spatial.KDTree(random.random((n, 2))), 0.55 * math.sqrt(math.log(n) / n)
    pairs = points.query_pairs(reach, output_type="ndarray")
    return matrix_of(pairs[:, 0], pairs[:, 1], n)


FAMILIES: dict[str, Callable[[int, Random], Matrix]] = {
    "kron": kronecker,
    "rgg": nearby_points,
    "delaunay": partial(simplices, 2),
    "dual": partial(triangles, 1),
    "road": partial(triangles, 0.8),
    "tets": partial(simplices, 3),
    "grid": partial(lattice, 2, 1, 1),
    "cubes": partial(lattice, 3, 1, 1),
    "channel": partial(lattice, 3, 2, 1),
    "brick": partial(lattice, 3, 3, 3),
    "shell": partial(lattice, 2, 2, 6),
    "blog": partial(expected_degrees, 50, 2.1, 9444),
    "follows": partial(expected_degrees, 3.5, 2.3, 626),
}


def write_graph(family: str, n: int, seed: int, path: Path) -> str:
    random = np.random.default_rng(seed)
    drawn = FAMILIES[family](n, random).tocoo()
    number = random.permutation(drawn.shape[0]).astype(np.int32)
    is_edge = drawn.data & (drawn.row != drawn.col)
    half = matrix_of(number[drawn.row[is_edge]], number[drawn.col[is_edge]], len(number))
    (whole := half + half.T).sort_indices()
    np.savez(path, offsets=whole.indptr.astype(np.int64), neighbors=whole.indices.astype(np.int32))
    return f"{len(number):,} | {whole.nnz // 2:,}"


def solve(path: Path, s: int, seconds: float) -> tuple[str, int]:
    """The outcome in words, and the peak memory in KiB."""
    warm_up(SOLVER)
    graph = Graph(**np.load(path))
    Search(Question(solver=SOLVER, s=s, seconds=seconds), graph).run(state := new_state(graph.n))
    result = read_standing(state)
    assert BUNDLE.accepts(graph, result.members, s)
    end = f"in {result.seconds:.1f} s" if result.optimal else f"to {result.upper_bound}"
    return f"{result.size} {end}", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("graphs", nargs="+", metavar="FAMILY:VERTICES", help=", ".join(FAMILIES))
    parser.add_argument("--s", type=int, nargs="+", default=[2, 8, 15])
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each instance")
    parser.add_argument("--seed", type=int, default=1)
    settings = parser.parse_args()
    print("| Family | Vertices | Edges |", *(f"s = {s} |" for s in settings.s), "Peak memory |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.npz")
        for family, n in (each.split(":") for each in settings.graphs):
            size = in_fresh_process(write_graph, family, int(n), settings.seed, path)
            runs = [in_fresh_process(solve, path, s, settings.timeout) for s in settings.s]
            outcomes, peaks = zip(*runs, strict=True)
            row = [f"`{family}`", size, *outcomes, f"{max(peaks) >> 10:,} MiB"]
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
