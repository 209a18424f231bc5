"""Settings from a TOML file, the command line or Python: all take the same keys and values."""

import os
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from scp_ray.benchmarks.catalogue import CUSTOM, Entry
from scp_ray.benchmarks.custom import defined_benchmarks
from scp_ray.benchmarks.recipes import Recipe
from scp_ray.errors import InputError
from scp_ray.graphs.read.options import READ_OPTIONS, parse_read_option
from scp_ray.messages import unknown_name
from scp_ray.quantities import FileName, parse_bytes, parse_s, parse_seconds, split_list, typed_path
from scp_ray.run.outside.declaration import OutsideSolver, declare
from scp_ray.shipped import TEMPLATES
from scp_ray.sweep.settings import SweepSettings
from scp_ray.sweep.solvers import check_solvers, solver_grid
from scp_solver.problems import DEFAULT_SOLVER, PROBLEMS, SOLVERS, problem_of

_SWITCHES = ("heuristic_only", "split", "certify", "rerun", "offline", "dry_run")
_ADDING_UP = ("benchmark", "graphs", "only", "solver", "s", "seeds")
_MOST_JOBS = 1_000_000


def make_settings(
    config: FileName | Iterable[FileName] | None = None, **options: Any
) -> SweepSettings:
    """`options` win over the configs: files, or shipped experiments' names. None is not given."""
    values: dict[str, Any] = {}
    options["solver"], functions = _named_functions(options.get("solver"))
    for each in () if config is None else _items(config):
        for key, value in read_config(each).items():
            values[key] = _together(key, values[key], value) if key in values else value
    values |= parse_options(options, Path.cwd())
    if "budget" in values:  # it takes the place of the default timeout
        values.setdefault("timeout", values["budget"])
    if functions:
        problem = _problem_of_functions(values)
        tables = {name: {"function": each, "problem": problem} for name, each in functions.items()}
        declared = parse_options({"outside_solvers": tables}, Path.cwd())["outside_solvers"]
        values["outside_solvers"] = values.get("outside_solvers", {}) | declared
    settings = SweepSettings.of(values)
    if settings.data_dir is None and (data_dir := os.environ.get("SCP_RAY_DATA_DIR")):
        settings = replace(settings, data_dir=_path(data_dir, Path.cwd()))
    check_solvers(settings)
    return settings


def _named_functions(solvers: Any) -> tuple[list[Any] | None, dict[str, Any]]:
    """The solvers' names, and the functions among them by theirs."""
    if solvers is None:
        return None, {}
    pairs = list(solvers.items()) if isinstance(solvers, Mapping) else []
    for each in () if isinstance(solvers, Mapping) else _items(solvers):
        named = getattr(each, "func", each)  # of a partial
        name = getattr(named, "__name__", type(named).__name__).strip("<>")
        pairs.append((name, each) if callable(each) else (each, None))
    functions = {str(name).lower(): each for name, each in pairs if each is not None}
    if any(each is not None and functions[str(name).lower()] is not each for name, each in pairs):
        raise InputError('two functions have one name; give solver={"one": f, "other": g}')
    return [name for name, _ in pairs], functions


def _problem_of_functions(values: Mapping[str, Any]) -> str:
    """The sweep's, or else that of the solvers beside them."""
    outside = values.get("outside_solvers", {})
    problems = {
        outside[name].problem if name in outside else problem_of(name).name
        for name in (each.partition(":")[0] for each in values["solver"])
        if name in outside or name in SOLVERS
    }
    if len(problems) > 1 and not values.get("problem"):
        raise InputError("with several problems, declare a function's own in outside_solvers")
    return str(values.get("problem") or min(problems, default=problem_of(DEFAULT_SOLVER).name))


def _together(key: str, first: Any, second: Any) -> Any:
    """Two configs' lists and tables add up. Of anything else, the later counts."""
    if key == "instances":
        return {
            name: _together("s", first.get(name, ()), second.get(name, ()))
            for name in first | second
        }
    if key in _ADDING_UP:
        both = dict.fromkeys((*first, *second))
        return tuple(sorted(both) if key in ("s", "seeds") else both)
    return first | second if isinstance(first, dict) else second


def read_config(config: FileName) -> dict[str, Any]:
    """A config's values, as fields of SweepSettings."""
    path = _find(os.fspath(config))
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        return parse_options(table, path.absolute().parent)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except ValueError as error:  # bad UTF-8, bad TOML or a bad value
        raise InputError(f"{path}: {error}") from error


def parse_options(options: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Relative paths of inputs start at `folder`."""
    parsers: dict[str, Callable[[Any], Any]] = {
        "benchmark": _names,
        "graphs": lambda value: _graphs(value, folder),
        "only": lambda value: tuple(split_list(_joined(value))),
        "s": _s_values,
        "instances": _instances,
        "solver": _names,
        "problem": _problem,
        "seeds": lambda value: parse_s(map(str, _items(value)), "--seeds"),
        "shard": _shard,
        "timeout": lambda value: parse_seconds(str(value)),
        "clock": _clock,
        "budget": lambda value: parse_seconds(str(value), "--budget"),
        "memory_limit": lambda value: parse_bytes(str(value)),
        "certificate_limit": lambda value: parse_bytes(str(value), "--certificate-limit"),
        "data_dir": lambda value: _path(value, folder),
        "mirror": _text,
        **{name: partial(parse_read_option, name) for name in READ_OPTIONS},
        "out": _text,
        "address": _text,
        "jobs": _jobs,
        "node_wait": lambda value: parse_seconds(str(value), "--node-wait"),
        "benchmarks": lambda value: defined_benchmarks(value, folder),
        "outside_solvers": lambda value: _by_solver(
            "outside_solvers", value, partial(_outside, folder)
        ),
        "grids": lambda value: _by_solver("grids", value, solver_grid),
        **dict.fromkeys(_SWITCHES, _switch),
    }
    parsed = {}
    for spelling, value in options.items():
        key = spelling.replace("-", "_")
        if key not in parsers:
            raise InputError(unknown_name("key", spelling, parsers))
        try:
            if value is not None:
                parsed[key] = parsers[key](value)
        except _WrongTypeError as error:
            raise InputError(f"{spelling} takes {error}, not {value!r:.200}") from None
    return parsed


class _WrongTypeError(Exception):
    """Its message says what was expected."""


def _find(config: str) -> Path:
    path = typed_path(config)
    shipped = {name: file for name, file in TEMPLATES.items() if file.suffix == ".toml"}
    name = config.lower().removesuffix(".toml")
    if name in shipped and not path.is_file():
        return shipped[name]
    if path.exists() or path.suffix or "/" in config:
        return path
    raise InputError(f"no such file, and an {unknown_name('experiment', config, shipped)}")


def _items(value: Any) -> Iterable[Any]:
    is_list = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    return value if is_list else [value]


def _text(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise _WrongTypeError("text")
    return os.fsdecode(value)


def _joined(value: Any) -> str:
    return ",".join(map(_text, _items(value)))


def _names(value: Any) -> tuple[str, ...]:
    return tuple(dict.fromkeys(split_list(_joined(value).lower())))


def _path(value: Any, folder: Path) -> str:
    return os.path.normpath(folder / typed_path(_text(value)))


def _graphs(value: Any, folder: Path) -> tuple[str | Entry, ...]:
    if isinstance(value, Mapping) and all(isinstance(name, str) and name for name in value):
        return tuple(
            Entry(CUSTOM, name, path=_path(graph, folder))
            if isinstance(graph, str | os.PathLike)
            else Recipe(CUSTOM, name, source=graph)
            for name, graph in value.items()
        )
    try:
        return tuple(_path(each, folder) for each in _items(value))
    except _WrongTypeError:
        raise _WrongTypeError('paths, or graphs by name, as in {"mine": graph}') from None


def _s_values(value: Any) -> tuple[int, ...]:
    return parse_s(",".join(map(str, _items(value))))


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise _WrongTypeError("true or false")
    return value


def _jobs(value: Any) -> int:
    if type(value) is not int or not 1 <= value <= _MOST_JOBS:
        raise _WrongTypeError(f"a whole number from 1 to {_MOST_JOBS}")
    return value


def _instances(value: Any) -> dict[str, tuple[int, ...]]:
    pairs = list(value.items() if isinstance(value, Mapping) else _items(value))
    if not pairs or not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise _WrongTypeError('pairs of a graph and s, such as [["keller4", 2]]')
    listed: dict[str, set[int]] = {}
    for graph, s in pairs:
        if isinstance(s, Mapping):
            raise _WrongTypeError("quotes around a name that holds a dot")
        listed.setdefault(_text(graph), set()).update(_s_values(s))
    return {graph: tuple(sorted(values)) for graph, values in listed.items()}


def _problem(value: Any) -> str:
    if (name := _text(value).lower()) not in PROBLEMS:
        raise InputError(unknown_name("problem", name, PROBLEMS))
    return name


def _clock(value: Any) -> str:
    if (name := _text(value).lower()) not in ("wall", "cpu"):
        raise _WrongTypeError("wall or cpu")
    return name


def _shard(value: Any) -> tuple[int, int]:
    match = re.fullmatch(r"(\d{1,9})/(\d{1,9})", "/".join(map(str, _items(value))))
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise _WrongTypeError("I/N, with I from 1 to N, such as 2/8")
    return int(match[1]), int(match[2])


def _by_solver(key: str, value: Any, parse: Callable[[str, Any], Any]) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(t, Mapping) for t in value.values()):
        raise _WrongTypeError(f"one table per solver, such as [{key}.mine]")
    parsed = {}
    for name, table in value.items():
        try:
            parsed[name.lower()] = parse(name.lower(), table)
        except InputError as error:
            raise InputError(f"[{key}.{name}]: {error}") from None
    return parsed


def _outside(folder: Path, name: str, table: Mapping[str, Any]) -> OutsideSolver:
    if name in SOLVERS or not re.fullmatch(r"[^,\s]+", name):
        raise InputError("the name is a built-in solver's, or holds a comma or a space")
    return declare(table, folder)
