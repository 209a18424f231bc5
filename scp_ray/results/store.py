"""Writing records. A kill after any step loses nothing that was stored.

A merge writes the merged file before it deletes the parts, and readers drop the repeated rows.
"""

import hashlib
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import PurePosixPath

import pyarrow as pa

from scp_ray.messages import warn
from scp_ray.results.folder import STAGING, Folder, StorageError
from scp_ray.results.load import RECORDS, SUPERSEDED, RecordFiles, read_record_files, split_current
from scp_ray.results.lock import StillHeld, exclusive
from scp_ray.results.record import FORMAT_VERSION, Record
from scp_ray.results.schema import formats_in, joined, to_parquet, to_table

DAMAGED = "damaged"
_FILES_PER_MERGE = 64


class Store:
    def __init__(self, folder: Folder, still_held: StillHeld) -> None:
        self.folder = folder
        self.check_held = still_held
        self._tiers: defaultdict[int, RecordFiles] = defaultdict(RecordFiles)
        self._is_migrated = False

    def add(self, records: Sequence[Record]) -> None:
        """Durable on return."""
        if records:
            self.migrate()
            self._add_to_tier(0, to_table(records))

    def compact(self) -> pa.Table:
        """Leave one file with one row per run, and return those rows."""
        self.check_held()
        self._tiers.clear()
        files = read_record_files(self.folder)
        for name, reason in files.damaged.items():
            warn(
                f"{name} in {self.folder.location} is damaged ({reason}); "
                f"it is set aside as {self.set_aside(name)}, and its runs are due again"
            )
        rows = files.rows()
        self._is_migrated |= formats_in(rows) == {FORMAT_VERSION}
        current, superseded = split_current(rows)
        if len(files.tables) > 1 or len(current) < len(rows):
            if not self._is_migrated:
                self.migrate()
                return self.compact()
            self._supersede(superseded)
            self._write(to_parquet(current))
            self._delete(files)
        return current

    def migrate(self) -> None:
        """Bring the folder to today's format, before anything is added to it.

        Its files are first joined as they are, and that one is then replaced in one step. So
        records/ never holds two schemas, wherever a kill comes.
        """
        if self._is_migrated:
            return
        files = read_record_files(self.folder)
        if len(files.tables) > 1 and formats_in(files.rows()) != {FORMAT_VERSION}:
            self._write(joined(self.folder.read(name) or b"" for name in files.tables))
            self._delete(files)
        for subfolder in (SUPERSEDED, RECORDS):
            for name, table in read_record_files(self.folder, subfolder).tables.items():
                if formats_in(table) != {FORMAT_VERSION}:
                    self.folder.replace(name, to_parquet(table))
        self._is_migrated = True

    def exchange(self, current: pa.Table, superseded: pa.Table) -> None:
        """Make `current` the rows that count, in one step. Call it right after `compact`."""
        self.migrate()
        self._supersede(superseded)
        if names := list(read_record_files(self.folder).tables):
            self.check_held()
            self.folder.replace(names[0], to_parquet(current))
        elif len(current):
            self._write(to_parquet(current))

    def set_aside(self, name: str) -> str:
        """Move a file that cannot be used out of the way, and return its new name."""
        target = f"{DAMAGED}/{PurePosixPath(name).name}"
        self.folder.write(target, self.folder.read(name) or b"")
        self.folder.delete(name)
        return target

    def _supersede(self, rows: pa.Table) -> None:
        if len(rows):
            data = to_parquet(rows)  # named by content: repeating this after a kill adds no file
            digest = hashlib.sha256(data).hexdigest()[:32]
            self.folder.write(f"{SUPERSEDED}/{digest}.parquet", data)

    def _add_to_tier(self, level: int, table: pa.Table) -> None:
        """Merging files of like size keeps them few, at a cost per record that barely grows."""
        tier = self._tiers[level]
        tier.tables[self._write(to_parquet(table))] = table
        if len(tier.tables) == _FILES_PER_MERGE:
            self._add_to_tier(level + 1, tier.rows())
            self._delete(self._tiers.pop(level))

    def _write(self, data: bytes) -> str:
        self.check_held()
        name = f"{RECORDS}/{uuid.uuid4().hex}.parquet"
        self.folder.write(name, data)
        return name

    def _delete(self, files: RecordFiles) -> None:
        for name in files.tables:
            self.folder.delete(name)


@contextmanager
def open_store(folder: Folder) -> Iterator[Store]:
    """Become the folder's only writer. After Ctrl-C, tidy up as at a normal end."""
    with exclusive(folder) as still_held:
        for draft in folder.names(STAGING):
            if _is_draft(draft):
                folder.delete(draft)
        store = Store(folder, still_held)
        try:
            yield store
        except (KeyboardInterrupt, SystemExit):
            folder.patience = 0  # whoever stops a sweep does not want to wait out an outage
            with suppress(StorageError):
                store.compact()
            raise


def _is_draft(name: str) -> bool:
    """OUT may be a folder in which the user keeps other things."""
    stem = PurePosixPath(name).name
    return len(stem) == 32 and set(stem) <= set("0123456789abcdef")
