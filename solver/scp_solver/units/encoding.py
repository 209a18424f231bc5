"""A remainder as bytes. They are compressed JSON, so reading them runs nothing."""

import json
import zlib
from base64 import b64decode, b64encode
from dataclasses import fields
from typing import Any

import numpy as np

from scp_solver.standing import Estimate
from scp_solver.units.remainder import Aim, LostUnitError, Phase, Remainder, Search
from scp_solver.units.unit import Branch, Lot, Unit, Untouched


def to_bytes(remainder: Remainder) -> bytes:
    values = {each.name: getattr(remainder, each.name) for each in fields(remainder)}
    if search := remainder.search:
        lots = [[list(map(_plain, lot.units)), lot.seconds] for lot in search.lots]
        values["search"] = vars(search) | {"lots": lots}
    return zlib.compress(json.dumps(values, default=lambda each: each.tolist()).encode(), 1)


def from_bytes(data: bytes) -> Remainder:
    """Raises ValueError if the bytes are no remainder. Only a checksum can show all damage."""
    try:
        values = json.loads(zlib.decompress(data))
        converted = {
            "members": np.array(values["members"], np.int32),
            "trace": tuple(map(tuple, values["trace"])),
            "estimate": values["estimate"] and Estimate(*values["estimate"]),
            "search": values["search"] and _search(values["search"]),
            "rung": tuple(values["rung"]),
            "incumbent": tuple(values["incumbent"]),
        }
        return Remainder(**values | converted)
    except (zlib.error, LookupError, TypeError, OverflowError, LostUnitError) as error:
        raise ValueError(f"not a saved search: {error}") from error


def _plain(unit: Unit) -> list[Any]:
    if isinstance(unit, Branch):
        return ["branch", *unit[:-1], b64encode(unit.vertices).decode()]
    return ["untouched", unit.parts.start, unit.parts.stop, unit.parts.step, unit.is_hard]


def _unit(plain: list[Any]) -> Unit:
    kind, first, second, third, last = plain
    if kind == "branch":
        return Branch(first, second, third, b64decode(last))
    return Untouched(range(first, second, third), last)


def _search(values: dict[str, Any]) -> Search:
    search = Search(
        Aim(*values["aim"]),
        Phase(values["phase"]),
        values["grows"],
        tuple(Lot(tuple(map(_unit, units)), seconds) for units, seconds in values["lots"]),
        values["count"],
        tuple((part, target) for part, target in values["too_large"]),
    )
    search.check()
    return search
