import json
from contextlib import suppress

import networkx as nx
import psutil
import pyarrow.parquet as pq

from scp_ray import maximal_sets
from tests.sweep.harness import wait_until


def test_a_listing_on_ray_outlives_a_killed_worker(lab):
    graph = nx.gnp_random_graph(60, 0.6, seed=1)
    nx.write_edgelist(graph, lab.folder / "graph.txt", data=False)
    expected = sorted([*map(str, each)] for each in maximal_sets(graph, 2, 9))
    asked = ("--s", 2, "--min-size", 9, "--address", "local", "-o", "sets.parquet", "--json")
    process = lab.start("list", "graph.txt", *asked)

    def kill_one_at_work():
        for each in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.Error):
                if "_take_turn" in " ".join(each.cmdline()):
                    each.kill()
                    return True
        return False

    wait_until(kill_one_at_work, process)
    assert json.loads(lab.finish(process).stdout)["complete"]
    assert sorted(pq.read_table(lab.folder / "sets.parquet")["members"].to_pylist()) == expected
