"""The graph file of a command, read anew each time."""

import sys
import time
from pathlib import Path

from scp_ray.graphs.names import source_name
from scp_ray.graphs.read import read_graph
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.kernels import announcing
from scp_ray.messages import printable, warn


class InputGraph:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.name, started = source_name(path), time.perf_counter()
        with announcing("the readers"):
            self.graph = graph = read_graph(path, options)
        self.load_seconds, self._options = time.perf_counter() - started, options
        for each in graph.notes:
            warn(f"{self.name}: {each}")

    def say_what_was_read(self, as_json: bool) -> None:
        graph = self.graph
        account = f"{self.name}: {graph.n} vertices, {graph.m} edges ({graph.account})"
        print(printable(account), file=sys.stderr if as_json else sys.stdout, flush=True)

    @property
    def identity(self) -> dict[str, object]:
        """Under the names of a record's fields."""
        graph, reading = self.graph, self._options.as_flags()
        return {"n": graph.n, "m": graph.m, "graph_sha256": graph.sha256, "reading": reading}
