"""Pajek networks and projects."""

import re
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from scp_ray.graphs.read.edges import Data, Edges, Labelling
from scp_ray.graphs.read.limits import Refusal, check_size
from scp_ray.graphs.read.networks import labelled_nodes
from scp_ray.graphs.read.tables.words import NUMBER
from scp_ray.graphs.read.text import Line, Text, whole_numbers
from scp_ray.graphs.read.weights import as_weights

Fields = tuple[Line, list[str]]
Arc = tuple[int, int, object]  # with its weight

_FIELD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_DATA_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_MAX_UNNAMED = 1_000_000  # each gets a text label, so a tiny file could take gigabytes


def is_pajek(text: Text) -> bool:
    return any(re.match(r"\s*\*vertices\s+\d", row.text, re.I) for row in text.rows[:5])


def read_pajek(text: Text, edges: Edges) -> Labelling:
    sections = _sections(text)
    start, lines = next(sections, (Line(1, ""), iter(())))
    numbers = start.text.split()[1:3]
    sizes = whole_numbers(numbers) or whole_numbers(numbers[:1])
    if not sizes or "*vertices" not in start.text.lower():
        raise start.refusal("expected `*Vertices N`")
    n = sizes[0]
    check_size(n, line=start.number)
    names = _names(lines, n)
    arcs: list[Arc] | None = None
    for heading, lines in sections:
        arcs = arcs or []
        section = heading.text.split()[0].lower()
        edges.directions |= section.startswith("*arcs")
        if section == "*matrix":
            arcs += _matrix(heading, lines, n, sizes[1] if sizes[1:] and sizes[1] < n else 0, edges)
        elif section in ("*edges", "*arcs", "*edgeslist", "*arcslist"):
            arcs += _listed(lines, n, section.endswith("list"), edges)
        else:
            raise heading.refusal("expected a section of edges; a file must hold one network")
    if arcs is None:
        raise Refusal("no *Edges or *Arcs follow: the file is cut short", start.number)
    ends = np.array([arc[:2] for arc in arcs], np.int32).reshape(-1, 2) - bool(names)
    weights = as_weights([arc[2] for arc in arcs]) if edges.has_extras else None
    edges.add(ends[:, 0], ends[:, 1], weights)
    return _nodes(start, names, n, edges) if names else Labelling(range(1, n + 1))


def _nodes(start: Line, names: dict[int, str], n: int, edges: Edges) -> Labelling:
    if n - len(names) > _MAX_UNNAMED:
        raise start.refusal(f"only {len(names):,} of the vertices are listed")
    labels = [names.get(vertex, str(vertex)) for vertex in range(1, n + 1)]
    data: dict[int, Data] = {v: {"name": name} for v, name in names.items()}
    return labelled_nodes(edges, [*range(1, n + 1)], data if len({*labels}) < n else {}, labels)


def _sections(text: Text) -> Iterator[tuple[Line, Iterator[Fields]]]:
    """Each heading with its lines, but for a project's partitions and vectors."""
    heading, previous = Line(0, "*network"), ""

    def heading_of(line: Line) -> Line:
        nonlocal heading
        heading = line if line.text.lstrip().startswith("*") else heading
        return heading

    lines = (line for line in text.lines() if line.text.strip(" \t\x1a") and not line.is_comment)
    for first, own in groupby(lines, heading_of):
        name = first.text.split()[0].lower()
        is_data = name in _DATA_SECTIONS or (name == "*vertices" and previous in _DATA_SECTIONS)
        if not is_data and name != "*network":
            yield first, ((line, _fields(line.text)) for line in own if line is not first)
        previous = name


def _fields(text: str) -> list[str]:
    if '"' not in text:
        return text.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in _FIELD.findall(text)]


def _vertices(line: Line, fields: list[str], least: int, n: int) -> list[int]:
    numbers = whole_numbers(fields) or []
    if len(numbers) < least or min(numbers) < 1 or max(numbers) > n:
        raise line.refusal(f"expected vertex numbers from 1 to {n}")
    return numbers


def _names(lines: Iterator[Fields], n: int) -> dict[int, str]:
    names: dict[int, str] = {}
    for line, fields in lines:
        [vertex], name = _vertices(line, fields[:1], 1, n), fields[min(1, len(fields) - 1)]
        if names.setdefault(vertex, name) != name:
            raise line.refusal(f"vertex {vertex} is listed again; is `*Edges` missing above it?")
    return names


def _listed(lines: Iterator[Fields], n: int, is_list: bool, edges: Edges) -> Iterator[Arc]:
    for line, fields in lines:
        vertex, *heads = _vertices(line, fields if is_list else fields[:2], 2 - is_list, n)
        extras = [] if is_list else fields[2:3]
        edges.has_extras |= bool(extras)
        edges.met(len(heads))
        weight = extras[0] if extras and NUMBER.fullmatch(extras[0]) else 1
        yield from ((vertex, head, weight) for head in heads)


def _matrix(
    heading: Line, lines: Iterator[Fields], n: int, side: int, edges: Edges
) -> Iterator[Arc]:
    """In a two-mode network, the first `side` vertices are the rows, and the others the columns."""
    height, width, row = side or n, n - side, 0
    for row, (line, fields) in enumerate(lines, 1):
        values = as_weights(fields)
        if len(fields) != width or row > height or np.isnan(values).any():
            raise line.refusal(f"not a row of a {height} by {width} matrix of numbers")
        columns = np.flatnonzero(values)
        edges.has_extras |= bool((values[columns] != 1).any())
        edges.met(len(columns))
        yield from ((row, side + 1 + column, values[column]) for column in columns.tolist())
    if row not in (0, height):
        raise Refusal(f"the matrix has {row} rows, not {height}", heading.number)
