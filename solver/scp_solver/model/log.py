"""The steps of a proof, as docs/certificates.md defines them. Each rule writes its own.

A log is a buffer that Python empties between the calls of a kernel. A search that proves nothing
has None for a log, and numba then compiles none of a function that begins by testing for that.
"""

import numpy as np

from scp_solver.arrays import Integers, Vertices
from scp_solver.model.node import MOST_WIDE, Node, names
from scp_solver.runtime.jit import hot, inline
from scp_solver.runtime.machine import lowest_bit
from scp_solver.runtime.simd.bits import Bits
from scp_solver.runtime.simd.pointers import Pointer, advance, as_int8, as_int32, start_of

Log = Integers | None

BRANCH, DEGREES, PARTITION, COLORS, PRICES, CUT, EIGENVALUES = range(7)

# The first cells have the lengths of the next step's three lists, and of the bytes written. Those
# lists follow, as int32, and then the bytes.
LEAVING, JOINING, WITNESS, _WRITTEN = range(4)
_FIRST_LIST, _LIST_CELLS = 4, MOST_WIDE + 2
_FIRST_BYTES = _FIRST_LIST + 3 * _LIST_CELLS
_FULL = 1 << 20  # bytes


def new_log(roots: int) -> Integers:
    """Once full, it still has room for skipping all roots, a ball, and one round of the rules."""
    log = np.empty(_FIRST_BYTES + (_FULL + roots // 128 + 64 * MOST_WIDE) // 8, np.int64)
    log[:_FIRST_LIST] = 0
    return log


def take_written(log: Integers) -> bytes:
    written, log[_WRITTEN] = log[_WRITTEN], 0
    return log[_FIRST_BYTES:].view(np.uint8)[:written].tobytes()


def encoded(numbers: Integers | Vertices | list[int]) -> bytes:
    """As `write_number` writes them."""
    groups = np.asarray(numbers, np.int64)[:, None]
    groups = groups >> np.arange(0, int(groups.max(initial=0) | 1).bit_length(), 7)
    is_written = groups > 0
    is_written[:, 0] = True
    return bytes((groups & 127 | (groups > 127) << 7)[is_written].astype(np.uint8))


@inline
def is_logged(log: Log) -> bool:
    return log is not None


@inline
def is_full(log: Log) -> bool:
    if log is None:
        return False
    return bool(log[_WRITTEN] >= _FULL)


@inline
def has_effect(log: Integers) -> bool:
    """Whether a vertex leaves or joins in the next step."""
    return bool(log[LEAVING] + log[JOINING] > 0)


@inline
def note(log: Log, where: int, number: int) -> None:
    """Add a number to one of the next step's lists."""
    if log is None:
        return
    _list(log, where)[log[where]] = number
    log[where] += 1


@inline
def note_word(log: Log, where: int, node: Node, word: int, vertices: int) -> None:
    """Add the vertices of one word."""
    if log is None:
        return
    while vertices:
        note(log, where, names(node)[64 * word + lowest_bit(vertices)])
        vertices &= vertices - 1


@inline
def note_set(log: Log, where: int, node: Node, vertices: Bits) -> None:
    if log is None:
        return
    for word in range(node.words):
        note_word(log, where, node, word, vertices[word])


@inline
def forget_effect(log: Log) -> None:
    if log is None:
        return
    log[LEAVING] = log[JOINING] = 0


@inline
def conclude(log: Log, kind: int, is_open: bool) -> bool:
    """End a rule: write its step if it has closed or changed the node. Returns `is_open`."""
    if log is None:
        return is_open
    if not is_open or has_effect(log):
        write_step(log, kind)
    log[WITNESS] = 0
    return is_open


@inline
def write_branch(log: Log, node: Node, pivot: int) -> None:
    if log is None:
        return
    note(log, WITNESS, names(node)[pivot])
    write_step(log, BRANCH)


@hot
def write_step(log: Log, kind: int) -> None:
    """A step with all that was noted since the last."""
    if log is None:
        return
    write_number(log, kind)
    for where in range(3):
        write_number(log, log[where])
    for where in range(3):
        for index in range(log[where]):
            write_number(log, _list(log, where)[index])
        log[where] = 0


@inline
def write_number(log: Integers, number: int) -> None:
    at, data = log[_WRITTEN], as_int8(advance(start_of(log), _FIRST_BYTES))
    while number > 127:
        data[at] = number & 127 | 128
        at, number = at + 1, number >> 7
    data[at] = number
    log[_WRITTEN] = at + 1


@inline
def _list(log: Integers, where: int) -> Pointer:
    return as_int32(advance(start_of(log), _FIRST_LIST + where * _LIST_CELLS))
