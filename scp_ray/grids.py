"""Parameter grids. Each point becomes a solver, such as `mine:alpha=0.5`, or a graph."""

import math
import re
from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

from scp_ray.errors import InputError

Grid = Mapping[str, tuple[Any, ...]]  # each parameter's values

NAME = r"[A-Za-z_][\w-]*"
_MOST_POINTS = 10_000


class Point(NamedTuple):
    solver: str  # or the family
    values: dict[str, Any]

    @property
    def texts(self) -> dict[str, str]:
        """The values as TOML spells them."""
        return {
            key: str(v).lower() if type(v) is bool else str(v) for key, v in self.values.items()
        }

    @property
    def name(self) -> str:
        parts = [self.solver, *(f"{key}={text}" for key, text in self.texts.items())]
        return re.sub(r"[,\s]", "_", ":".join(parts).lower())  # so that --solver can name it


def points_of(grids: Mapping[str, Grid]) -> dict[str, Point]:
    """All points by their names, in the order of the values."""
    points = (
        Point(solver, dict(zip(grid, values, strict=True)))
        for solver, grid in grids.items()
        for values in product(*grid.values())
    )
    return {point.name: point for point in points}


def parse_grid(table: Mapping[str, Any]) -> Grid:
    """A single value is a list of one, and numpy's numbers count as Python's."""

    def plain(value: Any) -> Any:
        return value.tolist() if hasattr(value, "tolist") else value

    grid = {
        key: tuple(map(plain, v if isinstance(v, list | tuple | range) else [v]))
        for key, v in zip(table, map(plain, table.values()), strict=True)
    }
    for key, values in grid.items():
        if not values or not all(type(value) in (bool, int, float, str) for value in values):
            raise InputError(f"{key} takes a list of numbers, strings, or true and false")
        if not re.fullmatch(NAME, str(key)):
            raise InputError(f"a parameter cannot be named {key!r}")
    if (count := math.prod(map(len, grid.values()))) > _MOST_POINTS:
        raise InputError(f"it has {count} points, and at most {_MOST_POINTS} are allowed")
    if len(points_of({"": grid})) < count:
        raise InputError("a value is repeated, or two differ only in letter case, commas or blanks")
    return grid


def parameter_columns(
    points: Sequence[Mapping[str, str] | None], taken: Container[str] = ()
) -> dict[str, list[Any]]:
    """The graphs' parameters, as numbers where a whole column is. `n` is `graph_n` if taken."""
    columns: dict[str, list[Any]] = {}
    for name in dict.fromkeys(name for point in points for name in point or ()):
        values: list[Any] = [(point or {}).get(name) for point in points]
        for parse in (_whole, float, {"true": True, "false": False}.__getitem__):
            with suppress(ValueError, KeyError):
                values = [None if text is None else parse(text) for text in values]
                break
        while name in taken or name in columns:
            name = f"graph_{name}"
        columns[name] = values
    return columns


def _whole(text: str) -> int:
    if abs(value := int(text)) >= 2**63:
        raise ValueError
    return value
