"""Starting sweeps and loading their records from Python."""

import os
from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from scp_ray.errors import InputError
from scp_ray.grids import parameter_columns
from scp_ray.messages import note, warn
from scp_ray.quantities import FileName, file_name, split_list
from scp_ray.results.load import load_results


def load_records(out: FileName = "results") -> pa.Table:
    """The stored records, one row for each run, and a column for each parameter of a family.

    Args:
        out: A results folder, or an s3:// address.
    """
    return _with_parameters(load_results(out).table)


def run_sweep(config: FileName | Iterable[FileName] | None = None, **options: Any) -> pa.Table:
    """Run a sweep on Ray, and return all records in its `out`. Calling it again resumes.

    A failed run is a record, not an exception. A refuted claim is named on stderr.

    Args:
        config: A TOML file, or a shipped experiment's name; or several, which add up.
        options: Those of `scp-ray sweep`, as in `benchmark="sample", s=[2, 3], timeout="10m"`.
            They win over `config`. `graphs` may be a mapping from names to what `solve` takes, or
            to functions that return it. `solver` may hold functions `f(graph, s, seed, timeout)`.
    """
    from scp_ray.reports.loading import study_of
    from scp_ray.reports.notes import conflict_notes
    from scp_ray.sweep.config import make_settings
    from scp_ray.sweep.runner import Sweep

    settings = make_settings(config, **options)
    if settings.dry_run:
        raise InputError("a dry run gives no records; use scp-ray sweep --dry-run")
    tally = Sweep.of(settings).run()
    if tally.account:
        note(tally.account)
    results = load_results(tally.out, attempts=True)
    for text in conflict_notes(study_of([results])):
        warn(text)
    return _with_parameters(results.table)


def pack(
    out: FileName = "results",
    output: FileName = "pack.tar.gz",
    *,
    without_graphs: str | Iterable[str] = (),
    logs: bool = False,
    paths_and_hosts: bool = False,
    data_dir: FileName | None = None,
) -> dict[str, int]:
    """Write the results in `out` as a .tar.gz for a referee, as `scp-ray pack` does.

    Returns the numbers of `runs`, `optima`, `certificates`, `graphs` and graphs `left_out`.
    """
    from scp_ray.verification.packing import Pack

    folder = None if data_dir is None else file_name(data_dir, "data_dir")
    packing = Pack(os.fspath(out), folder, split_list(without_graphs), logs, paths_and_hosts)
    return packing.write(file_name(output, "output"))


def _with_parameters(table: pa.Table) -> pa.Table:
    """With a column for each parameter of a family."""
    if table["graph_parameters"].null_count == len(table):
        return table
    rows = table["graph_parameters"].to_pylist()
    points = [{each["name"]: each["value"] for each in row or ()} for row in rows]
    for name, values in parameter_columns(points, table.column_names).items():
        table = table.append_column(name, pa.array(values))
    return table
