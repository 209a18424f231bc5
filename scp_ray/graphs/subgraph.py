"""The part of a graph on some of its vertices, with all that the input said about them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import isfinite

from scp_ray.errors import InputError
from scp_ray.graphs.labels import sort_labels
from scp_ray.graphs.model import Attributes, LabelledGraph
from scp_ray.graphs.read.weights import as_weights
from scp_ray.messages import warn
from scp_solver.arrays import Vertices
from scp_solver.graph import induced


def induced_graph(graph: LabelledGraph, members: Vertices) -> LabelledGraph:
    """The subgraph on distinct, ascending `members`. It does not keep `graph` in memory."""
    vertices = members.tolist()
    attributes = graph.find_attributes and _AttributesOfPart(graph.find_attributes, vertices)
    if attributes and graph.objects is not None:
        attributes.load()  # now, to let go of the caller's own graph, which may also change
    return LabelledGraph(
        induced(graph.graph, members),
        sort_labels([graph.labels[vertex] for vertex in vertices])[0],
        graph.format,
        objects=None if graph.objects is None else graph.labels_of(vertices),
        names=None if graph.names is None else [graph.names[vertex] for vertex in vertices],
        left_out=graph.left_out,
        file_id=graph.file_id,
        find_attributes=attributes,
    )


def known_attributes(graph: LabelledGraph, vertices: Iterable[int]) -> Attributes:
    """None, with a warning, if the input cannot be read again: a set is worth more than they."""
    try:
        return graph.attributes(vertices)
    except InputError as error:
        warn(f"the weights and attributes are left out: {error}")
        return Attributes({}, {})


def edge_weights(graph: LabelledGraph, vertices: Iterable[int]) -> dict[tuple[int, int], float]:
    """Of the edges among these vertices that have one, lower end first."""
    _, edges, name = known_attributes(graph, vertices)
    if name is None:
        return {}
    weights = as_weights([own.get(name) for own in edges.values()]).tolist()
    return {ends: weight for ends, weight in zip(edges, weights, strict=True) if isfinite(weight)}


@dataclass
class _AttributesOfPart:
    """Asks the whole graph once, as that may read its file again, and renumbers the answer."""

    source: Callable[[list[int]], Attributes] | Attributes
    members: list[int]

    def load(self) -> Attributes:
        if callable(self.source):
            whole = self.source(self.members)
            number = {vertex: place for place, vertex in enumerate(self.members)}
            self.source = whole._replace(
                vertices={number[vertex]: each for vertex, each in whole.vertices.items()},
                edges={(number[u], number[v]): each for (u, v), each in whole.edges.items()},
            )
        return self.source

    def __call__(self, vertices: list[int]) -> Attributes:
        known, wanted = self.load(), set(vertices)
        return known._replace(
            vertices={vertex: each for vertex, each in known.vertices.items() if vertex in wanted},
            edges={ends: each for ends, each in known.edges.items() if wanted.issuperset(ends)},
        )
