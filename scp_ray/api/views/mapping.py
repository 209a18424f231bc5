"""What a map of some sets shows: their members, their closest neighbours, and an attribute."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scp_ray.api.found import Found
from scp_ray.api.views import wording
from scp_ray.errors import InputError
from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.read import read_graph
from scp_ray.graphs.subgraph import induced_graph
from scp_ray.messages import counted, unknown_name, warn

if TYPE_CHECKING:
    from scp_ray.reports.figures.group_map import GroupMap

_MOST_NEIGHBOURS = 60
_MOST_MEMBERS = 600


def adjacency(graph: LabelledGraph) -> NDArray[np.bool_]:
    offsets, neighbors = graph.graph
    adjacent = np.zeros((graph.n, graph.n), bool)
    adjacent[np.repeat(np.arange(graph.n), np.diff(offsets)), neighbors] = True
    return adjacent


def shown(labels: Sequence[Any], names: Sequence[str | None] | None) -> list[str]:
    """A name in place of its label, or beside it if several have that name."""
    uses = Counter(names or ())
    return [
        str(label) if not name else name if uses[name] == 1 else f"{label} {name}"
        for label, name in zip(labels, names or [None] * len(labels), strict=True)
    ]


def values_of(graph: LabelledGraph, name: str) -> list[Any]:
    """Each vertex's attribute of that name, which some vertex must have."""
    known = graph.attributes(range(graph.n)).vertices
    if name not in (names := {key: None for own in known.values() for key in own}):
        said = unknown_name("vertex attribute", name, map(str, names))
        raise InputError(said if names else f"the vertices have no attributes, so no {name!r}")
    return [known.get(vertex, {}).get(name) for vertex in range(graph.n)]


def map_of(
    sets: Sequence[Found], context: object, color_by: str | Mapping[Any, Any] | None
) -> GroupMap:
    from scp_ray.reports.figures.group_map import GroupMap

    if context is None and len({each.surroundings[0] for each in sets}) > 1:
        raise InputError(
            "these sets come from several calls, so a map needs their graph as context"
        )
    whole = sets[0].surroundings[0] if context is None else read_graph(context)
    members, groups = set[int](), list[list[int]]()
    for each in sets:
        own = whole.indices_of(each.vertices)
        if groups and len(members.union(own)) > _MOST_MEMBERS:
            warn(f"drew {len(groups)} sets: a map ends once it has {_MOST_MEMBERS} members")
            break
        groups.append(own)
        members.update(own)
    offsets, neighbors = whole.graph
    ends = (neighbors[offsets[v] : offsets[v + 1]].tolist() for v in sorted(members))
    links = Counter(v for own in ends for v in own if v not in members and context is not None)
    vertices = sorted([*members, *dict(links.most_common(_MOST_NEIGHBOURS))])
    part = induced_graph(whole, np.array(vertices, np.int32))
    labels, values = part.labels_of(range(part.n)), None
    if isinstance(color_by, str):
        values = values_of(whole, color_by)
        values = [values[vertex] for vertex in vertices]
    elif color_by is not None:
        values = list(map(color_by.get, labels))
    kinds = dict.fromkeys(wording.noun(each, plural=len(groups) > 1) for each in sets)
    title = (
        f"{' and '.join(kinds)}: {len(groups)} sets" if len(groups) > 1 else wording.title(sets[0])
    )
    if links:
        some = f"the {_MOST_NEIGHBOURS} closest of " * (len(links) > _MOST_NEIGHBOURS)
        title += f", with {some}{counted(len(links), 'neighbour')}"
    numbers = [each.tie or each.rank for each in sets]  # as in the table, if those tell them apart
    if len({(each.s, number) for each, number in zip(sets, numbers, strict=True)}) < len(sets):
        numbers = list(range(1, len(sets) + 1))
    return GroupMap(
        title,
        shown(labels, part.names),
        adjacency(part),
        {
            _key(number, each, sets): np.searchsorted(vertices, own)
            for number, each, own in zip(numbers, sets, groups, strict=False)
        },
        color_by if isinstance(color_by, str) else "",
        values,
    )


def _key(number: int, solution: Found, among: Sequence[Found]) -> str:
    facts = [f"size {solution.size}"]
    if len({each.s for each in among}) > 1:
        facts.append(f"s = {solution.s}")
    if solution.containing:
        facts.append(wording.containing(solution).strip())
    facts += [solution.status] * (not solution.optimal) + ["not connected"] * (
        not solution.connected
    )
    return f"{number}: {', '.join(facts)}"
