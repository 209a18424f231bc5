"""A remainder as bytes. They are compressed JSON, so reading them runs nothing.

Users keep these bytes, so the keys and their meanings are a format: see docs/long-searches.md.
"""

import json
import zlib
from base64 import b64decode, b64encode
from typing import Any

import numpy as np

from scp_solver.standing import Estimate
from scp_solver.units.remainder import Aim, Frontier, LostUnitError, Phase, Remainder
from scp_solver.units.unit import Branch, Lot, Unit, Untouched


def to_bytes(remainder: Remainder) -> bytes:
    values = {
        "members": remainder.members,
        "upper_bound": remainder.upper_bound,
        "initial_size": remainder.initial_size,
        "reduced_n": remainder.reduced_n,
        "reduced_m": remainder.reduced_m,
        "nodes": remainder.nodes,
        "seconds": remainder.seconds,
        "heuristic_seconds": remainder.heuristic_seconds,
        "trace": remainder.trace,
        "estimate": remainder.estimate and [*remainder.estimate, remainder.estimate.spread],
        "search": remainder.frontier and _plain_frontier(remainder.frontier),
        "rung": remainder.rung,
        "incumbent": remainder.incumbent,
        "searched_seconds": remainder.searched_seconds,
        "bound_spent_at": remainder.bound_spent_at,
    }
    return zlib.compress(json.dumps(values, default=lambda each: each.tolist()).encode(), 1)


def from_bytes(data: bytes) -> Remainder:
    """Raises ValueError if the bytes are no remainder. Only a checksum can show all damage."""
    try:
        values = json.loads(zlib.decompress(data))
        return Remainder(
            members=np.array(values["members"], np.int32),
            upper_bound=values["upper_bound"],
            initial_size=values["initial_size"],
            reduced_n=values["reduced_n"],
            reduced_m=values["reduced_m"],
            nodes=values["nodes"],
            seconds=values["seconds"],
            heuristic_seconds=values["heuristic_seconds"],
            trace=tuple(map(tuple, values["trace"])),
            estimate=values["estimate"] and Estimate(*values["estimate"]),
            frontier=values["search"] and _frontier(values["search"]),
            rung=tuple(values["rung"]),
            incumbent=tuple(values["incumbent"]),
            searched_seconds=values["searched_seconds"],
            bound_spent_at=values["bound_spent_at"],
        )
    except (zlib.error, LookupError, TypeError, OverflowError, LostUnitError) as error:
        raise ValueError(f"not a saved search: {error}") from error


def _plain_frontier(frontier: Frontier) -> dict[str, Any]:
    return {
        "aim": [frontier.aim.s, frontier.aim.target, frontier.aim.missing],
        "phase": frontier.phase,
        "grows": frontier.grows,
        "lots": [[list(map(plain_unit, lot.units)), lot.seconds] for lot in frontier.lots],
        "count": frontier.count,
        "too_large": frontier.too_large,
    }


def _frontier(values: dict[str, Any]) -> Frontier:
    s, target, missing = values["aim"]
    frontier = Frontier(
        aim=Aim(s=s, target=target, missing=missing),
        phase=Phase(values["phase"]),
        grows=values["grows"],
        lots=tuple(Lot(tuple(map(unit_from, units)), seconds) for units, seconds in values["lots"]),
        count=values["count"],
        too_large=tuple((part, target) for part, target in values["too_large"]),
    )
    frontier.check()
    return frontier


def plain_unit(unit: Unit) -> list[Any]:
    if isinstance(unit, Branch):
        return ["branch", unit.part, unit.depth, unit.members, b64encode(unit.vertices).decode()]
    return ["untouched", unit.parts.start, unit.parts.stop, unit.parts.step, unit.is_hard]


def unit_from(plain: list[Any]) -> Unit:
    kind, first, second, third, last = plain
    if kind == "branch":
        return Branch(part=first, depth=second, members=third, vertices=b64decode(last))
    return Untouched(range(first, second, third), last)
