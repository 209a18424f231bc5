"""Reading a caller's graph, with its doubts as warnings."""

import warnings
from functools import cache

from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.read import read_graph
from scp_ray.graphs.read.options import DETECT, ReadOptions
from scp_ray.messages import note
from scp_solver.runtime.jit import announcing_compilation


@cache
def announce_compiling() -> None:
    note("Compiling for this machine. It happens once, and can take a minute or two.")


def read(source: object, options: ReadOptions = DETECT) -> LabelledGraph:
    """For a public function to call itself, so that a warning points at its caller."""
    with announcing_compilation(announce_compiling):
        graph = read_graph(source, options)
    if graph is not source:
        for each in graph.notes:
            warnings.warn(each, stacklevel=3)
    return graph
