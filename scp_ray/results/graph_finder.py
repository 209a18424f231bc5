"""The graphs that the sweeps in an OUT refer to."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from scp_ray.benchmarks.catalogue import BUILT_IN, Entry
from scp_ray.benchmarks.store import GraphMissing, GraphStore
from scp_ray.errors import InputError
from scp_ray.graphs.cache import CachedGraph, readers_version
from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.read import options_that_give
from scp_ray.graphs.read.options import DETECT, ReadOptions
from scp_ray.results.graph_hashes import file_stamp
from scp_ray.results.kept_graphs import read_kept
from scp_ray.results.plan import Plan

UNREADABLE = "unreadable"


class GraphKey(NamedTuple):
    """A file that is read in two ways is two graphs."""

    benchmark: str
    name: str
    reading: ReadOptions = DETECT

    @classmethod
    def of(cls, benchmark: str, name: str, reading: ReadOptions) -> "GraphKey":
        """A sweep's reading options are for the user's own graphs."""
        return cls(benchmark, name, DETECT if benchmark in BUILT_IN else reading)


class GraphFinder:
    """A graph is looked for where the latest sweep that names it says."""

    def __init__(
        self, plans: list[Plan], earlier: Mapping[str, str] | None = None, **overrides: Any
    ) -> None:
        """`earlier` are the `hashes` of an earlier finder. `overrides` replace stored settings."""
        self.hashes: dict[str, str] = {}  # of the files met so far, by their stamps
        self._earlier = earlier or {}
        self._current: dict[GraphKey, str | None] = {}
        self._stores: dict[tuple[Any, ...], GraphStore] = {}
        self._graphs = {
            GraphKey.of(graph.benchmark, graph.name, plan.reading): (graph.entry, settings)
            for plan in plans
            for settings in [{**plan.settings, **overrides, "folder": plan.folder}]
            for graph in plan.graphs
        }

    def __contains__(self, key: GraphKey) -> bool:
        return key in self._graphs

    def entry(self, key: GraphKey) -> Entry:
        return self._graphs[key][0]

    def obtain(self, key: GraphKey, *, download: bool = True, quick: bool = False) -> CachedGraph:
        """Raises as `GraphStore.obtain` does."""
        stamp = self._stamp(key)
        graph = self.store(key, download=download).obtain(self.entry(key), quick=quick)
        if stamp and stamp == self._stamp(key):
            self.hashes[stamp] = graph.sha256
        return graph

    def read(self, key: GraphKey, reading: ReadOptions) -> LabelledGraph:
        """Parsed from its source now, and never downloaded. Raises InputError."""
        try:
            return self.store(key, download=False, reading=reading).read(self.entry(key))
        except GraphMissing as error:
            raise InputError(str(error)) from None

    def current_hash(self, key: GraphKey) -> str | None:
        """None if the graph is gone, which is no reason to download it; or UNREADABLE."""
        if key not in self._current:
            self._current[key] = self._hash_now(key)
        return self._current[key]

    def reading_that_gives(self, key: GraphKey, sha256: str) -> ReadOptions | None:
        """For a graph that an earlier release read by other rules."""
        if key.benchmark in BUILT_IN:
            return None
        return options_that_give(sha256, lambda reading: self.read(key, reading), key.reading)

    def store(
        self, key: GraphKey, *, download: bool = True, reading: ReadOptions | None = None
    ) -> GraphStore:
        settings = self._graphs[key][1]
        data_dir, mirror = settings.get("data_dir"), settings.get("mirror")
        offline, options = bool(settings.get("offline")) or not download, reading or key.reading
        identity = (data_dir, mirror, offline, options, settings["folder"])
        if identity not in self._stores:
            # A data folder that has gone since only makes its graphs missing.
            folder = Path(data_dir) if data_dir and Path(data_dir).is_dir() else None
            kept = partial(read_kept, settings["folder"])
            store = GraphStore(folder, offline=offline, mirror=mirror, options=options, kept=kept)
            self._stores.setdefault(identity, store)
        return self._stores[identity]

    def close(self) -> None:
        for store in list(self._stores.values()):
            store.close()

    def _hash_now(self, key: GraphKey) -> str | None:
        if sha256 := self.entry(key).sha256:
            return sha256
        stamp, path = self._stamp(key), self.entry(key).path
        if stamp and stamp in self._earlier:
            return self.hashes.setdefault(stamp, self._earlier[stamp])
        try:
            with suppress(GraphMissing):
                if not path or Path(path).exists():
                    return self.obtain(key, download=False, quick=True).sha256
        except (InputError, OSError):  # a run will say why
            return UNREADABLE
        return None

    def _stamp(self, key: GraphKey) -> str | None:
        path = self.entry(key).path
        return path and file_stamp(path, (key.reading.given(), readers_version()))
