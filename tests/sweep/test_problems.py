"""Sweeps of the other two problems, from the command line to `verify`."""

from itertools import combinations, product

import networkx as nx
import pyarrow.parquet as pq

from scp_ray.results.schema import to_records
from tests.sweep.harness import WITHOUT_RAY

# Two triangles make a 4-plex but no 4-bundle.
NETWORK = nx.disjoint_union_all([nx.cycle_graph(3), nx.cycle_graph(3), nx.cycle_graph(5)])
DEFINITIONS = {
    "plex": lambda group, s: all(degree >= len(group) - s for _, degree in group.degree),
    "defective": lambda group, s: nx.complement(group).size() <= s,
}


def optimum(problem, s):
    sets = (each for size in range(1, 12) for each in combinations(NETWORK, size))
    return max(len(each) for each in sets if DEFINITIONS[problem](NETWORK.subgraph(each), s))


def test_plexes_and_defective_cliques_are_swept_with_and_without_seeds_and_verified(lab):
    nx.write_edgelist(NETWORK, lab.graphs / "g.edges", data=False)
    sweep = ("sweep", "--graphs", "graphs", "--jobs", "1", "--problem")
    lab.run(*sweep, "plex", "--s", "1,4", command=WITHOUT_RAY)
    lab.run(*sweep, "defective", "--s", "0,3", "--seeds", "1-2")

    records = to_records(pq.read_table(lab.out / "records"))
    assert [(r.solver, r.s, r.seed) for r in sorted(records, key=lambda r: r.solver)] == [
        *product(["defective-plus"], [0, 3], [1, 2]),
        *product(["plex-plus"], [1, 4], [None]),
    ]
    for record in records:
        size = optimum(record.problem, record.s)
        assert (record.status, record.size, record.trace[-1][1:]) == ("optimal", size, (size, size))
        assert DEFINITIONS[record.problem](NETWORK.subgraph(map(int, record.vertices)), record.s)
    assert "no fault" in lab.run("verify").stdout
    assert "at least 1" in lab.run(*sweep, "plex", "--s", "0", status=2).stderr
