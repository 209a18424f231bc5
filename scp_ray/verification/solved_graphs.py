"""Finding the very graphs that an OUT folder's records were made from, with no download."""

import os
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from scp_ray.benchmarks.store import GraphMissing
from scp_ray.errors import InputError
from scp_ray.graphs.model import LabelledGraph
from scp_ray.messages import note
from scp_ray.quantities import typed_path
from scp_ray.results.folder import Folder
from scp_ray.results.graph_finder import GraphFinder, GraphKey
from scp_ray.results.kept_graphs import read_kept
from scp_ray.results.plan import Plan
from scp_ray.results.record import Record
from scp_ray.version import VERSION

_UNPLACED = {"path": None, "sha256": None}


class SolvedGraphs:
    """Looks in the folder, where each sweep did (the latest first), and by name in `data_dir`."""

    def __init__(self, folder: Folder, plans: list[Plan], data_dir: Path | None) -> None:
        self._folder = folder
        data_dir = data_dir or (typed_path(v) if (v := os.getenv("SCP_RAY_DATA_DIR")) else None)
        if data_dir and not data_dir.is_dir():
            raise InputError(f"--data-dir: there is no folder {data_dir}")
        self._places = [(GraphFinder([plan]), plan) for plan in reversed(plans)]
        for plan in reversed(plans) if data_dir else ():
            self._places.append((GraphFinder([_without_paths(plan)], data_dir=data_dir), plan))

    def open(self, record: Record) -> LabelledGraph:
        """Raises InputError if the graph that was solved is gone or has changed."""
        with suppress(GraphMissing):
            return read_kept(self._folder, record.graph_sha256 or "")
        key_of = partial(GraphKey.of, record.benchmark, record.graph)
        places = [(f, key) for f, plan in self._places if (key := key_of(plan.reading)) in f]
        reasons: list[str] = []
        for finder, key in places:
            try:
                if (graph := finder.read(key, key.reading)).sha256 == record.graph_sha256:
                    return graph
                reasons.insert(
                    0, f"{finder.entry(key).path or key.name} has changed since it was solved"
                )
            except InputError as error:
                reasons.append(f"the graph cannot be read: {error}")
        for finder, key in places if record.version != VERSION else ():
            if reading := finder.reading_that_gives(key, record.graph_sha256 or ""):
                flags = reading.as_flags() or "no reading option"
                note(f"{key.name} is checked as scp-ray {record.version} read it: with {flags}")
                return finder.read(key, reading)
        raise InputError(reasons[0] if reasons else "no stored sweep says where the graph is")


def _without_paths(plan: Plan) -> Plan:
    graphs = [replace(graph, source=graph.source | _UNPLACED) for graph in plan.graphs]
    return replace(plan, graphs=graphs)
