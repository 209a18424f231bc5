"""Finding the vertices that a user means."""

import json
from collections.abc import Hashable, Iterable
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from scp_ray.errors import InputError
from scp_ray.graphs.labels import TextLabels, as_people_sort, find_label
from scp_ray.graphs.model import LabelledGraph
from scp_ray.quantities import split_list
from scp_ray.run.request import Request

_MOST_SUGGESTED = 3
_MOST_LISTED = 10
_MOST_COMPARED = 200_000  # a second or two


def nodes_given(keyword: str, given: object) -> list[Hashable]:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable | None):
        raise InputError(f"{keyword} takes a list of nodes, such as [{given!r}]")
    return [] if given is None else list(given)


def vertices_named(graph: LabelledGraph, wanted: Iterable[Hashable]) -> tuple[int, ...]:
    """Each is a label, or else a name that only one vertex has."""
    vertices = set()
    for each in wanted:
        found = candidates(graph, each)
        if not found:
            raise InputError(f"the graph has no vertex labelled {each!r}{_hint(graph, str(each))}")
        if len(found) > 1:
            labels = ", ".join(map(repr, graph.labels_of(found[:_MOST_LISTED])))
            raise InputError(
                f"{len(found)} vertices are named {each!r}; give the label of one: {labels}"
                + ", ..." * (len(found) > _MOST_LISTED)
            )
        vertices.update(found)
    return tuple(sorted(vertices))


def vertices_typed(graph: LabelledGraph, typed: Iterable[str]) -> tuple[int, ...]:
    """A text with commas is a list, unless the graph has that very label or name."""
    lists = ([each] if candidates(graph, each) else split_list(each) or [each] for each in typed)
    return vertices_named(graph, (each for own in lists for each in own))


def vertices_in_file(graph: LabelledGraph, path: Path) -> tuple[int, ...]:
    """As `--output` writes them: a JSON list, or else one a line."""
    try:
        text = path.read_text("utf-8-sig")
        if path.suffix.lower() != ".json":
            vertices = vertices_typed(graph, filter(str.strip, text.split("\n")))
        elif isinstance(listed := json.loads(text), list):
            vertices = vertices_named(graph, map(str, listed))
        else:
            raise InputError("it holds no list of vertices")
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if not vertices:
        raise InputError(f"{path} names no vertex")
    return vertices


def in_reading_order(graph: LabelledGraph, vertices: Iterable[int]) -> tuple[int, ...]:
    return tuple(sorted(vertices, key=lambda vertex: as_people_sort(graph.labels[vertex])))


def with_vertices(
    request: Request, graph: LabelledGraph, required: tuple[int, ...], initial: tuple[int, ...]
) -> Request:
    """The initial set must pass the verifier."""
    request = replace(request, required=required, initial=initial)
    if initial and not request.accepts(graph.graph, initial):
        kind = "connected " * request.connected + f"{request.s}-{request.problem.noun}"
        lacking = graph.labels_of(sorted(set(required) - set(initial)))
        fault = f"lacks {lacking[0]!r}, which it must contain" if lacking else f"is no {kind}"
        raise InputError(f"the initial set {fault}")
    return request


def candidates(graph: LabelledGraph, wanted: Hashable) -> list[int]:
    """The vertex with this label, or else all that have this name."""
    if (vertex := find_label(graph.labels, wanted, graph.objects)) is not None:
        return [vertex]
    return [vertex for vertex, name in enumerate(graph.names or ()) if name == wanted]


def _hint(graph: LabelledGraph, wanted: str) -> str:
    """Labels and names that hold `wanted` in any letter case, or are spelled much like it."""
    if graph.n > _MOST_COMPARED:
        return ""
    known = [name for name in graph.names or () if name]
    if isinstance(graph.labels, TextLabels):  # a number that looks alike is no better a guess
        known += [graph.labels[vertex] for vertex in range(graph.n)]
    spellings, folded = {each.casefold(): each for each in known}, wanted.casefold()
    near = sorted((each for each in spellings if folded and folded in each), key=len)
    if folded in spellings:
        near = [folded]
    near = near[:_MOST_SUGGESTED] or get_close_matches(folded, spellings, _MOST_SUGGESTED)
    return f"; did you mean {' or '.join(repr(spellings[each]) for each in near)}?" * bool(near)
