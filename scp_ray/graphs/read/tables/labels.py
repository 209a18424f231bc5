"""The vertices that a table's two columns name: none, one that is spelled twice, or several."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Sequence
from decimal import Decimal
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from scp_ray.graphs.read.edges import Edges, Numbers
from scp_ray.graphs.read.limits import Refusal
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.graphs.read.tables.table import InputColumn
from scp_ray.graphs.read.tables.words import NUMBER
from scp_ray.graphs.read.weights import MISSING_WORDS, typed

NO_VERTEX = -1

_INVISIBLE = str.maketrans("\xa0\u202f\u2007", "   ", "\u200b\u200e\u200f\ufeff\u2060")
_TYPESET = str.maketrans("‘’“”–—", "''\"\"--")
_WHOLE = re.compile(r"-?(0|[1-9]\d{0,17})(\.0+)?|-?\d(\.\d+)?[eE]\+\d\d")
_ERRORS = frozenset(("#REF!", "#NAME?", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!"))
_LIST_MARKS = (*";|\n,", " and ", *"&+ ")
_COMPARED = 20_000


class Named(NamedTuple):
    """Each row's ends, as positions in `labels`, or NO_VERTEX."""

    tails: Numbers
    heads: Numbers
    labels: list[str]
    objects: list[Any] | None

    def ends_of(self, row: int) -> list[str]:
        return [self.labels[at] for at in (self.tails[row], self.heads[row]) if at != NO_VERTEX]


def name_ends(first: InputColumn, second: InputColumn, edges: Edges) -> Named:
    columns = [first.spelled, second.spelled]
    ids: defaultdict[str, int] = defaultdict(count().__next__)
    places = [np.array([*map(ids.__getitem__, each.words or ())], np.int32) for each in columns]
    labels = list(ids)
    missing = _missing(ids, edges.options.missing)
    spelled = _one_spelling(labels, missing, edges)
    if missing or spelled is not labels:
        ids = defaultdict(count().__next__)
        merged = np.array([NO_VERTEX if w in missing else ids[w] for w in spelled], np.int32)
        labels, places = list(ids), [merged[each] for each in places]
    _note_twins(labels[:_COMPARED], edges)
    objects = _objects(columns, places, labels) if any(each.objects for each in columns) else None
    return Named(places[0][columns[0].cells], places[1][columns[1].cells], labels, objects)


def _objects(columns: list[InputColumn], places: list[Numbers], labels: list[str]) -> list[Any]:
    """The caller's own, and of 7 and "7" the number."""
    own: dict[int, Any] = {}
    for column, found in zip(columns, places, strict=True):
        for place, each in zip(found.tolist(), column.objects or (), strict=False):
            if not isinstance(each, Hashable):
                kind = type(each).__name__
                raise Refusal(f"an edge's end must be one vertex, not a {kind}; explode it first")
            if isinstance(own.get(place, ""), str):
                own[place] = each
    objects = [own.get(place, label) for place, label in enumerate(labels)]
    is_mixed = all(each.is_numeric for each in columns) and not all(
        isinstance(o, str) for o in objects
    )
    return [typed(each) if is_mixed and isinstance(each, str) else each for each in objects]


def _missing(labels: dict[str, int], asked: tuple[str, ...] | None) -> set[str]:
    """NA among numbers is no vertex. Among words it may be Namibia."""
    found = {
        each
        for each in ("", *(MISSING_WORDS | _ERRORS if asked is None else asked))
        if each in labels
    }
    doubtful = sorted(found - {""}) if asked is None else []
    if doubtful and (found & _ERRORS or not all(NUMBER.fullmatch(w) or w in found for w in labels)):
        raise Refusal(
            f"{doubtful[0]!r} may be a vertex, or stand for none; pass --missing '' if it is one, "
            f"or else {ReadOptions(missing=tuple(doubtful)).as_flags()}"
        )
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
        edges.details.append(f"the labels {twins} {why}; such labels were taken as one vertex")
        return spelled
    return labels


def _first_twins(labels: Sequence[str], looks: Sequence[str]) -> str | None:
    if looks is labels or len(set(looks)) == len(labels):
        return None
    first: dict[str, str] = {}
    pairs = ((first.setdefault(look, each), each) for each, look in zip(labels, looks, strict=True))
    return next(f"{a!r:.60} and {b!r:.60}" for a, b in pairs if a != b)


def _note_twins(labels: list[str], edges: Edges) -> None:
    """Points out 7 and 007, and what differs by case, spacing or stray punctuation."""
    spaced = (" ".join(unicodedata.normalize("NFKC", each).casefold().split()) for each in labels)
    looks = [
        each.translate(_TYPESET).strip("()[]',;:").rstrip(".").lstrip("0") or each
        for each in spaced
    ]
    if twins := _first_twins(labels, looks):
        edges.notes.append(f"the labels {twins} were taken as different vertices")


def list_in_cell(labels: Sequence[str]) -> tuple[str, str] | None:
    """The mark that separates several vertices within a cell, and such a cell."""
    joined = "".join(labels)
    known: set[str] = set()
    for mark in (each for each in _LIST_MARKS if each in joined):
        known = known or set(labels)
        cells = list(islice((label for label in labels if mark in label), _COMPARED))
        lists = [cell for cell in cells if _is_list(cell, mark, known)]
        if 3 * len(lists) >= len(cells) and len(lists) > (mark not in ";|\n,"):
            return mark, lists[0]
    return None


def _is_list(cell: str, mark: str, known: set[str]) -> bool:
    """Single names hold commas and blanks too, so those must start and end in a vertex."""
    parts = cell_parts(cell, mark)
    if mark in ";|" or (mark != " " and len(parts) > 2):
        return not known.isdisjoint(parts)
    lengths = range(1, min(len(parts), 5))
    starts = any(mark.join(parts[:length]) in known for length in lengths)
    return starts and any(mark.join(parts[-length:]) in known for length in lengths)


def cell_parts(cell: str, mark: str) -> list[str]:
    parts = re.sub(r"\A(?:\[(.*)\]|\{(.*)\}|c?\((.*)\))\Z", r"\1\2\3", cell).split(mark)
    return [part for each in parts if (part := each.strip(" '\""))]
