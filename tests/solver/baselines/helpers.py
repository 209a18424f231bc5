import random
from itertools import combinations

from scp_solver.baselines.scp.solve import VARIANTS
from scp_solver.graph import from_edges
from scp_solver.problems import SOLVERS
from tests.oracles import masks_of
from tests.solver.running import run

BUNDLE_SOLVERS = [name for name in SOLVERS if name in VARIANTS]
DEFECTIVE_SOLVERS = ["kdbb", "kdbb-walk"]


def solve(name, graph, s, **options):
    return run(name, graph, s, **options)


def uniform_graph(seed, n, density):
    rng = random.Random(seed)
    return from_edges(n, [pair for pair in combinations(range(n), 2) if rng.random() < density])


def edges_of(graph, labels=None):
    labels = range(graph.n) if labels is None else labels.tolist()
    return {
        frozenset((labels[u], labels[v]))
        for u in range(graph.n)
        for v in graph.neighbors[graph.offsets[u] : graph.offsets[u + 1]]
    }


def missing_edges(graph, members):
    masks = masks_of(graph)
    return sum(not masks[u] >> v & 1 for u, v in combinations(map(int, members), 2))


def largest_defective_clique(graph, s):
    """Tries every set that misses at most s edges."""
    masks = masks_of(graph)

    def grow(members, start, budget, best):
        best = max(best, members.bit_count())
        for v in range(start, graph.n):
            cost = (members & ~masks[v]).bit_count()
            if cost <= budget and members.bit_count() + graph.n - v > best:
                best = grow(members | 1 << v, v + 1, budget - cost, best)
        return best

    return grow(0, 0, s, 0)
