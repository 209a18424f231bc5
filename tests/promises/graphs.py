"""The graphs that release 0.2.0 was given. They are generated, as their files would be large."""

import random
from itertools import combinations
from pathlib import Path


def random_edges(n, density, seed):
    draw = random.Random(seed).random  # the one method whose values Python promises to keep
    return [pair for pair in combinations(range(n), 2) if draw() < density]


def disjoint_pairs(n):
    pairs = enumerate(map(set, combinations(range(n), 2)))
    return [(u, v) for (u, first), (v, second) in combinations(pairs, 2) if not first & second]


EDGES = {
    "dense": lambda: random_edges(90, 0.7, 3),
    "sparse": lambda: random_edges(500, 0.04, 3),
    "wide": lambda: random_edges(700, 0.04, 1),
    "middling": lambda: random_edges(260, 0.09, 1),
    "small": lambda: random_edges(40, 0.4, 1),
    "symmetric": lambda: disjoint_pairs(16),
}


def written(name):
    """The path of this graph's file, in the working folder."""
    path = Path(f"{name}.edges")
    path.write_text("".join(f"{u} {v}\n" for u, v in EDGES[name]()))
    return path
