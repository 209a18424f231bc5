"""Parameter grids. Each point of a solver's grid becomes a solver, such as `mine:alpha=0.5`."""

import math
import re
from collections.abc import Mapping
from dataclasses import fields
from itertools import product
from typing import Any, NamedTuple

from scp_ray.errors import InputError
from scp_ray.messages import unknown_name
from scp_ray.run.outside.command import NAME, PLACEHOLDERS
from scp_solver.problems import SOLVERS, Ability
from scp_solver.techniques import Techniques

Grid = Mapping[str, tuple[Any, ...]]  # each parameter's values

_MOST_POINTS = 10_000


class Point(NamedTuple):
    solver: str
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


def parse_grid(solver: str, table: Mapping[str, Any]) -> Grid:
    """A `[grids.SOLVER]` table. A single value is a list of one."""
    grid = {
        key: tuple(v) if isinstance(v, list | tuple | range) else (v,) for key, v in table.items()
    }
    for key, values in grid.items():
        if not values or not all(type(value) in (bool, int, float, str) for value in values):
            raise InputError(f"{key} takes a list of numbers, strings, or true and false")
        if solver in SOLVERS:
            _check_technique(solver, key, values)
        elif key in PLACEHOLDERS or not re.fullmatch(NAME, key):
            raise InputError(f"a parameter cannot be named {key!r}")
    if (count := math.prod(map(len, grid.values()))) > _MOST_POINTS:
        raise InputError(f"it has {count} points, and at most {_MOST_POINTS} are allowed")
    if len(points_of({solver: grid})) < count:
        raise InputError("a value is repeated, or two differ only in letter case, commas or blanks")
    return grid


def _check_technique(solver: str, key: str, values: tuple[Any, ...]) -> None:
    if Ability.TUNE not in SOLVERS[solver].abilities:
        tuned = [name for name, each in SOLVERS.items() if Ability.TUNE in each.abilities]
        raise InputError(
            f"{solver} has no settings; of the built-in solvers, {', '.join(tuned)} can be tuned"
        )
    kinds = {each.name: each.type for each in fields(Techniques)}
    if key not in kinds:
        raise InputError(unknown_name("technique", key, kinds))
    allowed, expected = {
        bool: ((bool,), "true or false"),
        int: ((int,), "whole numbers of at least 0"),
        float: ((int, float), "numbers of at least 0"),
    }[kinds[key]]  # type: ignore[index]
    for value in values:
        if type(value) not in allowed or not 0 <= value < 2**62:
            raise InputError(f"{key} takes {expected}, not {value!r}")
