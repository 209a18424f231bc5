"""Formats that list each edge at both of its ends."""

import numpy as np

from scp_ray.graphs.read.edges import Edges, Numbers


class TwoWayArcs:
    """Keeps each edge once, and a checksum for each vertex of those that its two ends list."""

    def __init__(self, edges: Edges, size: int) -> None:
        self._edges = edges
        self._balance = np.zeros(size, np.uint32)
        self.count = self.loops = 0
        edges.unit = "listed neighbour"

    def add(self, tails: Numbers, heads: Numbers, weights: Numbers | None = None) -> None:
        tails, heads = tails.astype(np.int32), heads.astype(np.int32)
        self.count += len(tails)
        self.loops += int(np.count_nonzero(tails == heads))
        # The arc u -> v with u < v adds a hash of v to the sum of u, and v -> u subtracts it.
        mixed = (np.maximum(tails, heads).view(np.uint32) + 1) * 0x9E3779B1
        mixed = ((mixed ^ mixed >> 15) * 0x85EBCA6B | 1) * np.sign(heads - tails).view(np.uint32)
        np.add.at(self._balance, np.minimum(tails, heads), mixed)
        kept = np.flatnonzero(tails <= heads)
        self._edges.met(len(tails))
        self._edges.skip(len(tails) - len(kept), "mirror image")
        self._edges.add(tails[kept], heads[kept], None if weights is None else weights[kept])

    def one_sided_vertex(self) -> int | None:
        """A vertex with an edge that only one of its ends lists."""
        vertices = np.flatnonzero(self._balance)
        return int(vertices[0]) if len(vertices) else None
