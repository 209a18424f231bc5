"""Writing steps into a buffer, which Python empties between the calls of a kernel."""

from typing import NamedTuple

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.engine.node import MOST_WIDE, Node, names
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.simd.bits import Bits, count, each
from scp_solver.runtime.simd.pointers import advance, start_of
from scp_solver.runtime.state import RunState

BRANCH, DEGREES, PARTITION, COLORS, PRICES, CUT, EIGENVALUES = range(7)

# Cells: the bytes written, the length of the witness, the next root, the roots skipped before it
WRITTEN, WITNESSED, ROOT, SKIPPED = range(4)
# Vertex sets: the candidates before a rule, the two lists of a step, and room to retrace a rule
BEFORE, LEAVING, JOINING, REST, GROUP = range(5)
FULL = 1 << 20  # bytes; the buffer has room for one more node's steps
_WORDS = (MOST_WIDE + 1) // 64


class Log(NamedTuple):
    data: np.typing.NDArray[np.uint8]
    cells: Integers
    witness: Vertices
    sets: Integers
    state: RunState


def new_log(state: RunState) -> Log:
    data, witness = np.empty(FULL + 32 * MOST_WIDE, np.uint8), np.empty(4 * MOST_WIDE, np.int32)
    return Log(data, np.zeros(4, np.int64), witness, np.empty(5 * _WORDS, np.int64), state)


def encoded(numbers: Integers | Vertices | list[int]) -> bytes:
    """As `write_number` writes them."""
    groups = np.asarray(numbers, np.int64)[:, None]
    groups = groups >> np.arange(0, int(groups.max(initial=0) | 1).bit_length(), 7)
    is_written = groups > 0
    is_written[:, 0] = True
    return bytes((groups & 127 | (groups > 127) << 7)[is_written].astype(np.uint8))


@inline
def log_set(log: Log, slot: int) -> Bits:
    return advance(start_of(log.sets), slot * _WORDS)


@inline
def witness(log: Log, number: int) -> None:
    """Add a number to the witness of the next step."""
    log.witness[log.cells[WITNESSED]] = number
    log.cells[WITNESSED] += 1


@inline
def write_number(log: Log, number: int) -> None:
    at, data = log.cells[WRITTEN], start_of(log.data)
    while number > 127:
        data[at] = number & 127 | 128
        at, number = at + 1, number >> 7
    data[at] = number
    log.cells[WRITTEN] = at + 1


@hot
def write_step(node: Node, log: Log, kind: int, has_lists: bool) -> None:
    """A step with the witness so far, and if it has lists, the sets LEAVING and JOINING."""
    leaving, joining = log_set(log, LEAVING), log_set(log, JOINING)
    words = node.words if has_lists else 0
    for number in (kind, count(leaving, words), count(joining, words), log.cells[WITNESSED]):
        write_number(log, number)
    if has_lists:
        for vertices in (leaving, joining):
            for vertex in each(vertices, words):
                write_number(log, names(node)[vertex])
    for index in range(log.cells[WITNESSED]):
        write_number(log, log.witness[index])
    log.cells[WITNESSED] = 0
