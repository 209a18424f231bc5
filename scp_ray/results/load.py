"""Reading an OUT folder, also while a sweep writes to it or after one was killed."""

import os
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import pyarrow as pa

from scp_ray.errors import InputError
from scp_ray.messages import warn
from scp_ray.results.attempts import rank_in_folder
from scp_ray.results.folder import Folder, open_folder
from scp_ray.results.graph_hashes import read_hashes
from scp_ray.results.plan import Plan, newer_format, read_plans
from scp_ray.results.record import Run
from scp_ray.results.schema import (
    NO_ROWS,
    DamagedFileError,
    NewerFormatError,
    from_parquet,
    runs_of,
    runs_with,
)

RECORDS = "records"
SUPERSEDED = "superseded"
_TELL_ATTEMPTS_APART = (*Run._fields, "status", "size", "solve_seconds", "host", "run_number")
_Key = TypeVar("_Key")


@dataclass(frozen=True)
class Results:
    location: str
    table: pa.Table  # one row per run, in the order of their keys
    plans: list[Plan]  # oldest first
    superseded: pa.Table = field(default_factory=lambda: NO_ROWS)  # the other attempts, if asked
    graph_hashes: dict[str, str] = field(default_factory=dict)

    def planned(self) -> set[Run]:
        """Every run that a sweep asked for or that has a record."""
        asked = {run for plan in self.plans for run in plan.runs()}
        return asked.union(runs_of(self.table))


@dataclass
class RecordFiles:
    tables: dict[str, pa.Table] = field(default_factory=dict)
    damaged: dict[str, str] = field(default_factory=dict)  # file name to the reason

    def rows(self) -> pa.Table:
        return pa.concat_tables(self.tables.values() or [NO_ROWS]).combine_chunks()


def load_results(out: str | os.PathLike[str], *, attempts: bool = False) -> Results:
    """Writes nothing and takes no lock. With `attempts`, it reads the superseded ones too."""
    folder = open_folder(out)
    files, plans = read_record_files(folder), read_plans(folder)
    if not (plans or files.tables or files.damaged):
        raise InputError(f"{folder.location} holds no sweep; `scp-ray sweep --out` starts one")
    for name, reason in files.damaged.items():
        warn(f"skipped the damaged {name} in {folder.location} ({reason}); `resume` repairs it")
    current, superseded = split_current(files.rows())
    results = Results(folder.location, current, plans, graph_hashes=read_hashes(folder))
    if not attempts:
        return results
    earlier = read_record_files(folder, SUPERSEDED)
    for name, reason in earlier.damaged.items():
        warn(f"skipped the damaged {name} in {folder.location} ({reason})")
    rest = other_attempts(pa.concat_tables([superseded, earlier.rows()]), current)
    return replace(results, superseded=rest)


def attempt_keys(rows: pa.Table) -> list[tuple[Any, ...]]:
    """Equal for two rows only if one is a copy of the other, in whichever folders they are."""
    columns = (rows[name].to_pylist() for name in _TELL_ATTEMPTS_APART)
    return list(zip(rows["started_at"].cast(pa.int64()).to_pylist(), *columns, strict=True))


def other_attempts(rows: pa.Table, known: pa.Table) -> pa.Table:
    """One copy of each attempt in `rows` that is not in `known`."""
    if not len(rows):
        return rows
    places = _places(attempt_keys(rows), rows)
    return take(rows, sorted(places[key] for key in places.keys() - set(attempt_keys(known))))


def read_record_files(folder: Folder, subfolder: str = RECORDS) -> RecordFiles:
    """A file that vanishes was merged into a newer one, so list until nothing has vanished.

    The second listing also finds a merged file that appeared during the first.
    """
    files = RecordFiles()
    _read_new_files(folder, subfolder, files)
    while not _read_new_files(folder, subfolder, files):
        pass
    return files


def split_current(rows: pa.Table) -> tuple[pa.Table, pa.Table]:
    """The one row that counts for each run, and the superseded attempts.

    An interrupted merge leaves exact copies of rows, which go to neither table.
    """
    keys = [
        (run.sort_key(), rank_in_folder(status, run_number))
        for run, status, run_number in runs_with(rows, "status", "run_number")
    ]
    attempts = _places(keys, rows)
    current = {attempt[0]: attempts[attempt] for attempt in sorted(attempts)}
    superseded = sorted(set(attempts.values()).difference(current.values()))
    return take(rows, list(current.values())), take(rows, superseded)


def take(table: pa.Table, rows: list[int]) -> pa.Table:
    if rows == list(range(len(rows))):  # as after a merge; `pa.array` would import pandas
        return table.slice(0, len(rows))
    return table.take(pa.array(rows, pa.int64()))


def _places(keys: list[_Key], rows: pa.Table) -> dict[_Key, int]:
    """One row for each key. An optimum is stored again once it is certified, and that copy wins."""
    places = {key: row for row, key in enumerate(keys)}
    certified = enumerate(rows["certified"].to_pylist())
    return places | {keys[row]: row for row, is_certified in certified if is_certified}


def _read_new_files(folder: Folder, subfolder: str, files: RecordFiles) -> bool:
    """False if a listed file was gone by the time it was read."""
    complete = True
    for name in folder.names(subfolder):
        if not name.endswith(".parquet") or name in files.tables or name in files.damaged:
            continue
        if (data := folder.read(name)) is None:
            complete = False
            continue
        try:
            files.tables[name] = from_parquet(data)
        except DamagedFileError as error:
            files.damaged[name] = str(error)
        except NewerFormatError:
            raise newer_format(folder) from None
    return complete
