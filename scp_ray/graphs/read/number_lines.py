"""Lines of numbers, as MatrixMarket, DIMACS and METIS have. They are the large files."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scp_ray.graphs.read.edges import Edges, Numbers
from scp_ray.graphs.read.text import COMMENT_MARKS, Line, Text
from scp_ray.graphs.read.weights import as_weights

SCANNED_BYTES = 1 << 16  # a shorter text is not worth loading, let alone compiling, the scanner
_LARGEST_INDEX = 10**15


class NumberLines(NamedTuple):
    first: int  # the number of the first line
    text: bytes
    widths: NDArray[np.int32]  # how many values each line has; -1 for a comment
    values: NDArray[np.float64]  # NaN for what is no number
    odd: int = -1  # the scanner's bits for columns of more than plain whole numbers

    def line(self, position: Any) -> Line:
        return Line(self.first + int(position), self.text.split(b"\n")[position].decode())

    def columns(self, count: int) -> list[NDArray[np.float64]]:
        """The first values of each line that has any. NaN stands for those that it lacks."""
        widest = int(self.widths.max())
        if self.widths.min() == widest > 0:
            lacking = np.broadcast_to(np.nan, len(self.widths))
            return [self.values[at::widest] if at < widest else lacking for at in range(count)]
        widths = self.widths[self.widths > 0]
        starts = np.cumsum(widths) - widths
        taken = (self.values.take(starts + at, mode="clip") for at in range(count))
        return [np.where(at < widths, each, np.nan) for at, each in enumerate(taken)]


def scanned(
    first: int, chunk: bytes, edges: Edges, delimiter: str, comments: str, tags: str = ""
) -> NumberLines | None:
    """None unless the chunk holds only numbers and comments."""
    from scp_ray.graphs.read import scanner

    widths, values = np.empty(len(chunk), np.int32), np.empty(len(chunk) // 2 + 1)
    kinds = scanner.byte_kinds(delimiter, comments, tags)
    text = np.frombuffer(chunk, np.uint8)
    lines, count, odd = scanner.scan(text, kinds, edges.needs_weights, widths, values)
    return None if lines < 0 else NumberLines(first, chunk, widths[:lines], values[:count], odd)


def number_lines(
    text: Text, after: int, edges: Edges, comments: str = "", tags: str = ""
) -> Iterator[NumberLines]:
    """A comment may also start with a letter of `comments`, and a line with one of `tags`."""
    marks = (*COMMENT_MARKS, *comments)
    for first, chunk in text.chunks(after):
        is_large = text.size > SCANNED_BYTES
        if is_large and (found := scanned(first, chunk, edges, " ", "#%" + comments, tags)):
            yield found
            continue
        widths: list[int] = []
        fields: list[str] = []
        for line in chunk[:-1].decode().replace("\x1a", "").split("\n"):  # DOS's end of file
            own = re.split("[#%]", line)[0].split()
            own = own[1:] if len(own) > 1 and own[0] in tags else own
            is_comment = line.lstrip().startswith(marks)
            widths.append(-1 if is_comment else len(own))
            fields += [] if is_comment else own
        yield NumberLines(
            first, chunk, np.array(widths, np.int32), as_weights(fields, truths=False)
        )


def as_indices(values: Numbers, lowest: int, highest: int) -> tuple[Numbers, int | None]:
    """The values as integers, and the position of the first that is none, or is out of range."""
    with np.errstate(invalid="ignore"):
        indices: Numbers = values.astype(np.int32 if highest < 1 << 31 else np.int64)
    is_wrong = (indices != values) | (indices < lowest) | (indices > highest)
    return indices, int(is_wrong.argmax()) if is_wrong.any() else None


def add_edge_lines(
    lines: Iterator[NumberLines], edges: Edges, n: int | None, is_complex: bool = False
) -> None:
    """Each line is two vertices, from 1 to n if that is known, and perhaps a weight."""
    edges.unit, bounds = "line", (0, _LARGEST_INDEX) if n is None else (1, n)
    for each in lines:
        edges.met(np.count_nonzero(each.widths))
        edges.skip(np.count_nonzero(each.widths < 0), "comment")
        first, second, weights, *imaginary = each.columns(3 + is_complex)
        (tails, wrong), (heads, also) = as_indices(first, *bounds), as_indices(second, *bounds)
        for row in sorted(row for row in (wrong, also) if row is not None):
            line = each.line(np.flatnonzero(each.widths > 0)[row])
            if n is None or np.isnan(first[row] + second[row]):
                raise line.refusal("expected an edge as two vertex numbers")
            raise line.refusal(f"vertices must be numbered from 1 to {n}")
        weights = np.hypot(weights, imaginary[0]) if is_complex else weights
        edges.add(tails, heads, weights if each.widths.max() > 2 else None)


def skip_head(text: Text, last: int, edges: Edges) -> None:
    """Accounts for the lines up to this one."""
    count = sum(1 for line in text.head if line.number <= last)
    edges.pass_over(count, "header line")
