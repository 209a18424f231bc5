"""A graph as the file, or the folder, that an outside solver reads."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from scp_ray.files import keep
from scp_ray.graphs.write.numbered import EXPORT_SUFFIXES, FIRST_EXPORTED_ID, export_graph
from scp_ray.run.node_files import once_per_node
from scp_solver.graph import Graph
from scp_solver.runtime.cache_folder import cache_root

FIRST_VERTEX = FIRST_EXPORTED_ID | {"bin-folder": 0}


def exported(graph: Graph, name: str, graph_format: str) -> Path:
    """`name` must tell graphs apart, since later runs on this node use the export again."""
    if graph_format != "bin-folder":
        write = partial(export_graph, graph, format=graph_format)
        return keep(cache_root() / f"exports/{name}{EXPORT_SUFFIXES[graph_format]}", write)

    degrees: list[Any] = [[4, graph.n, 2 * graph.m], np.diff(graph.offsets)]
    for file, parts in (("b_degree.bin", degrees), ("b_adj.bin", [graph.neighbors])):
        words = (np.asarray(part).astype("<i4", copy=False).data for part in parts)
        path = once_per_node(f"exports/{name}/{file}", words)
    return path.parent
