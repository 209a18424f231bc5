"""Starting sweeps and loading their records from Python."""

import os
from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from scp_ray.errors import InputError
from scp_ray.messages import warn
from scp_ray.quantities import FileName
from scp_ray.results.load import load_results


def load_records(out: str | os.PathLike[str] = "results") -> pa.Table:
    """The stored records, one row for each run.

    Args:
        out: A results folder, or an s3:// address.
    """
    return load_results(out).table


def run_sweep(config: FileName | Iterable[FileName] | None = None, **options: Any) -> pa.Table:
    """Run a sweep on Ray, and return all records in its `out`. Calling it again resumes.

    A failed run is a record, not an exception. A refuted claim is named on stderr.

    Args:
        config: A TOML file, or a shipped experiment's name; or several, which add up.
        options: Those of `scp-ray sweep`, as in `benchmark="sample", s=[2, 3], timeout="10m"`.
            They win over `config`.
    """
    from scp_ray.reports.loading import study_of
    from scp_ray.reports.notes import conflict_notes
    from scp_ray.sweep.config import make_settings
    from scp_ray.sweep.runner import Sweep

    settings = make_settings(config, **options)
    if settings.dry_run:
        raise InputError("a dry run gives no records; use scp-ray sweep --dry-run")
    results = load_results(Sweep.of(settings).run().out, attempts=True)
    for text in conflict_notes(study_of([results])):
        warn(text)
    return results.table
