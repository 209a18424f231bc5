"""`scp-ray sweep`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from scp_ray.cli import options
from scp_ray.cli.reading import with_reading_options
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.messages import counted, note

if TYPE_CHECKING:
    from scp_ray.sweep.runner import Sweep

Graphs = Annotated[
    list[str] | None,
    typer.Option("--graphs", metavar="PATH", help="Your own file or folder; can be repeated."),
]
Seeds = Annotated[
    list[str] | None,
    typer.Option(metavar="1-5", help="Run once for each seed, which renumbers the vertices."),
]
Shard = Annotated[
    str | None,
    typer.Option(metavar="I/N", help="Run only the I-th of N parts; `merge` joins their folders."),
]
MemoryLimit = Annotated[
    str | None,
    typer.Option(
        metavar="SIZE", help="For each run, such as 8G.  [default: 90% of the node's memory]"
    ),
]
OutOption = Annotated[
    str | None,
    typer.Option(metavar="DIR_OR_URI", help="A folder or an s3:// address.  [default: results]"),
]
Rerun = Annotated[
    bool | None,
    typer.Option(help="Run all that is selected again, whatever is stored.", show_default=False),
]
HeuristicOnly = Annotated[
    bool | None,
    typer.Option(help="Stop after the first solution and the reduction.", show_default=False),
]
Split = Annotated[
    bool | None,
    typer.Option(help="Let one search use all idle CPUs, on any nodes.", show_default=False),
]
Budget = Annotated[
    str | None,
    typer.Option(
        metavar="TIME", help="CPU time for all runs together, spent where it proves most."
    ),
]
Clock = Annotated[
    str | None, typer.Option(metavar="wall|cpu", help="What --timeout measures.  [default: wall]")
]
Certify = Annotated[
    bool | None,
    typer.Option(help="Store and check a certificate for each optimum.", show_default=False),
]


@with_reading_options
def sweep(
    context: typer.Context,
    benchmark: options.Benchmark = None,
    graphs: Graphs = None,
    only: options.Only = None,
    s: options.SValues = None,
    solver: options.Solver = None,
    problem: options.Problem = None,
    seeds: Seeds = None,
    timeout: options.Timeout = None,
    clock: Clock = None,
    budget: Budget = None,
    memory_limit: MemoryLimit = None,
    heuristic_only: HeuristicOnly = None,
    split: Split = None,
    certify: Certify = None,
    certificate_limit: options.CertificateLimit = None,
    data_dir: options.DataDir = None,
    offline: options.Offline = None,
    mirror: options.Mirror = None,
    out: OutOption = None,
    rerun: Rerun = None,
    shard: Shard = None,
    address: options.Address = None,
    jobs: options.Jobs = None,
    node_wait: options.NodeWait = None,
    config: options.Config = None,
    dry_run: options.DryRun = False,
    *,
    reading: ReadOptions,
) -> None:
    """Run graphs × s × solvers on Ray, and store a record of each.

    Repeating a sweep runs only what is left to do.

    \b
    Examples:
      scp-ray sweep --benchmark sample --s 2,3,4
      scp-ray sweep --graphs my-graphs/ --s 2-6 --timeout 10m --out mine
      scp-ray sweep --benchmark all --solver scp-plus,scp --address auto
      scp-ray sweep --benchmark dimacs2 --budget 100m
      scp-ray sweep --benchmark dimacs2 --only keller4 --s 3 --split --certify
    """
    from scp_ray.sweep.config import make_settings
    from scp_ray.sweep.runner import Sweep

    run_or_preview(Sweep.of(make_settings(**options.given(context) | reading.given())))


def overrides(context: typer.Context) -> dict[str, Any]:
    """The settings that were typed, to take the place of those that OUT has stored."""
    from scp_ray.sweep.config import parse_options

    typed = options.given(context)
    return parse_options({k: v for k, v in typed.items() if k not in ("out", "trust")}, Path.cwd())


def run_or_preview(sweep: "Sweep") -> None:
    if sweep.settings.dry_run:
        from scp_ray.sweep.preview import preview

        print(preview(sweep))
        return
    from scp_ray.reports.summary import sweep_summary

    try:
        tally = sweep.run()
    except KeyboardInterrupt:
        note(f"\nStopped. The records and checkpoints are kept; to go on, run: {sweep.command}")
        raise
    print(*filter(None, [sweep.searches and sweep_summary(tally.out), tally.account]), sep="\n\n")
    if tally.failed:
        note(f"{counted(tally.failed, 'run')} ended as `error` or `missing`")
    if tally.failed or tally.failed_certificates or tally.held_back:
        raise typer.Exit(1)
