"""`scp-ray sweep`"""

import shlex
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from scp_ray.cli import options
from scp_ray.messages import counted, note

if TYPE_CHECKING:
    from scp_ray.sweep.runner import SweepOutcome

Graphs = Annotated[
    list[str] | None,
    typer.Option("--graphs", metavar="PATH", help="Your own file or folder; can be repeated."),
]
SValues = Annotated[
    list[str] | None,
    typer.Option(
        "--s", "-s", metavar="2,3,4", help="Also ranges, as 2-6.  [default: 2,3,4,5,6,8,10,15]"
    ),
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
    typer.Option(metavar="SIZE", help="Per instance, such as 8G.  [default: the node's memory]"),
]
OutOption = Annotated[
    str | None,
    typer.Option(metavar="DIR_OR_URI", help="A folder or an s3:// address.  [default: results]"),
]
Rerun = Annotated[
    bool | None,
    typer.Option(help="Run the selected instances again, whatever is stored.", show_default=False),
]
HeuristicOnly = Annotated[
    bool | None,
    typer.Option(help="Stop after the first solution and the reduction.", show_default=False),
]
Split = Annotated[
    bool | None,
    typer.Option(help="Let one search use all idle CPUs, on any nodes.", show_default=False),
]
Certify = Annotated[
    bool | None,
    typer.Option(help="Store and check a certificate for each optimum.", show_default=False),
]


def sweep(
    context: typer.Context,
    benchmark: options.Benchmark = None,
    graphs: Graphs = None,
    only: options.Only = None,
    s: SValues = None,
    solver: options.Solver = None,
    problem: options.Problem = None,
    seeds: Seeds = None,
    timeout: options.Timeout = None,
    memory_limit: MemoryLimit = None,
    heuristic_only: HeuristicOnly = None,
    split: Split = None,
    certify: Certify = None,
    certificate_limit: options.CertificateLimit = None,
    data_dir: options.DataDir = None,
    offline: options.Offline = None,
    mirror: options.Mirror = None,
    input_format: options.InputFormat = None,
    header: options.Header = None,
    columns: options.Columns = None,
    weight_column: options.WeightColumn = None,
    min_weight: options.MinWeight = None,
    label_from: options.LabelFrom = None,
    sheet: options.Sheet = None,
    two_mode: options.TwoMode = None,
    missing: options.Missing = None,
    out: OutOption = None,
    rerun: Rerun = None,
    shard: Shard = None,
    address: options.Address = None,
    jobs: options.Jobs = None,
    node_wait: options.NodeWait = None,
    config: options.Config = None,
    dry_run: options.DryRun = False,
) -> None:
    """Run graphs × s × solvers on Ray, and store a record of each.

    Repeating a sweep runs only what is left to do.

    \b
    Examples:
      scp-ray sweep --benchmark sample --s 2,3,4
      scp-ray sweep --graphs my-graphs/ --s 2-6 --timeout 10m --out mine
      scp-ray sweep --benchmark all --solver scp-plus,scp --address auto
      scp-ray sweep --benchmark dimacs2 --only keller4 --s 3 --split --certify
    """
    from scp_ray.sweep.config import make_settings

    given = options.given(context)
    settings = make_settings(given.pop("config", None), **given)
    if settings.dry_run:
        from scp_ray.sweep.preview import preview_sweep

        print(preview_sweep(settings))
        return
    from scp_ray.sweep.runner import run_sweep

    run_and_summarize(lambda: run_sweep(settings), settings.out, settings.address)


def run_and_summarize(run: Callable[[], "SweepOutcome"], out: str, address: str | None) -> None:
    from scp_ray.reports.summary import sweep_summary

    try:
        outcome = run()
    except KeyboardInterrupt:
        command = ["scp-ray", "resume", out, *(["--address", address] if address else [])]
        note(
            f"\nStopped. The records and checkpoints are kept; to go on, run: {shlex.join(command)}"
        )
        raise
    print(sweep_summary(outcome.out))
    if outcome.failed:
        note(f"{counted(outcome.failed, 'instance')} ended as `error` or `missing`")
    if outcome.failed or outcome.failed_certificates:
        raise typer.Exit(1)
