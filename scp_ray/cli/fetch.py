"""`scp-ray fetch`"""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from scp_ray.cli import options
from scp_ray.errors import InputError
from scp_ray.messages import counted, note, printable, warn

if TYPE_CHECKING:
    from scp_ray.benchmarks.catalogue import Entry
    from scp_ray.benchmarks.store import GraphStore


def fetch(
    context: typer.Context,
    benchmark: options.Benchmark = None,
    only: options.Only = None,
    data_dir: options.DataDir = None,
    offline: options.Offline = None,
    mirror: options.Mirror = None,
    config: options.Config = None,
    dry_run: options.DryRun = False,
) -> None:
    """Download, check and parse a benchmark's graphs ahead of a sweep.

    \b
    Examples:
      scp-ray fetch --benchmark all --dry-run
      scp-ray fetch --benchmark facebook --only 'socfb-C*'
    """
    from scp_ray.benchmarks.catalogue import Entry
    from scp_ray.benchmarks.store import GraphStore
    from scp_ray.sweep.config import make_settings
    from scp_ray.sweep.planning import make_plan

    # The same settings and selection as a sweep, so that it finds all that it needs.
    settings = make_settings(**options.given(context))
    if not (settings.benchmark or settings.graphs or settings.instances):
        raise InputError("name what to fetch, such as with --benchmark dimacs2")
    entries = [Entry(**graph.source) for graph in make_plan(settings).graphs]
    store = GraphStore(
        Path(settings.data_dir) if settings.data_dir else None,
        offline=settings.offline,
        mirror=settings.mirror,
        options=settings.reading,
    )
    if settings.dry_run:
        print(f"{counted(len(entries), 'graph')}; {store.download_estimate(entries)}")
        return
    ready = sum(_fetch_one(store, entry) for entry in entries)
    print(f"{ready} of {counted(len(entries), 'graph')} ready")
    if ready < len(entries):
        note("Run this again later, name a --mirror, or put copies into a --data-dir.")
        raise typer.Exit(1)


def _fetch_one(store: "GraphStore", entry: "Entry") -> bool:
    from scp_ray.benchmarks.store import GraphMissing

    try:
        cached = store.obtain(entry)
    except (GraphMissing, InputError) as error:
        warn(f"{entry.name} is missing: {error}")
        return False
    except OSError as error:
        raise InputError(
            f"cannot write to the graph cache: {error.strerror}; "
            "SCP_RAY_CACHE_DIR can name another place"
        ) from error
    for text in cached.notes:
        warn(f"{entry.name}: {text}")
    print(printable(f"{entry.name}: n = {cached.n}, m = {cached.m}"), flush=True)
    return True
