"""What a user can say about how a graph is to be read."""

import codecs
import csv
import io
import math
import shlex
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any

from scp_ray.errors import InputError
from scp_ray.messages import unknown_name

FORMATS = (
    *("edgelist", "csv", "tsv", "matrix", "adjlist", "sif", "excel", "parquet"),
    *("graphml", "gexf", "gml", "json", "pajek", "mtx", "mat", "npz", "npy"),
    *("dimacs", "dimacs-binary", "metis", "bin"),
)
_SYNONYMS = {
    **dict.fromkeys(("matrixmarket", "matrix-market"), "mtx"),
    **dict.fromkeys(("edges", "edge-list", "snap"), "edgelist"),
    **dict.fromkeys(("xlsx", "xls", "ods"), "excel"),
    **{"clq": "dimacs", "matlab": "mat", "cyjs": "json", "auto": None},
}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "blank": " "}
_SWITCHED_OFF = {"header": "--no-header", "two_mode": "--one-mode"}


@dataclass(frozen=True)
class ReadOptions:
    """Overrides of detection; None lets the content decide. Values may be given as typed."""

    input_format: str | None = None
    header: bool | None = None
    columns: tuple[str, ...] | None = None  # the two ends, by name or by position from 1
    weight_column: str | None = None
    min_weight: float | None = None
    label_from: str | None = None
    sheet: str | None = None
    two_mode: bool | None = None  # whether equal labels in the two columns are different vertices
    missing: tuple[str, ...] | None = None  # the labels that stand for no vertex
    delimiter: str | None = None  # a blank stands for any run of blanks and tabs
    encoding: str | None = None
    skip_rows: int | None = None
    keep_zeros: bool | None = None
    max_weight: float | None = None
    complement: bool | None = None

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "ReadOptions":
        """The options among a command's parameters or a sweep's settings."""
        return cls(**{name: settings.get(name) for name in READ_OPTIONS})

    def __post_init__(self) -> None:
        for name in READ_OPTIONS:
            if (value := getattr(self, name)) is not None:
                value = parse_read_option(name, value)
                is_default = value is False and name not in _SWITCHED_OFF
                object.__setattr__(self, name, None if is_default else value)

    @property
    def filters(self) -> bool:
        """Whether edges are kept by their weights."""
        return self.min_weight is not None or self.max_weight is not None

    def given(self) -> dict[str, Any]:
        """The options that are set, as JSON can hold them and `of` takes them back."""
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name in READ_OPTIONS
            if (value := getattr(self, name)) is not None
        }

    def as_flags(self) -> str:
        """The options that are set, as they are typed in a shell."""
        return shlex.join(word for each in self.given().items() for word in _as_words(*each))


READ_OPTIONS = tuple(each.name for each in fields(ReadOptions))
DETECT = ReadOptions()


def parse_read_option(name: str, value: Any) -> Any:
    """One option's value as `ReadOptions` holds it; InputError if it is none."""
    return _PARSERS[name](name, value) if name in _PARSERS else str(value)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _as_words(name: str, value: Any) -> list[str]:
    if isinstance(value, bool):
        return [flag(name) if value else _SWITCHED_OFF[name]]
    if isinstance(value, list):
        csv.writer(row := io.StringIO(), lineterminator="").writerow(value)
        value = row.getvalue()
    return [flag(name), "tab" if value == "\t" else str(value)]


def _switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool):  # pandas's header=0 means True
        raise InputError(f"{name} must be True, False or None, not {value!r}")
    return value


def _format(_: str, value: Any) -> str | None:
    name = str(value).lower()
    if name not in FORMATS and name not in _SYNONYMS:
        raise InputError(unknown_name("input format", name, FORMATS))
    return _SYNONYMS.get(name, name)


def _number(name: str, value: Any) -> float:
    with suppress(TypeError, ValueError):
        if not isinstance(value, bool) and not math.isnan(float(value)):
            return float(value)
    raise InputError(f"{flag(name)} takes a number, not {value!r}")


def _count(name: str, value: Any) -> int:
    if not str(value).isdecimal():
        raise InputError(f"{flag(name)} takes a whole number, 0 or more, not {value!r}")
    return int(value)


def _delimiter(_: str, value: Any) -> str:
    character = _DELIMITER_NAMES.get(str(value).lower(), str(value))
    if len(character) != 1 or not character.isascii() or character in '"\r\n\0':
        raise InputError(f"--delimiter takes one character, tab or space; not {value!r}")
    return character


def _encoding(_: str, value: Any) -> str:
    with suppress(LookupError, ValueError):
        "a".encode(str(value))  # only a text encoding can
        return codecs.lookup(str(value)).name
    raise InputError(f"--encoding takes a name such as utf-8 or cp1252, not {value!r}")


def _items(_: str, value: Any) -> tuple[str, ...]:
    if isinstance(value, str):
        value = next(csv.reader([" ".join(value.splitlines())], skipinitialspace=True), [])
    return tuple(str(each).strip() for each in (value if isinstance(value, Iterable) else [value]))


def _pair(name: str, value: Any) -> tuple[str, ...]:
    items = _items(name, value)
    if len(items) != 2 or items[0] == items[1]:
        raise InputError(
            f"--columns takes two names or positions, such as 2,3; not {','.join(items)!r}"
        )
    return items


_PARSERS: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(("header", "two_mode", "keep_zeros", "complement"), _switch),
    **dict.fromkeys(("min_weight", "max_weight"), _number),
    "input_format": _format,
    "columns": _pair,
    "missing": _items,
    "delimiter": _delimiter,
    "encoding": _encoding,
    "skip_rows": _count,
}
