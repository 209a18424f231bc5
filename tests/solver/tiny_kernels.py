import numpy as np

from scp_solver.graph import Graph
from scp_solver.heuristics.tally import BLOCK_WORDS, VertexTally, count_in, keep_least
from scp_solver.runtime.jit import entry, kernel
from scp_solver.runtime.simd.lanes import add_overlaps, load, store
from scp_solver.runtime.simd.pointers import start_of


@kernel
def doubled(values):
    return values * 2


@entry
def twice(graph, shift=0):
    if shift < 0:
        raise ValueError("a negative shift")
    return Graph(doubled(graph.offsets) + shift, graph.neighbors.copy())


@entry
def misspelt():
    return np.zero(1)


@entry
def overlaps(counts, words, bits):
    store(start_of(counts), 0, add_overlaps(load(start_of(counts), 0), start_of(words), 0, bits))


@entry
def keep_least_counted(digits, rows, places, changes, chosen):
    tally = VertexTally(start_of(digits), len(digits) // len(chosen), len(chosen) // BLOCK_WORDS)
    for step in range(len(changes)):
        count_in(tally, start_of(rows[step * len(chosen) :]), places[step], changes[step])
    keep_least(tally, start_of(chosen))
