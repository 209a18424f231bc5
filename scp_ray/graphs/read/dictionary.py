"""Numbers the words of a long column.

Arrow's own dictionary encoding waits for memory at each word, and takes four times as long once
there are a million different ones.
"""

from typing import Any

import numpy as np

from scp_ray.graphs.read.edges import Numbers
from scp_solver.runtime.jit import entry
from scp_solver.runtime.memory import prefetch

_MIXER = np.uint64(0x2545F4914F6CDD1D)
_AHEAD = 12


class Dictionary:
    """Words lie end to end, each closed by a zero byte.

    A slot of the hash table holds 31 bits of a word's hash, its number plus one, and its start.
    """

    def __init__(self) -> None:
        self._slots = np.zeros((1, 2), np.int64)
        self._text = np.empty(0, np.uint8)
        self._count = self._used = 0

    def number(self, cells: Any) -> Numbers:
        """`cells` is a whole Arrow array of large strings."""
        starts = np.frombuffer(cells.buffers()[1], np.int64, len(cells) + 1)
        text = np.frombuffer(cells.buffers()[2], np.uint8)
        starts.flags.writeable = text.flags.writeable = False  # or it would compile twice
        if (needed := self._used + len(text) + len(cells)) > len(self._text):
            self._text = np.concatenate((self._text[: self._used], np.empty(needed, np.uint8)))
        if (needed := 3 * (self._count + len(cells)) // 2) >= len(self._slots):
            larger = np.zeros((1 << needed.bit_length(), 2), np.int64)
            _move(self._slots, larger)
            self._slots = larger
        codes = np.empty(len(cells), np.int32)
        self._count, self._used = _number(
            text, starts, codes, self._slots, self._text, self._count, self._used
        )
        return codes

    def words(self) -> list[str]:
        return self._text[: self._used].tobytes().decode().split("\0")[:-1]


@entry
def _move(slots: Numbers, larger: Numbers) -> None:
    for old in range(len(slots)):
        if slots[old, 0]:
            slot = slots[old, 0] >> 32 & len(larger) - 1
            while larger[slot, 0]:
                slot = slot + 1 & len(larger) - 1
            larger[slot, 0], larger[slot, 1] = slots[old, 0], slots[old, 1]


@entry
def _number(
    text: Numbers,
    starts: Numbers,
    codes: Numbers,
    slots: Numbers,
    kept: Numbers,
    count: int,
    used: int,
) -> tuple[int, int]:
    """Fills `codes`, first with hashes. Returns the words and the bytes that are now kept."""
    for row in range(len(codes)):
        mixed = np.uint64(0)  # unsigned, as a signed product must not overflow
        for at in range(starts[row], starts[row + 1]):
            mixed = (mixed ^ np.uint64(text[np.uint64(at)])) * _MIXER
        codes[row] = (mixed ^ mixed >> np.uint64(29)) * _MIXER >> np.uint64(33)
    cells, last, mask = slots.reshape(-1), len(codes) - 1, len(slots) - 1
    for row in range(len(codes)):
        prefetch(cells, 2 * (codes[min(row + 2 * _AHEAD, last)] & mask))
        prefetch(kept, slots[codes[min(row + _AHEAD, last)] & mask, 1])
        start, stop, code = starts[row], starts[row + 1], np.int64(codes[row])
        slot = code & mask
        while slots[slot, 0]:
            if slots[slot, 0] >> 32 == code:
                at, shift = start, slots[slot, 1] - start
                while at < stop and text[at] == kept[at + shift]:
                    at += 1
                if at == stop and not kept[at + shift]:
                    break
            slot = slot + 1 & mask
        if not slots[slot, 0]:
            count += 1
            slots[slot, 0], slots[slot, 1] = code << 32 | count, used
            for at in range(start, stop):
                kept[used + at - start] = text[at]
            used += stop - start + 1
            kept[used - 1] = 0
        codes[row] = (slots[slot, 0] & 0xFFFFFFFF) - 1
    return count, used
