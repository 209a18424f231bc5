"""Records go by their graph's name, so no other graph may take a name over."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from scp_ray.benchmarks.catalogue import Entry
from scp_ray.errors import InputError
from scp_ray.messages import note
from scp_ray.results.graph_finder import UNREADABLE, GraphFinder, GraphKey
from scp_ray.results.plan import Plan, PlannedGraph
from scp_ray.results.record import FAILURES
from scp_ray.results.schema import runs_with

_KEPT = "a graph that is kept with the records"


def named_apart(plan: Plan, earlier: list[Plan], table: pa.Table) -> Plan:
    """`plan`, in which a file has a name of its own if it is read as another graph than before.

    That is only where it shares runs with the `earlier` plans. Another file is refused.
    """
    old, new = GraphFinder(earlier), GraphFinder([plan])
    _refuse_other_files(plan, earlier, new)
    if all(each.reading == plan.reading for each in earlier):
        return plan
    readings = {run: each.reading for each in earlier for run in each.runs()}
    stored = runs_with(table, "status", "graph_sha256")
    solved = {run: sha256 for run, status, sha256 in stored if status not in FAILURES}
    before: dict[GraphKey, set[str | None]] = defaultdict(set)
    for run in readings.keys() & plan.runs():
        was, now = (GraphKey.of(*run[:2], each) for each in (readings[run], plan.reading))
        if was != now:
            before[now].add(solved.get(run) or old.current_hash(was))

    def named(graph: PlannedGraph) -> PlannedGraph:
        key = GraphKey.of(graph.benchmark, graph.name, plan.reading)
        others = before[key] - {None, UNREADABLE}
        if not others or new.current_hash(key) in (None, UNREADABLE, *others):
            return graph
        name = name_as_read(graph.name, plan.reading.as_flags())
        note(f"An earlier sweep read {graph.name} as another graph, so this one is named {name!r}")
        return replace(graph, name=name)

    return replace(plan, graphs=list(map(named, plan.graphs)))


def name_as_read(name: str, flags: str | None) -> str:
    return f"{name} ({flags or 'no options'})"


def _refuse_other_files(plan: Plan, earlier: list[Plan], new: GraphFinder) -> None:
    """A copy of the same graph is none."""
    named = {(each.benchmark, each.name): each for old in earlier for each in old.graphs}
    old = GraphFinder([replace(plan, graphs=list(named.values()))])
    for graph in plan.graphs:
        key = GraphKey.of(graph.benchmark, graph.name, plan.reading)
        was, now = _origin(old.entry(key)) if key in old else None, _origin(new.entry(key))
        if was and now and was != now and (was == _KEPT or Path(was).exists()):
            hashes = {old.current_hash(key), new.current_hash(key)}
            if len(hashes) > 1 or UNREADABLE in hashes:
                raise InputError(
                    f"two graphs are named {graph.name!r}: {was}, from an earlier sweep into "
                    f"this folder, and {now}. Rename one, or use another --out."
                )


def _origin(entry: Entry) -> str | None:
    return _KEPT if entry.sha256 else entry.path
