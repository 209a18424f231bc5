"""The DIMACS2 graphs that follow from a formula, labelled from 1 as their files are."""

import math
import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from scp_ray.benchmarks.catalogue import BUILT_IN, Entry
from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.read.build import build
from scp_ray.graphs.read.edges import Edges
from scp_ray.graphs.read.matrices import cells_of, numbered_matrix

Adjacency = NDArray[np.bool_]


def _far_apart(words: NDArray[np.int64], distance: int) -> Adjacency:
    return np.asarray(np.bitwise_count(words[:, None] ^ words) >= distance)


def _hamming(bits: int, distance: int) -> Adjacency:
    return _far_apart(np.arange(1 << bits), distance)


def _johnson(bits: int, weight: int, distance: int) -> Adjacency:
    words = {0}
    for _ in range(weight):
        words = {word | 1 << bit for word in words for bit in range(bits) if not word >> bit & 1}
    return _far_apart(np.array(sorted(words)), distance)


def _c_fat(n: int, c: int) -> Adjacency:
    groups = int(n / (c * math.log(n)))
    gap = (np.arange(n)[:, None] - np.arange(n)) % groups
    return np.asarray((gap <= 1) | (gap == groups - 1))


_FAMILIES: dict[str, Callable[..., Adjacency]] = {
    "hamming": _hamming,
    "johnson": _johnson,
    "c-fat": _c_fat,
}


def has_formula(entry: Entry) -> bool:
    return entry.benchmark in BUILT_IN and entry.name.startswith(tuple(_FAMILIES))


def generate(name: str) -> LabelledGraph:
    """The graph of a name such as hamming6-4, johnson8-2-4 or c-fat200-1."""
    family = next(family for family in _FAMILIES if name.startswith(family))
    adjacency = _FAMILIES[family](*map(int, re.findall(r"\d+", name)))
    edges = Edges(format="formula")
    return build(edges, numbered_matrix(cells_of(adjacency), 1, edges))
