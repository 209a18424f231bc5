"""Run a sweep, or finish the sweeps that an OUT records."""

from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pyarrow as pa

from scp_ray.errors import InputError
from scp_ray.messages import counted, note
from scp_ray.results.checkpoints import CheckpointFiles
from scp_ray.results.folder import Folder, open_folder
from scp_ray.results.graph_finder import GraphFinder
from scp_ray.results.graph_hashes import read_hashes, save_hashes
from scp_ray.results.load import load_results, take
from scp_ray.results.plan import Plan, read_plans, save_plan
from scp_ray.results.record import FAILURES, Instance, is_finished
from scp_ray.results.schema import instances_of, to_records
from scp_ray.results.store import open_store
from scp_ray.sweep.driver.cluster import Cluster
from scp_ray.sweep.driver.connection import cluster_address
from scp_ray.sweep.driver.loop import Driver
from scp_ray.sweep.pending import Pending, current_content, due_instances, find_pending
from scp_ray.sweep.planning import (
    check_data_dir,
    make_plan,
    refuse_name_clashes,
    with_options,
)
from scp_ray.sweep.requests import settings_of
from scp_ray.sweep.settings import SweepSettings
from scp_ray.sweep.status import PROGRESS


@dataclass(frozen=True)
class SweepOutcome:
    out: str  # where the folder is now
    planned: int
    statuses: Counter[str]  # of the instances that this call ran
    uncertified: Counter[str]  # of the optima that it could not certify: the reason's status

    @property
    def failed(self) -> int:
        return sum(self.statuses[status] for status in FAILURES)

    @property
    def failed_certificates(self) -> int:
        """Those that met a larger set, or could not be tried."""
        return sum(self.uncertified[status] for status in FAILURES)


def run_sweep(settings: SweepSettings) -> SweepOutcome:
    """Run the instances of `settings` that `settings.out` has no good enough record of."""
    return _run(open_folder(settings.out), make_plan(settings), settings, {})


def resume_sweeps(out: str, **options: Any) -> SweepOutcome:
    """Finish every sweep in `out`. `options` are fields of SweepSettings: where and how to run."""
    folder = open_folder(out)
    settings = resume_settings(folder, options)
    return _run(folder, None, settings, options)


def resume_settings(folder: Folder, options: dict[str, Any]) -> SweepSettings:
    """The stored address is not reused: a cluster seldom outlives the sweep that it ran."""
    plans = read_plans(folder, strict=True)
    if not plans:
        raise InputError(f"{folder.location} holds no sweep to resume; `scp-ray sweep` starts one")
    check_data_dir(options.get("data_dir"))
    last = [settings_of(plan) for plan in plans][-1]
    kept: dict[str, Any] = {"node_wait": last.node_wait}
    if bool(last.address) == bool(cluster_address(options.get("address"))):
        kept["jobs"] = last.jobs
    return SweepSettings(**kept | options, out=folder.location)


def _run(
    folder: Folder, new: Plan | None, settings: SweepSettings, overrides: dict[str, Any]
) -> SweepOutcome:
    if settings.dry_run:
        raise ValueError("a dry run is described by `preview`, not run")
    with (
        open_store(folder) as store,
        closing(CheckpointFiles(store)) as checkpoints,
        Cluster(settings) as cluster,
    ):
        folder.delete(PROGRESS)  # a killed sweep's
        table, recorded, hashes = store.compact(), read_plans(folder), read_hashes(folder)
        plans = with_options(recorded, overrides)
        run_number = next_run_number(table, plans)
        if new:
            refuse_name_clashes(new, plans)
            stored = {**new.settings, "address": cluster_address(settings.address)}
            plans = [replace(new, settings=stored, run_number=run_number)]
        with closing(GraphFinder(plans, hashes, **overrides)) as finder:
            content_of = partial(current_content, finder)
            pending = find_pending(plans, table, content_of, cluster.default_memory, folder)
            finished = _finished_with_checkpoints(table, checkpoints)
            del table
            cluster.check(pending)
            changed = [plan for plan in plans if new or plan not in recorded]
            if changed or pending.has_work:
                store.migrate()
            if new and settings.rerun:  # before the plan, under which `resume` would continue them
                _remove(checkpoints, new.instances())
            for plan in changed:
                save_plan(folder, plan)
            if finished:  # a kill came after the record, unless some sweep is running it anew
                _remove(checkpoints, finished - due_instances(load_results(folder.address)))
            _announce(pending, checkpoints)
            statuses, uncertified = Counter[str](), Counter[str]()
            if pending.has_work:
                progress = Driver(pending, finder, cluster, store, checkpoints, run_number).run()
                statuses, uncertified = progress.statuses, progress.uncertified
                folder.delete(PROGRESS)
                cluster.close()
                store.compact()
            # Only `resume` has met the files of all sweeps, and so knows which hashes are stale.
            save_hashes(folder, (hashes if new else {}) | finder.hashes)
    return SweepOutcome(folder.address, pending.planned, statuses, uncertified)


def next_run_number(table: pa.Table, plans: list[Plan]) -> int:
    """Runs are ordered by number, because the clocks of a cluster need not agree."""
    used = [*table["run_number"].to_pylist(), *(plan.run_number for plan in plans)]
    return int(max(used, default=0)) + 1


def _finished_with_checkpoints(table: pa.Table, checkpoints: CheckpointFiles) -> set[Instance]:
    if not checkpoints:
        return set()
    rows = [row for row, instance in enumerate(instances_of(table)) if instance in checkpoints]
    return {record.instance for record in to_records(take(table, rows)) if is_finished(record)}


def _remove(checkpoints: CheckpointFiles, instances: Iterable[Instance]) -> None:
    for instance in instances:
        checkpoints.remove(instance)
    checkpoints.wait()


def _announce(pending: Pending, checkpoints: CheckpointFiles) -> None:
    for solver, count in pending.other_fingerprints.items():
        note(
            f"Keeping {counted(count, 'record')} made by another version of {solver} "
            "(its fingerprint differs); `sweep --rerun` replaces them"
        )
    if pending.certificates:
        note(f"Certifying {pending.certificates} of the stored optima")
    if not pending.graphs:
        if not pending.certificates:
            note(f"Nothing to run: {counted(pending.planned, 'instance')} already done")
    elif len(pending) < pending.planned:
        note(f"Running {len(pending)} of {pending.planned} instances; the others are done")
    else:
        note(f"Running {counted(pending.planned, 'instance')}")
    due = (each for orders in pending.graphs.values() for each in orders.items())
    if saved := sum(instance in checkpoints and order.has_units for instance, order in due):
        note(f"Continuing {saved} of them from a checkpoint")
