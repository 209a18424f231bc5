"""An `[outside_solvers.NAME]` table of a config file. docs/outside-solvers.md has the keys."""

import math
import re
import shutil
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from scp_ray.errors import InputError
from scp_ray.grids import Point
from scp_ray.messages import unknown_name
from scp_ray.quantities import typed_path
from scp_ray.run.outside import function
from scp_ray.run.outside.command import digest_of_files, filled
from scp_solver.problems import PROBLEMS

SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_CHOICES = {
    "graph_format": ("dimacs", "edgelist", "bin", "bin-folder"),
    "problem": tuple(PROBLEMS),
    "time_unit": tuple(SECONDS_PER_UNIT),
}
_KEYS_OF_FIRST_RELEASE = 9


@dataclass(frozen=True)
class OutsideSolver:
    command: tuple[str, ...]
    graph_format: str
    size_pattern: str
    problem: str = "bundle"
    optimal_pattern: str | None = None
    time_pattern: str | None = None
    time_unit: str = "s"
    members_pattern: str | None = None
    first_vertex: int | None = None  # in the program's output; by default as in the exported file
    bound_pattern: str | None = None
    nodes_pattern: str | None = None
    no_answer_pattern: str | None = None
    capture: Mapping[str, str] = field(default_factory=dict)  # patterns, by the number's name
    files: tuple[str, ...] = ()
    output_files: tuple[str, ...] = ()
    exit_codes: tuple[int, ...] = ()
    min_s: int | None = None
    max_s: int | None = None
    min_size: str | None = None
    slack: float | None = None
    cpus: int | None = None
    incumbent_pattern: str | None = None
    min_incumbent: str | None = None
    start_pattern: str | None = None
    function: str | None = None  # in place of a command
    arguments: Mapping[str, Any] = field(default_factory=dict)  # the function's further ones
    pickled: str | None = None  # the function itself, if it came from Python
    code_digest: str | None = None  # of that

    @cached_property
    def fingerprint(self) -> str:
        """Covers the declaration and the files that it names, where this machine can read them."""
        # Later keys count only if they are used, so that stored fingerprints stay valid.
        settings = [
            f"{each.name}={value!r}"
            for place, each in enumerate(fields(self))
            if (value := getattr(self, each.name)) not in (None, (), {})
            or place < _KEYS_OF_FIRST_RELEASE
            if each.name != "pickled"
        ]
        return digest_of_files(f"OutsideSolver({', '.join(settings)})", self.command, self.files)

    @property
    def key(self) -> tuple[tuple[str, ...], ...]:
        """All that running it does to a machine."""
        call = (self.function or "", self.pickled or "", repr(self.arguments))
        return self.command, self.output_files, *[call] * bool(self.function)

    def at(self, point: Point) -> "OutsideSolver":
        if self.function:
            return replace(self, arguments={**self.arguments, **point.values})
        return replace(self, command=filled(self.command, point.texts))

    def takes(self, s: int) -> bool:
        return (self.min_s or 0) <= s <= (math.inf if self.max_s is None else self.max_s)

    def missing_program(self) -> str | None:
        """A message, if this machine cannot start the program."""
        if self.function or shutil.which(self.command[0]):
            return None
        return f"the outside solver {self.command[0]} is not found, or is not executable"

    def smallest_answer(self, s: int, logged: bool = False) -> int:
        """The size below which the program's answer, or a `logged` size, means nothing."""
        match = _linear_in_s((logged and self.min_incumbent) or self.min_size)
        return int(match[1] or 1) * s + int(match[2] or 0) if match else 0


def _linear_in_s(formula: object) -> re.Match[str] | None:
    return re.fullmatch(r"(\d{0,9})s([+-]\d{1,9})?", str(formula).replace(" ", ""))


def declare(table: Mapping[str, Any], config_folder: Path) -> OutsideSolver:
    known = {each.name: each for each in fields(OutsideSolver)}
    values = {key.replace("-", "_"): value for key, value in table.items() if value is not None}
    if "function" in values:
        values = function.declared(values, config_folder)
    elif values.get("arguments"):
        raise InputError("arguments are for a function; a program's belong in its command")
    for key, value in values.items():
        if key not in known:
            raise InputError(unknown_name("key", key, known))
        _check(key, value)
        values[key] = tuple(value) if isinstance(value, list) else value
    for key, each in known.items():
        if each.default is each.default_factory is MISSING and key not in values:
            raise InputError(f"{key} is missing")
    if "function" not in values and not any("{graph}" in word for word in values["command"]):
        raise InputError("command must contain {graph}, which stands for the graph's file")

    # The program runs in a scratch folder, so its paths must be absolute.
    def placed(key: str) -> list[str]:
        return [word.replace("{config_dir}", str(config_folder)) for word in values.pop(key, ())]

    if (command := placed("command")) and "/" in command[0]:
        command[0] = str(config_folder / typed_path(command[0]))
    files = tuple(str(config_folder / typed_path(each)) for each in placed("files"))
    return OutsideSolver(command=tuple(command), files=files, **values)


def _list_of(kind: type) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list | tuple) and all(type(v) is kind for v in value)


def _from(low: int, high: float = math.inf) -> Callable[[Any], bool]:
    return lambda value: type(value) is int and low <= value <= high


_RULES: dict[str, tuple[Callable[[Any], object], str]] = {
    "command": (_list_of(str), "a list of strings, as no shell splits it"),
    "files": (_list_of(str), "a list of paths"),
    "output_files": (_list_of(str), "a list of file names"),
    "exit_codes": (_list_of(int), "a list of whole numbers"),
    "first_vertex": (_from(0, 1), "0 or 1"),
    "min_s": (_from(0), "a whole number"),
    "max_s": (_from(0), "a whole number"),
    "cpus": (_from(1), "a whole number of at least 1"),
    "slack": (lambda v: type(v) in (int, float) and 0 <= v < math.inf, "a number of seconds"),
    "min_size": (_linear_in_s, 'like "2s-1"'),
    "min_incumbent": (_linear_in_s, 'like "2s-1"'),
    "arguments": (
        lambda v: isinstance(v, Mapping) and set(map(type, v.values())) <= {bool, int, float, str},
        "a table of numbers, strings, or true and false",
    ),
    "capture": (lambda v: isinstance(v, Mapping), "a table of names and patterns"),
}


def _check(key: str, value: Any) -> None:
    is_valid, expected = _RULES.get(key, (lambda each: isinstance(each, str), "a string"))
    if not is_valid(value):
        raise InputError(f"{key} must be {expected}")
    if key in _CHOICES and value not in _CHOICES[key]:
        raise InputError(unknown_name(key, value, _CHOICES[key]))
    if key == "capture":
        for name, pattern in value.items():
            _check_pattern(f"capture.{name}", pattern)
    elif key.endswith("_pattern"):
        _check_pattern(key, value)


def _check_pattern(key: str, pattern: Any) -> None:
    try:
        groups = re.compile(pattern).groups
    except (re.error, TypeError) as error:
        raise InputError(f"{key} is no regular expression: {error}") from None
    if key not in ("optimal_pattern", "no_answer_pattern", "start_pattern") and groups != 1:
        raise InputError(f"{key} needs exactly one (group), around the value; it has {groups}")
