"""Vertex labels, in the one order that numbers a graph's vertices whatever its file was.

Shorter labels come first, then by their UTF-8 bytes. For plain numbers that is numeric order.
"""

import re
from bisect import bisect_left
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

MAX_DIGITS = 18  # every such number fits an int64
_PLAIN_NUMBER = re.compile(f"0|[1-9][0-9]{{0,{MAX_DIGITS - 1}}}")


@dataclass(frozen=True, eq=False)
class NumberLabels:
    """Labels that are all plain decimal numbers. A range takes no memory."""

    values: range | NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> str:
        return str(self.values[index])


@dataclass(frozen=True, eq=False)
class TextLabels:
    """Any other labels: their UTF-8 bytes end to end, and where each starts."""

    starts: NDArray[np.int64]
    text: NDArray[np.uint8]

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> str:
        encoded = self.text[self.starts[index] : self.starts[index + 1]].tobytes()
        return encoded.decode(errors="surrogatepass")


Labels = NumberLabels | TextLabels


def _sort_key(label: str) -> tuple[int, bytes]:
    encoded = label.encode(errors="surrogatepass")
    return len(encoded), encoded


def as_people_sort(label: object) -> tuple[Any, ...]:
    """A key for showing labels: numbers by value, then words without case or accents, P2 < P10."""
    text = str(label)
    if re.fullmatch(r"[+-]?[0-9]+(\.[0-9]+)?", text):
        return 0, Decimal(text), text
    plain = re.sub("[\u0300-\u036f]", "", normalize("NFKD", text)).casefold()
    parts = re.split("([0-9]+)", plain)
    return 1, [Decimal(part) if at % 2 else part for at, part in enumerate(parts)], text


def reading_order(labels: Sequence[object]) -> list[int]:
    """The places of the labels, as people sort them."""
    return sorted(range(len(labels)), key=lambda place: as_people_sort(labels[place]))


def sort_labels(names: Sequence[str]) -> tuple[Labels, list[int]]:
    """The labels in canonical order, and the position in `names` of each."""
    is_ascii = "".join(names).isascii()
    lengths = list(map(len, names)) if is_ascii else [_sort_key(name)[0] for name in names]
    order = sorted(range(len(names)), key=names.__getitem__)  # as their UTF-8 bytes sort
    order.sort(key=lengths.__getitem__)
    ordered = list(map(names.__getitem__, order))
    if are_plain_numbers(ordered):
        return NumberLabels(np.fromiter(map(int, ordered), np.int64, len(names))), order
    starts = np.fromiter(accumulate(sorted(lengths), initial=0), np.int64, len(names) + 1)
    text = "".join(ordered).encode(errors="surrogatepass")
    return TextLabels(starts, np.frombuffer(text, np.uint8)), order


def find_label(labels: Labels, label: Hashable, objects: Sequence[Any] | None) -> int | None:
    """The vertex with this label, or None. Objects such as 1 and "1" can share one spelling."""
    wanted = str(label)
    if isinstance(labels, NumberLabels):
        index = bisect_left(labels.values, int(wanted) if _PLAIN_NUMBER.fullmatch(wanted) else 0)
    else:
        places = range(len(labels))
        index = bisect_left(places, _sort_key(wanted), key=lambda i: _sort_key(labels[i]))
    spelled_alike = index < len(labels) and labels[index] == wanted
    if objects is not None and not (spelled_alike and objects[index] == label):
        try:
            return objects.index(label)
        except ValueError:
            pass
    return index if spelled_alike else None


def are_plain_numbers(names: Sequence[str]) -> bool:
    return all(map(_PLAIN_NUMBER.fullmatch, names))
