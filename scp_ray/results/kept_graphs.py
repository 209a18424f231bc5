"""Graphs that lie with their records, in OUT/graphs. docs/packs.md defines the file."""

import io
import re
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from scp_ray.benchmarks.store import GraphMissing
from scp_ray.errors import InputError
from scp_ray.graphs.cache import cached_graph
from scp_ray.graphs.labels import Labels, NumberLabels, TextLabels
from scp_ray.graphs.model import LabelledGraph
from scp_ray.results.folder import Folder
from scp_solver.graph import Graph, read_only

GRAPHS = "graphs"


def kept_name(sha256: str | None) -> str:
    return f"{GRAPHS}/{sha256}.npz"


def keep_graphs(hashes: set[str], source: Folder | None, target: Folder) -> None:
    """Add those that `target` lacks, from this machine's cache or else from `source`."""
    present = set(target.names(GRAPHS)) if hashes else set()
    for sha256 in (each for each in sorted(hashes) if kept_name(each) not in present):
        with suppress(GraphMissing):  # its runs will say so
            graph, _ = cached_graph(sha256, None, partial(read_kept, source, sha256))
            target.replace(kept_name(sha256), encoded(graph))


def encoded(graph: LabelledGraph) -> bytes:
    """What scipy's `save_npz` makes of the adjacency matrix, and the labels."""
    arrays: dict[str, Any] = {"format": b"csr", "shape": (graph.n, graph.n)}
    arrays |= {"indptr": graph.graph.offsets, "indices": graph.graph.neighbors}
    arrays["data"] = np.ones(2 * graph.m, bool)
    if isinstance(graph.labels, NumberLabels):
        arrays["numbers"] = np.asarray(graph.labels.values, np.int64)
    else:
        arrays |= {"starts": graph.labels.starts, "text": graph.labels.text}
    np.savez_compressed(file := io.BytesIO(), **arrays)
    return file.getvalue()


def read_kept(folder: Folder | None, sha256: str) -> LabelledGraph:
    """Raises GraphMissing, or InputError unless the file holds this very graph."""
    name = kept_name(sha256)
    if not (folder and re.fullmatch("[0-9a-f]{64}", sha256) and (file := folder.open(name))):
        raise GraphMissing(f"{name} is not with the records")
    try:
        with file, np.load(file) as arrays:
            graph = _decoded(arrays)
        if graph.sha256 != sha256:
            raise ValueError("it holds another graph")
    except Exception as error:  # on damaged input numpy and scipy raise errors of many kinds
        raise InputError(f"{name} in {folder.location} is damaged ({error})") from error
    return graph


def _decoded(arrays: Any) -> LabelledGraph:
    """A folder can come from anyone, and compiled code checks no index."""
    from scipy.sparse import csr_array

    labels: Labels
    if "numbers" in arrays:
        labels = NumberLabels(arrays["numbers"])
    else:
        labels = TextLabels(arrays["starts"], arrays["text"])
    rows = arrays["data"], arrays["indices"], arrays["indptr"]
    matrix = csr_array(rows, shape=(len(labels), len(labels)))
    matrix.check_format(full_check=True)
    is_simple = matrix.has_canonical_format and matrix.data.all() and not matrix.diagonal().any()
    if not is_simple or (matrix != matrix.T).nnz:
        raise ValueError("it is no simple undirected graph")
    return LabelledGraph(read_only(Graph(matrix.indptr, matrix.indices)), labels, "npz")
