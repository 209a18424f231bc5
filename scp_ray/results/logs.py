"""What outside solvers printed: one gzip file for each run, in OUT/logs."""

import gzip
import hashlib
import re
import zlib
from collections.abc import Collection, Iterator, Mapping
from fnmatch import fnmatchcase

from scp_ray.errors import InputError
from scp_ray.messages import warn
from scp_ray.results.folder import Folder, open_folder
from scp_ray.results.load import load_results
from scp_ray.results.naming import file_stem
from scp_ray.results.record import Run
from scp_ray.results.schema import runs_with

LOGS = "logs"
_NAME = re.compile(rf"{LOGS}/[\w.=+-]+\.log\.gz", re.ASCII)


def save_log(folder: Folder, run: Run, compressed: bytes) -> str:
    """Store a run's log, and return the name that its record keeps."""
    name = f"{LOGS}/{file_stem(run)}-{hashlib.sha256(compressed).hexdigest()[:12]}.log.gz"
    folder.write(name, compressed)
    return name


def read_log(folder: Folder, name: str) -> bytes | None:
    """The gzip file that a record's `log` names, or None if it has been deleted."""
    if not _NAME.fullmatch(name):
        raise InputError(f"a record names the log {name!r}, which is not in {LOGS}/")
    return folder.read(name)


def matching_logs(
    out: str, graph: str, wanted: Mapping[str, Collection[object]]
) -> Iterator[tuple[Run, str]]:
    """The logs of the records that count.

    Args:
        out: The results folder.
        graph: A graph's name, or a glob.
        wanted: Values by field of a run; none means any. A solver stands for its grid too.
    """

    def is_wanted(run: Run) -> bool:
        either = (run, run._replace(solver=run.solver.partition(":")[0]))
        return (run.graph == graph or fnmatchcase(run.graph, graph)) and any(
            all(not values or getattr(each, name) in values for name, values in wanted.items())
            for each in either
        )

    folder, table = open_folder(out), load_results(out).table
    runs = [(run, name) for run, name in runs_with(table, "log") if name and is_wanted(run)]
    if not runs:
        raise InputError(f"no such run in {folder.location} has a log; only outside solvers' do")
    for run, name in runs:
        try:
            if (data := read_log(folder, name)) is None:
                raise FileNotFoundError("it is gone")
            yield run, gzip.decompress(data).decode(errors="replace")
        except (OSError, EOFError, zlib.error) as error:
            warn(f"cannot read {name} in {folder.location}: {error}")
