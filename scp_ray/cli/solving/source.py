"""The graph file of a command, read anew each time."""

import time
from pathlib import Path

from scp_ray.api.reading import announce_compiling
from scp_ray.graphs.names import source_name
from scp_ray.graphs.read import read_graph
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.messages import printable, warn
from scp_solver.runtime.jit import announcing_compilation


class Source:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.name, started = source_name(path), time.perf_counter()
        with announcing_compilation(announce_compiling):
            self.graph = read_graph(path, options)
        self.load_seconds = time.perf_counter() - started
        for each in self.graph.notes:
            warn(f"{self.name}: {each}")

    @property
    def account(self) -> str:
        """One line that says what was read."""
        graph = self.graph
        return printable(f"{self.name}: {graph.n} vertices, {graph.m} edges ({graph.account})")

    @property
    def identity(self) -> dict[str, object]:
        """Under the names of a record's fields."""
        return {"n": self.graph.n, "m": self.graph.m, "graph_sha256": self.graph.sha256}
