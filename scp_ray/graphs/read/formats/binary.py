"""The two packed formats: binary DIMACS, and the `.bin` of SymBD and kPEX."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scp_ray.graphs.read.edges import Edges, Labelling
from scp_ray.graphs.read.formats.dimacs import PROBLEM, declared_nodes, problem_sizes
from scp_ray.graphs.read.limits import MAX_LINE_BYTES, Refusal, check_size
from scp_ray.graphs.read.source import Source
from scp_ray.graphs.read.text import Line, whole_numbers
from scp_ray.graphs.read.two_way import TwoWayArcs

# A length, comments, and the problem line, unless the comments fill all of the first bytes.
DIMACS_MAGIC = rb" *\d+ *\r?\n(c.*\n|[ \r]*\n)*+(p\s+[a-z]+\s+\d|(c.*)?\Z(?<=[\s\S]{4000}))"

_ARCS_AT_ONCE = 1 << 18


def read_dimacs_binary(source: Source, edges: Edges) -> Labelling:
    """The preamble's length, the preamble, and the lower triangle's bits, each row padded."""
    first_line = source.head.split(b"\n")[0]
    length = whole_numbers([first_line.decode("latin-1").strip()])
    if not length or length[0] > MAX_LINE_BYTES:
        raise Refusal("expected the length of a binary DIMACS preamble", 1)
    with source.open() as stream:
        stream.read(len(first_line) + 1)
        preamble = _take(stream, length[0], np.uint8, "the preamble").tobytes().decode("latin-1")
        lines = (Line(*numbered) for numbered in enumerate(preamble.split("\n"), 2))
        problem = next((line for line in lines if PROBLEM.match(line.text)), None)
        if problem is None:
            raise Refusal("the binary DIMACS preamble has no line `p edge N M`")
        for vertex in range(1, problem_sizes(problem)[0] + 1):
            row = _take(stream, (vertex + 7) // 8, np.uint8, f"the row of vertex {vertex}")
            others = np.flatnonzero(np.unpackbits(row)[:vertex]).astype(np.int32) + 1
            edges.met(len(others))
            edges.add(others, np.full_like(others, vertex))
        _expect_end(stream)
    return declared_nodes(problem, edges)


def read_bin(source: Source, edges: Edges) -> Labelling:
    """32-bit words: 4, n, twice m, the degrees, and the neighbours of each vertex from 0."""
    with source.open() as stream:
        word_size, n, total = _take(stream, 3, "<u4", "the header").tolist()
        if word_size != 4:
            raise Refusal(f"a .bin file starts with its word size 4, not {word_size}")
        check_size(n, total // 2)
        degrees = _take(stream, n, "<u4", "the degrees")
        ends = np.cumsum(degrees, dtype=np.int64)
        if degrees.sum() != total:
            raise Refusal(f"the degrees add up to {degrees.sum()}, not to the declared {total}")
        arcs = TwoWayArcs(edges, n)
        for start in range(0, total, _ARCS_AT_ONCE):
            heads = _take(stream, min(_ARCS_AT_ONCE, total - start), "<u4", "the neighbours")
            if heads.max() >= n:
                raise Refusal(f"there are {n} vertices, but {heads.max()} is given as a neighbour")
            tails = np.searchsorted(ends, np.arange(start, start + len(heads)), "right")
            arcs.add(tails, heads)
        _expect_end(stream)
    if (vertex := arcs.one_sided_vertex()) is not None:
        raise Refusal(f"an edge of vertex {vertex} is listed at only one of its ends")
    return Labelling(range(n))


def _take(stream: Any, count: int, dtype: Any, what: str) -> NDArray[Any]:
    size = count * np.dtype(dtype).itemsize
    content = stream.read(size)
    if len(content) < size:
        raise Refusal(f"the file is cut short: it ends within {what}")
    return np.frombuffer(content, dtype)


def _expect_end(stream: Any) -> None:
    if stream.read(16).strip(b"\r\n"):
        raise Refusal("the file is damaged: it goes on after the graph that it declares")
