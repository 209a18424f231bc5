"""One record: what messages call it, and its faults, in itself and against its graph."""

from collections.abc import Iterator

from scp_ray.errors import InputError
from scp_ray.graphs.model import LabelledGraph
from scp_ray.results.record import Record
from scp_solver.problems import PROBLEMS, SOLVERS


def is_built_in(record: Record) -> bool:
    """Whether the solver of `record` is one of ours, or a point of a grid of its techniques."""
    return record.solver.partition(":")[0] in SOLVERS


def name_of(record: Record) -> str:
    """How messages call a `record`."""
    seed = "" if record.seed is None else f" seed={record.seed}"
    return f"{record.benchmark}/{record.graph} s={record.s} {record.solver}{seed}"


def inner_faults(record: Record) -> Iterator[str]:
    size, bound, vertices = record.size, record.upper_bound, record.vertices
    if vertices is not None and size != len(vertices):
        yield f"its size is {size}, but it lists {len(vertices)} vertices"
    # Only an outside program may give a size without the set.
    if vertices is None and (record.verified or (size and is_built_in(record))):
        yield "its vertices are missing"
    if size is not None and bound is not None and size > bound:
        yield f"its size {size} exceeds its own upper bound {bound}"
    elif record.status == "optimal" and (size is None or size != bound):
        yield f"it is optimal, but its size is {size} and its upper bound {bound}"
    if record.certified and record.status != "optimal":
        yield f"it is marked certified, but its status is {record.status}"


def set_faults(graph: LabelledGraph, record: Record) -> Iterator[str]:
    """By the independent verifier."""
    if (record.n, record.m) != (graph.n, graph.m):
        yield f"it says n={record.n} and m={record.m}, but the graph has {graph.n} and {graph.m}"
    if record.vertices is None:
        return
    try:
        members = graph.indices_of(record.vertices)
    except InputError as error:
        yield str(error)
        return
    if len(set(members)) < len(members):
        yield "it lists a vertex twice"
    elif record.problem not in PROBLEMS:
        yield f"its problem {record.problem!r} is unknown"
    elif not PROBLEMS[record.problem].accepts(graph.graph, members, record.s):
        yield f"its {len(members)} vertices are no {record.s}-{PROBLEMS[record.problem].noun}"
