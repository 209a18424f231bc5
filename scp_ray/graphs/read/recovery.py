"""The options that give a graph which is known by its hash."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING, Any

from scp_ray.errors import InputError
from scp_ray.graphs.read.options import ReadOptions

if TYPE_CHECKING:
    from scp_ray.graphs.model import LabelledGraph

_SECONDS = 60
_VARIATIONS: list[tuple[str, Any]] = [
    ("header", False),
    ("header", True),
    ("missing", ()),
    ("missing", ("NA", "Total")),
    ("missing", ("NA", "NaN", "N/A", "n/a", "#N/A", "<NA>", "NULL", "\\N", "Total", "Grand Total")),
    ("missing", ("NA", "nan", "null", "None", "none", "-", ".", "?", "TOTAL", "total", "Sum")),
    *(("columns", pair) for pair in ("1,2", "2,3", "1,3", "3,4")),
    *(("skip_rows", count) for count in (1, 2, 3)),
    ("two_mode", False),
    ("two_mode", True),
    *(("input_format", name) for name in ("edgelist", "matrix", "sif", "adjlist")),
]


def options_that_give(
    sha256: str, read: "Callable[[ReadOptions], LabelledGraph]", options: ReadOptions
) -> ReadOptions | None:
    """`options`, or else a variation of them, with which `read` gives a graph of this hash.

    It varies up to two of the options that are not set, for about a minute at most.
    """

    def gives(tried: ReadOptions) -> bool:
        with suppress(InputError):
            return read(tried).sha256 == sha256
        return False

    deadline = time.monotonic() + _SECONDS
    for tried in _variations(options):
        for each in dict.fromkeys((tried, replace(tried, keep_zeros=True))):
            if gives(each):
                return each
        if time.monotonic() > deadline:
            break
    return None


def _variations(options: ReadOptions) -> Iterator[ReadOptions]:
    unset = [(name, value) for name, value in _VARIATIONS if getattr(options, name) is None]
    for count in range(3):
        for changes in map(dict, combinations(unset, count)):
            if len(changes) == count:
                yield replace(options, **changes)
