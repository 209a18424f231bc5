"""Checks that need no graph: a record against itself."""

from collections.abc import Iterator

from scp_ray.results.record import Record
from scp_ray.verification.fault import is_built_in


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
