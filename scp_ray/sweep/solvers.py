"""Which solvers a sweep's settings ask for: by name, by problem, or as the points of a grid."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from scp_ray.errors import InputError
from scp_ray.grids import Grid, Point, parse_grid, points_of
from scp_ray.messages import unknown_name
from scp_ray.run.outside.command import PLACEHOLDERS, check_placeholders, listed_files
from scp_ray.run.request import choose_solvers
from scp_ray.sweep.settings import SweepSettings
from scp_solver.problems import SOLVERS, Ability
from scp_solver.techniques import Techniques

_RETIRED = {"further_failures": int}  # techniques that are gone, but that a stored plan may set


def chosen_solvers(settings: SweepSettings) -> dict[str, Point]:
    """By name. A solver with a grid stands for all its points; any other is a point by itself."""
    plain, points = [*SOLVERS, *settings.outside_solvers], points_of(settings.grids)
    for name in settings.grids:
        if name not in plain:
            raise InputError(f"grids: {unknown_name('solver', name, plain)}")
    chosen: dict[str, Point] = {}
    names = choose_solvers(settings.problem, ()) if settings.solver is None else settings.solver
    for name in names:
        if name in settings.grids:
            chosen |= {key: point for key, point in points.items() if point.solver == name}
        elif name in plain or name in points:
            chosen[name] = points.get(name, Point(name, {}))
        else:
            raise InputError(unknown_name("solver", name, [*plain, *points]))
    if not chosen:
        raise InputError("--solver names no solver")
    return chosen


def check_solvers(settings: SweepSettings) -> None:
    """Refuse a solver of another problem, and a command that could not be completed."""
    names = [point.solver for point in chosen_solvers(settings).values()]
    for name in choose_solvers(settings.problem, names, settings.outside_solvers):
        if outside := settings.outside_solvers.get(name):
            try:
                if outside.command:
                    check_placeholders(outside.command, settings.grids.get(name, {}))
                if absent := [each for each in outside.files if not listed_files(each)]:
                    raise InputError(f"files: there is no {absent[0]}")
            except InputError as error:
                raise InputError(f"[outside_solvers.{name}]: {error}") from None


def solver_grid(solver: str, table: Mapping[str, Any]) -> Grid:
    """A `[grids.SOLVER]` table."""
    for key, values in (grid := parse_grid(table)).items():
        if solver in SOLVERS:
            _check_technique(solver, key, values)
        elif key in PLACEHOLDERS:
            raise InputError(f"a parameter cannot be named {key!r}")
    return grid


def techniques_at(point: Point) -> Techniques:
    return Techniques(**{key: each for key, each in point.values.items() if key not in _RETIRED})


def _check_technique(solver: str, key: str, values: tuple[Any, ...]) -> None:
    if Ability.TUNE not in SOLVERS[solver].abilities:
        tuned = [name for name, each in SOLVERS.items() if Ability.TUNE in each.abilities]
        raise InputError(
            f"{solver} has no settings; of the built-in solvers, {', '.join(tuned)} can be tuned"
        )
    kinds = {each.name: each.type for each in fields(Techniques)} | _RETIRED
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
