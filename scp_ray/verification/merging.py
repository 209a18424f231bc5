"""One results folder from many. Every attempt is kept, and the best of each run counts."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import pyarrow as pa

from scp_ray.errors import InputError
from scp_ray.results.attempts import counting_attempts, started
from scp_ray.results.certificates import CERTIFICATES
from scp_ray.results.checkpoints import CHECKPOINTS, checkpoint_name
from scp_ray.results.folder import Folder, LocalFolder, open_folder
from scp_ray.results.load import (
    SUPERSEDED,
    Results,
    attempt_keys,
    load_results,
    other_attempts,
    read_record_files,
    take,
)
from scp_ray.results.logs import LOGS
from scp_ray.results.plan import plan_file, read_plans, save_plan
from scp_ray.results.record import Record, Run
from scp_ray.results.schema import NO_ROWS, to_records
from scp_ray.results.store import open_store
from scp_ray.run.checkpoint import UnusableCheckpoint, decode
from scp_ray.verification.claims import find_conflicts
from scp_ray.verification.records import name_of


@dataclass(frozen=True)
class Merged:
    runs: int
    added: int  # attempts that the destination did not have
    conflicts: list[str]


def merge(outs: Sequence[str], destination: str) -> Merged:
    """Add the folders `outs`, which stay unchanged, to `destination`, which need not exist.

    A kill at any point loses nothing, and repeating a merge changes nothing.
    """
    target, sources = open_folder(destination), [open_folder(out) for out in dict.fromkeys(outs)]
    if any(_place(source) == _place(target) for source in sources):
        raise InputError(f"--out {target.location} is one of the sources, which stay unchanged")
    loaded = [load_results(source.address, attempts=True) for source in sources]
    with open_store(target) as store:
        present = store.compact()
        kept = read_record_files(target, SUPERSEDED).rows()
        candidates = other_attempts(
            pa.concat_tables([present, *(each.table for each in loaded)]), NO_ROWS
        )
        earlier = other_attempts(
            pa.concat_tables([kept, *(each.superseded for each in loaded)]), candidates
        )
        rows, conflicts = _choose(to_records(candidates), to_records(earlier))
        current, everything = take(candidates, rows), pa.concat_tables([candidates, earlier])
        superseded = other_attempts(everything, pa.concat_tables([current, kept]))
        added = len(other_attempts(everything, pa.concat_tables([present, kept])))
        store.migrate()
        for source, results in zip(sources, loaded, strict=True):
            _copy_files_and_plans(source, results, target)
        is_same = attempt_keys(current) == attempt_keys(present)
        if len(superseded) or not is_same or current["certified"] != present["certified"]:
            store.exchange(current, superseded)
        _merge_checkpoints(sources, target, current)
    return Merged(len(current), added, conflicts)


def _choose(candidates: list[Record], earlier: list[Record]) -> tuple[list[int], list[str]]:
    """The row that counts for each run, and the conflicts in words."""
    found = find_conflicts(candidates, earlier)
    refuted = {id(conflict.record) for conflict in found if conflict.refuted}
    rivals = Counter(record.run for record in candidates)

    def among_equals(row: int) -> tuple[int, float, str]:
        """Never the order of the folders, so that any order gives the same merged one."""
        record = candidates[row]
        rest = repr(replace(record, format_version=0)) if rivals[record.run] > 1 else ""
        return record.size or 0, started(record), rest

    rows = sorted(range(len(candidates)), key=among_equals)
    places = counting_attempts([candidates[row] for row in rows], earlier, refuted)
    conflicts = {f"{name_of(conflict.record)}: {conflict.reason}" for conflict in found}
    chosen = [rows[places[run]] for run in sorted(places, key=Run.sort_key)]
    return chosen, sorted(conflicts | _namesakes(candidates))


def _namesakes(records: list[Record]) -> set[str]:
    contents = {(each.run, each.graph_sha256) for each in records if each.graph_sha256}
    return {
        f"{run.benchmark}/{run.graph}: different graphs have this name; "
        "the one that was solved last counts"
        for run, number in Counter(run for run, _ in contents).items()
        if number > 1
    }


def _merge_checkpoints(sources: list[Folder], target: Folder, current: pa.Table) -> None:
    """Of each unfinished search, the one that has had the most CPU time. Two cannot be joined."""
    holders: dict[str, list[Folder]] = defaultdict(list)
    for folder in (target, *sources):
        for name in folder.names(CHECKPOINTS):
            holders[name].append(folder)
    records = to_records(current) if holders else []
    finished = {checkpoint_name(record.run) for record in records if record.is_finished}
    for name, folders in holders.items():
        if name in finished:
            if target in folders:
                target.delete(name)
        elif (best := max(folders, key=partial(_cpu_seconds_in, name))) is not target:
            best.copy_to(target, name)


def _cpu_seconds_in(name: str, folder: Folder) -> float:
    try:
        return decode(folder.read(name) or b"").cpu_seconds
    except UnusableCheckpoint:
        return -1.0


def _copy_files_and_plans(source: Folder, results: Results, target: Folder) -> None:
    for subfolder in (LOGS, CERTIFICATES):
        for name in sorted(set(source.names(subfolder)).difference(target.names(subfolder))):
            source.copy_to(target, name)
    known = {plan.file for plan in read_plans(target)}
    for plan in results.plans:
        # The whole sweep is planned, so a shard that never came shows as still to do. A --rerun
        # goes by run numbers, which mean nothing in another folder.
        whole = replace(plan, settings=plan.settings | {"shard": None, "rerun": False}, file="")
        if plan_file(whole) not in known:
            save_plan(target, whole)


def _place(folder: Folder) -> object:
    return folder.path.resolve() if isinstance(folder, LocalFolder) else folder.location.rstrip("/")
