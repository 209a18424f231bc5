"""What a sweep was asked to do, kept in OUT/sweeps so that `resume` needs no options."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from scp_ray.messages import warn
from scp_ray.results.folder import Folder, StorageError
from scp_ray.results.record import FORMAT_VERSION, Instance

SWEEPS = "sweeps"


@dataclass(frozen=True)
class PlannedGraph:
    benchmark: str
    name: str
    s: list[int]
    source: dict[str, Any]  # the fields of its catalogue entry: path, addresses, expected size


@dataclass(frozen=True)
class Plan:
    graphs: list[PlannedGraph]
    solvers: list[str]
    settings: dict[str, Any]  # named like the config keys, with absolute paths
    run_number: int = 0  # of the command that last asked for this sweep

    def instances(self) -> Iterator[Instance]:
        for graph in self.graphs:
            for s in graph.s:
                for solver in self.solvers:
                    yield Instance(graph.benchmark, graph.name, s, solver)


def save_plan(folder: Folder, plan: Plan) -> None:
    """The file is named after the request, so that repeating a sweep adds no file."""
    request = {
        "settings": plan.settings,
        "solvers": plan.solvers,
        "graphs": [vars(graph) for graph in plan.graphs],
    }
    name = hashlib.sha256(json.dumps(request, sort_keys=True).encode()).hexdigest()[:16]
    content = {"format_version": FORMAT_VERSION, "run_number": plan.run_number, **request}
    folder.write(f"{SWEEPS}/{name}.json", json.dumps(content).encode())


def read_plans(folder: Folder) -> list[Plan]:
    """Oldest first."""
    plans = []
    for name in folder.names(SWEEPS):
        if name.endswith(".json") and (data := folder.read(name)) is not None:
            try:
                plans.append(_parse(json.loads(data), folder))
            except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError):
                warn(f"{name} in {folder.location} is damaged; repeat its sweep command")
    return sorted(plans, key=lambda plan: plan.run_number)


def newer_format(folder: Folder) -> StorageError:
    return StorageError(f"{folder.location} was written by a later release: upgrade scp-ray")


def _parse(content: dict[str, Any], folder: Folder) -> Plan:
    if content["format_version"] > FORMAT_VERSION:
        raise newer_format(folder)
    graphs = [PlannedGraph(**graph) for graph in content["graphs"]]
    return Plan(graphs, content["solvers"], content["settings"], content["run_number"])
