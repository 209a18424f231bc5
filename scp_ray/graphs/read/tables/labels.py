"""A table's labels: those that are no vertex, or one spelled twice, or several at once."""

import re
import unicodedata
from collections.abc import Container, Sequence
from decimal import Decimal
from itertools import filterfalse, islice
from typing import Any

import numpy as np

from scp_ray.graphs.model import LabelledGraph
from scp_ray.graphs.read.edges import NO_VERTEX, Edges
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.tables import words
from scp_ray.graphs.read.tables.fields import is_number
from scp_ray.graphs.read.tables.leftovers import IF_NEIGHBOURS
from scp_ray.graphs.read.weights import MISSING_VALUES, MISSING_WORDS
from scp_ray.messages import counted

_INVISIBLE = str.maketrans("\xa0\u202f\u2007", "   ", "\u200b\u200e\u200f\ufeff\u2060")
_WHOLE = re.compile(r"-?(0|[1-9]\d{0,17})(\.0+)?|-?\d(\.\d+)?[eE]\+\d\d")
_NUMBER_LINE = re.compile(r"^[+-]?[\d.,][\d.,eE+-]*$", re.M)
_BRACKETED = re.compile(r"\A(?:\[(.*)\]|\{(.*)\}|c?\((.*)\))\Z")
_WEAK_MARKS = (" and ", *"&+/ ")
_LOOKED_AT = 5000
_COMPARED = 100_000
_WORDS_IN_A_NAME = 5


def review_labels(labels: list[str], edges: Edges, has_lists: bool = False) -> list[str]:
    """The vertices among the labels that `edges` numbers. Renumbers `edges` to match.

    `has_lists` says that cells with several vertices have been split.
    """
    missing = _missing(labels, edges)
    spelled = _one_spelling(labels, missing, edges)
    if missing or spelled is not labels:
        labels = drop_missing(spelled, missing, edges)
    check_cells(labels, edges, has_lists)
    _note_twins(labels[:_COMPARED], edges)
    _note_words_among_numbers(labels, edges)
    return labels


def drop_missing(labels: list[Any], missing: Container[Any], edges: Edges) -> list[Any]:
    """The distinct labels that are not `missing`. Renumbers `edges` to match."""
    ids: dict[Any, int] = {}
    numbers = [NO_VERTEX if each in missing else ids.setdefault(each, len(ids)) for each in labels]
    renumber = np.array(numbers, np.int32).__getitem__
    if len(ids) < len(labels) and (lost := edges.relabel(renumber, renumber)):
        if lost == edges.count and edges.options.missing is None:
            raise Refusal(f"no row has two ends; --columns names them, or {IF_NEIGHBOURS}")
        edges.left_out.append(f"{counted(lost, 'row')} with a missing end")
    return list(ids)


def _missing(labels: list[str], edges: Edges) -> set[str]:
    asked = edges.options.missing
    found = {"", *(MISSING_VALUES if asked is None else asked)}.intersection(labels)
    if asked is not None:
        return found
    others = [label for label in labels[:_LOOKED_AT] if label not in found]
    for label in sorted(found - {""}):
        number = labels.index(label)
        if label in MISSING_WORDS and not all(map(is_number, others)):
            is_vertex = all(number in edges.numbers(column) for column in (0, 1))
        else:  # Namibia among other countries
            is_vertex = label == "NA" and all(len(each) < 4 and each.isupper() for each in others)
        if is_vertex:
            found.remove(label)
            edges.guessed(f"{label!r} was taken as a vertex; pass --missing {label} if it is none")
        else:
            edges.guessed(f"{label!r} was taken as a missing value; pass --missing '' to keep it")
    return found


def _one_spelling(labels: list[str], missing: set[str], edges: Edges) -> list[str]:
    """Programs write 7 as 7.0 and 100000 as 1e+05, and some characters cannot be seen."""
    spelled, why = labels, ""
    if all(_WHOLE.fullmatch(label) or label in missing for label in labels):
        values = [None if label in missing else Decimal(label) for label in labels]
        if all(value is None or value == int(value) for value in values):
            spelled = [a if b is None else str(int(b)) for a, b in zip(labels, values, strict=True)]
            why = "are the same number"
    elif not (joined := "\0".join(labels)).isascii():
        spelled = unicodedata.normalize("NFC", joined.translate(_INVISIBLE)).split("\0")
        why = "differ only by a no-break space or in other ways that cannot be seen"
    if len(spelled) == len(labels) and (twins := _first_twins(labels, spelled)):
        edges.notes.append(f"the labels {twins} {why}; such labels were taken as one vertex")
        return spelled
    return labels


def _first_twins(labels: Sequence[str], looks: Sequence[object]) -> str | None:
    if looks is labels or len(set(looks)) == len(labels):
        return None
    first: dict[object, str] = {}
    pairs = ((first.setdefault(look, each), each) for each, look in zip(labels, looks, strict=True))
    return next((f"{a!r:.60} and {b!r:.60}" for a, b in pairs if a != b), None)


def _note_twins(labels: list[str], edges: Edges) -> None:
    """Points out 7 and 007, and what differs by case, spacing or stray punctuation."""
    joined = unicodedata.normalize("NFKC", "\n".join(" ".join(each.split()) for each in labels))
    looks: list[Any] = [
        each.strip("()[]',;:").rstrip(".") or each for each in joined.casefold().split("\n")
    ]
    if len(labels) < _LOOKED_AT or _NUMBER_LINE.search(joined):
        looks = [_value(look) for look in looks]
    if len(looks) == len(labels) and (twins := _first_twins(labels, looks)):
        edges.notes.append(f"the labels {twins} were taken as different vertices")


def _note_words_among_numbers(labels: list[str], edges: Edges) -> None:
    first = labels[:_LOOKED_AT]
    are_numbers = 2 * sum(map(is_number, first)) > len(first)
    if are_numbers and (text := next(filterfalse(is_number, labels), None)):
        edges.notes.append(f"most labels are numbers, but {text!r:.60} was taken as a vertex too")


def _value(look: str) -> object:
    is_value = is_number(look) and len(look.partition("e")[2]) < 5
    return Decimal(look.replace(",", ".")) if is_value else look


def list_separator(labels: Sequence[str]) -> tuple[str, str] | None:
    """The mark that separates several vertices within a cell, and such a cell."""
    joined = "".join(labels)
    known: set[str] = set()
    for mark in (*";|\n,", *_WEAK_MARKS):
        if mark not in joined:
            continue
        known = known or set(labels)
        cells = list(islice((label for label in labels if mark in label), _LOOKED_AT))
        lists = [
            cell
            for cell in cells
            if _is_list(cell_parts(cell, mark), mark, known)
            or re.fullmatch(r"\[(['\"]).*\1, \1.*\1\]|\[\d+(, \d+)+\]", cell)
        ]
        if 3 * len(lists) >= len(cells) and len(lists) > (mark in _WEAK_MARKS):
            return mark, lists[0]
    return None


def _is_list(parts: list[str], mark: str, known: set[str]) -> bool:
    """Single names hold commas and blanks too, so those take more evidence."""
    is_long = len(parts) > 2 and (mark != " " or all(map(is_number, parts)))
    return sum(part in known for part in parts) >= (1 if mark in ";|" or is_long else 2)


def cell_parts(cell: str, mark: str) -> list[str]:
    parts = _BRACKETED.sub(r"\1\2\3", cell).split(mark)
    return [part for each in parts if (part := each.strip(" '\""))]


def check_cells(labels: list[str], edges: Edges, has_lists: bool = False) -> None:
    if not has_lists and edges.options.columns is None and (found := list_separator(labels)):
        raise Refusal(
            f"the cell {found[1]!r:.60} seems to name several vertices; {IF_NEIGHBOURS}, "
            "or name the two columns with --columns if it is one label"
        )
    if cell := _names_run_together(labels):
        edges.guessed(
            f"the cell {cell!r:.60} was taken as one vertex; if it names several, put semicolons "
            "between them and pass --input-format adjlist"
        )


def _names_run_together(labels: list[str]) -> str | None:
    """A label such as `Ann Lee Ben Roy`, if many of the long ones start and end in others."""
    phrases = {label for label in labels[:_COMPARED] if " " in label}
    cells = [label for label in labels[:_LOOKED_AT] if label.count(" ") > 2]

    def joins_two(cell: str) -> bool:
        parts = cell.split(" ")
        lengths = range(2, min(len(parts) - 2, _WORDS_IN_A_NAME) + 1)
        starts = any(" ".join(parts[:length]) in phrases for length in lengths)
        return starts and any(" ".join(parts[-length:]) in phrases for length in lengths)

    joined = list(filter(joins_two, cells))
    return joined[0] if joined and 3 * len(joined) >= len(cells) else None


def table_graph(
    edges: Edges,
    format: str,
    labels: Sequence[Any] | None,
    names: Sequence[str],
    keep: bool = False,
    numbers: Any = None,
) -> LabelledGraph:
    """The graph of a table whose end columns have these `names`.

    Without `labels`, its `numbers` stand for themselves. `keep` is as in `Edges.named`.
    """
    two_mode = edges.options.two_mode
    edges.has_sides = True
    if two_mode or (two_mode is None and words.are_two_kinds(*names)):
        left, right = (np.asarray(edges.numbers(column), np.int64) for column in (0, 1))
        shared = np.intersect1d(left, right, assume_unique=True)
        spell = str if labels is None else lambda number: str(labels[number])
        if len(shared) and two_mode:
            edges.relabel(left.searchsorted, lambda ends: right.searchsorted(ends) + len(left))
            return edges.named(format, two_sides(map(spell, left), map(spell, right), edges))
        if len(shared) and is_number(spell(shared[0])):
            raise Refusal(
                f"{names[0]!r} and {names[1]!r} seem to number different things, and both hold "
                f"{spell(shared[0])}; pass --two-mode if those are two vertices, or else --one-mode"
            )
    return edges.numbered(format, numbers) if labels is None else edges.named(format, labels, keep)


def two_sides(left: Any, right: Any, edges: Edges) -> list[str]:
    """Labels for a two-mode graph: one side, then the other, marked if they have any in common."""
    edges.has_sides = True
    left, right = list(map(str, left)), list(map(str, right))
    if set(left).isdisjoint(right):
        return [*left, *right]
    edges.notes.append("the graph is two-mode (bipartite), so its sides are labelled L:x and R:x")
    return [*(f"L:{each}" for each in left), *(f"R:{each}" for each in right)]
