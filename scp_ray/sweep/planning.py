"""From settings to the list of graphs and their values of s."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from tqdm import tqdm

from scp_ray.benchmarks.catalogue import BUILT_IN, CUSTOM, Entry, benchmark_entries
from scp_ray.benchmarks.custom import path_entries
from scp_ray.benchmarks.recipes import made
from scp_ray.errors import InputError
from scp_ray.messages import counted, note, unknown_name
from scp_ray.quantities import DEFAULT_S, DEFAULT_TIMEOUT
from scp_ray.results.plan import Plan, PlannedGraph
from scp_ray.sweep.machine import usable_memory
from scp_ray.sweep.requests import NEEDS, requests_of
from scp_ray.sweep.settings import SweepSettings
from scp_ray.sweep.solvers import chosen_solvers
from scp_solver.problems import SOLVERS

_RECORDED = ("split", "certify", "certificate_limit", "clock")


def make_plan(settings: SweepSettings) -> Plan:
    check_data_dir(settings.data_dir)
    entries = _entries(settings)
    kept = matching([entry.name for entry in entries], settings.only)
    entries = [entry for entry in entries if entry.name in kept]
    graphs = [
        PlannedGraph(entry.benchmark, entry.name, list(values), vars(made(entry, settings.reading)))
        for entry in tqdm(entries, "Making graphs", leave=False, disable=None, delay=2)
        if (values := _s_values(entry, settings))
    ]
    if not graphs:
        raise InputError("--s leaves none of the config's instances")
    for graph in graphs:
        _check_name(graph)
    solvers, s_values = chosen_solvers(settings), sorted({s for each in graphs for s in each.s})
    skipped = {
        name: refused
        for name, point in solvers.items()
        if (outside := settings.outside_solvers.get(point.solver))
        and (refused := [s for s in s_values if not outside.takes(s)])
    }
    if all(skipped.get(name) == s_values for name in solvers):
        raise InputError("no solver takes these values of s; see min_s and max_s in the config")
    used = {point.solver for point in solvers.values()}
    _check_abilities(settings, used)
    plan = Plan(graphs, list(solvers), settings.stored(used), skipped=skipped)
    try:
        requests_of(plan)
    except InputError as error:
        raise InputError(f"--s takes only values that the problem admits: {error}") from None
    return plan


def with_options(plans: list[Plan], options: Mapping[str, Any]) -> list[Plan]:
    """The plans under those of `resume`'s options that are recorded. No limit on a run falls."""
    if chosen := {key: options[key] for key in _RECORDED if key in options}:
        plans = [replace(plan, settings=plan.settings | chosen) for plan in plans]
    for key, default in (("timeout", DEFAULT_TIMEOUT), ("memory_limit", usable_memory())):
        if (limit := options.get(key)) is not None:
            is_lower = [limit < (plan.settings.get(key) or default) for plan in plans]
            plans = [
                plan if stays else replace(plan, settings=plan.settings | {key: limit})
                for plan, stays in zip(plans, is_lower, strict=True)
            ]
            if any(is_lower):
                option, sweeps = key.replace("_", "-"), counted(sum(is_lower), "sweep")
                note(f"--{option} only raises a limit; the higher one of {sweeps} stays")
    return plans


def check_data_dir(data_dir: str | None) -> None:
    if data_dir is not None and not Path(data_dir).is_dir():
        raise InputError(f"the data folder {data_dir} does not exist")


def _check_abilities(settings: SweepSettings, solvers: set[str]) -> None:
    for option, ability in NEEDS.items():
        able = [name for name, solver in SOLVERS.items() if ability in solver.abilities]
        if getattr(settings, option) and (others := ", ".join(sorted(solvers.difference(able)))):
            if solvers.isdisjoint(able):
                raise InputError(f"--{option} is for {', '.join(able)}, and not for {others}")
            note(f"--{option} is for {', '.join(able)}; it does nothing for {others}")


def _check_name(graph: PlannedGraph) -> None:
    try:
        graph.name.encode()
    except UnicodeEncodeError:
        file = graph.source["path"] or graph.name
        raise InputError(
            f"{file}: a record cannot hold a name that is not UTF-8; rename it"
        ) from None


def _entries(settings: SweepSettings) -> list[Entry]:
    entries = benchmark_entries(settings.benchmark, settings.benchmarks)
    entries += path_entries(settings.graphs)
    if settings.instances is not None:
        return _listed(settings.instances, entries, settings)
    if not entries:
        raise InputError("name some graphs, such as with --benchmark sample or --graphs PATH")
    return entries


def _listed(
    instances: Mapping[str, object], entries: list[Entry], settings: SweepSettings
) -> list[Entry]:
    """Each listed graph once, from the first benchmark that has it, else from the data folder."""
    candidates = entries or benchmark_entries(
        [*settings.benchmarks, *BUILT_IN], settings.benchmarks
    )
    named = {entry.name: entry for entry in reversed(candidates)}
    for name in instances:
        if name not in named and settings.data_dir is None:
            raise InputError(f"instances: {unknown_name('graph', name, named)}")
    return [named.get(name) or Entry(CUSTOM, name) for name in instances]


def matching(names: list[str], globs: Sequence[str]) -> set[str]:
    """Those that `--only` keeps. A name may hold a glob's brackets."""
    kept = {name for name in names if name in globs or any(fnmatchcase(name, g) for g in globs)}
    if globs and not kept:
        raise InputError(f"--only matches nothing: {unknown_name('graph', globs[0], names)}")
    return kept if globs else set(names)


def _s_values(entry: Entry, settings: SweepSettings) -> tuple[int, ...]:
    if settings.instances is None:
        return settings.s or DEFAULT_S
    return tuple(s for s in settings.instances[entry.name] if s in (settings.s or (s,)))
