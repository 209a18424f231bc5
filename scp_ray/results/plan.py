"""What a sweep was asked to do, kept in OUT/sweeps so that `resume` needs no options."""

import hashlib
import json
import zlib
from collections.abc import Iterator
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache, cached_property, lru_cache
from types import UnionType
from typing import Any, TypeVar, cast, get_args, get_origin

from scp_ray.addresses import without_credentials
from scp_ray.benchmarks.catalogue import Entry
from scp_ray.errors import InputError
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.messages import unknown_name, warn
from scp_ray.results.folder import Folder, StorageError
from scp_ray.results.record import FORMAT_VERSION, Run
from scp_ray.results.schema import NewerFormatError

SWEEPS = "sweeps"
_Stored = TypeVar("_Stored")


@dataclass(frozen=True)
class PlannedGraph:
    benchmark: str
    name: str
    s: list[int]
    source: dict[str, Any]  # the fields of its catalogue entry: path, addresses, expected size

    @property
    def entry(self) -> Entry:
        named: dict[str, Any] = {"benchmark": self.benchmark, "name": self.name}
        return Entry(**named | self.source)


@dataclass(frozen=True)
class Plan:
    graphs: list[PlannedGraph]
    solvers: list[str]
    settings: dict[str, Any]  # named like the config keys, with absolute paths
    run_number: int = 0  # of the command that last asked for this sweep
    skipped: dict[str, list[int]] = field(default_factory=dict)  # values of s, by solver
    file: str = field(default="", compare=False)  # under OUT, if it was read from there
    folder: Folder | None = field(default=None, compare=False)  # that OUT

    @property
    def seeds(self) -> list[int | None]:
        return list(self.settings.get("seeds") or [None])

    @cached_property
    def reading(self) -> ReadOptions:
        try:
            return ReadOptions.of(self.settings)
        except InputError as error:
            raise damaged_plan(self.file, error) from None

    def as_stored(self) -> "Plan":
        """Without the credentials in its addresses, since results get published."""
        graphs = [
            replace(each, source=_public(each.source, "url", "alt_url")) for each in self.graphs
        ]
        return replace(self, graphs=graphs, settings=_public(self.settings, "mirror", "address"))

    def runs(self) -> Iterator[Run]:
        for graph, s, seed in self._own_share():
            for solver in self.solvers:
                if s not in self.skipped.get(solver, ()):
                    yield Run(graph.benchmark, graph.name, s, solver, seed)

    def _own_share(self) -> list[tuple[PlannedGraph, int, int | None]]:
        """Shards are dealt in the order of a hash, so that each gets its part of the hard ones.

        All solvers of an instance stay together, and so are timed on the same machine.
        """
        seeds = self.seeds
        units = [(graph, s, seed) for graph in self.graphs for s in graph.s for seed in seeds]
        if not self.settings.get("shard"):
            return units
        index, count = self.settings["shard"]
        units.sort(key=lambda unit: zlib.crc32(ascii((unit[0].name, *unit[1:])).encode()))
        return units[index - 1 :: count]


def plan_file(plan: Plan) -> str:
    """Named after the request, so that repeating a sweep adds no file."""
    digest = hashlib.sha256(json.dumps(_request(plan), sort_keys=True).encode())
    return f"{SWEEPS}/{digest.hexdigest()[:16]}.json"


def plan_content(plan: Plan) -> bytes:
    content = {"format_version": FORMAT_VERSION, "run_number": plan.run_number, **_request(plan)}
    return json.dumps(content).encode()


def save_plan(folder: Folder, plan: Plan) -> None:
    """A plan that was read and then changed takes the place of its old file."""
    if kept := {sha256 for graph in plan.graphs if (sha256 := graph.source.get("sha256"))}:
        from scp_ray.results.kept_graphs import keep_graphs

        keep_graphs(kept, plan.folder, folder)
    folder.replace(plan_file(plan), plan_content(plan))
    if plan.file not in ("", plan_file(plan)):
        folder.delete(plan.file)


def read_plans(folder: Folder, *, strict: bool = False) -> list[Plan]:
    """Oldest first. A damaged one is left out with a warning, or refused if `strict`."""
    plans = []
    for name in folder.names(SWEEPS):
        if name.endswith(".json") and (data := folder.read(name)) is not None:
            try:
                plans.append(replace(_parse(data, name), folder=folder))
            except NewerFormatError:
                raise newer_format(folder) from None
            except (ValueError, TypeError) as error:
                complaint = damaged_plan(f"{name} in {folder.location}", error)
                if strict:
                    raise complaint from None
                warn(str(complaint))
    return sorted(plans, key=lambda plan: plan.run_number)


def damaged_plan(file: str, cause: Exception) -> InputError:
    return InputError(f"{file} is damaged ({cause}); mend it, or repeat its sweep command")


def newer_format(folder: Folder) -> StorageError:
    return StorageError(f"{folder.location} was written by a later release: upgrade scp-ray")


def _public(values: dict[str, Any], *addresses: str) -> dict[str, Any]:
    given = (key for key in addresses if isinstance(values.get(key), str))
    return values | {key: without_credentials(values[key]) for key in given}


def _request(plan: Plan) -> dict[str, Any]:
    plan = plan.as_stored()
    graphs = [vars(graph) for graph in plan.graphs]
    request = {"settings": plan.settings, "solvers": plan.solvers, "graphs": graphs}
    return request | ({"skipped": plan.skipped} if plan.skipped else {})


@lru_cache(maxsize=16)  # one command reads the plans several times
def _parse(data: bytes, name: str) -> Plan:
    content = dict(json.loads(data))
    if content.pop("format_version", 0) > FORMAT_VERSION:
        raise NewerFormatError
    plan = _checked(Plan, content | {"file": name})
    plan.graphs[:] = [_checked(PlannedGraph, graph) for graph in content["graphs"]]
    for graph in plan.graphs:
        _checked(Entry, {"benchmark": graph.benchmark, "name": graph.name} | graph.source)
        if not all(type(s) is int for s in graph.s):
            raise ValueError(f"the values of s of {graph.name} are not whole numbers")
    next(plan.runs(), None)  # raises if the seeds or the shard make no sense
    return plan


def _checked(kind: type[_Stored], values: Any) -> _Stored:
    """A dataclass from JSON, with a ValueError that names a wrong key."""
    types, required = _fields_of(cast(Any, kind))
    for key, value in dict(values).items():
        if key not in types:
            raise ValueError(unknown_name("key", key, types))
        if not isinstance(value, types[key]):
            raise ValueError(f"{key!r} cannot be {json.dumps(value)[:40]}")
    if missing := required - values.keys():
        raise ValueError(f"the key {min(missing)!r} is missing")
    return kind(**values)


@cache
def _fields_of(kind: Any) -> tuple[dict[str, Any], set[str]]:
    types, required = {}, set()
    for each in fields(kind):
        choices = get_args(each.type) if isinstance(each.type, UnionType) else [each.type]
        types[each.name] = tuple(get_origin(choice) or choice for choice in choices)
        if each.default is MISSING and each.default_factory is MISSING:
            required.add(each.name)
    return types, required
