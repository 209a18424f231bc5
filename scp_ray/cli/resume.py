"""`scp-ray resume`"""

from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.cli.sweep import Budget, Certify, Clock, Split, overrides, run_or_preview


def resume(
    context: typer.Context,
    out: options.Out = options.DEFAULT_OUT,
    timeout: Annotated[
        str | None, typer.Option(metavar="TIME", help="Raise the sweeps' timeout to this.")
    ] = None,
    clock: Clock = None,
    budget: Budget = None,
    only: options.Only = None,
    memory_limit: Annotated[
        str | None, typer.Option(metavar="SIZE", help="Raise their memory limit to this.")
    ] = None,
    split: Split = None,
    certify: Certify = None,
    certificate_limit: options.CertificateLimit = None,
    address: options.Address = None,
    jobs: options.Jobs = None,
    node_wait: options.NodeWait = None,
    data_dir: options.DataDir = None,
    offline: options.Offline = None,
    mirror: options.Mirror = None,
    trust: Annotated[
        bool, typer.Option("--trust", help="Run stored commands that you have not run before.")
    ] = False,
    dry_run: options.DryRun = False,
) -> None:
    """Finish the sweeps recorded in OUT.

    No option is needed. Stopped searches go on from their checkpoints. A budget that was cut
    short goes on with what is left of it. Limits, --clock, --split and --certify are recorded,
    except with --only; the other options hold for this run.

    \b
    Examples:
      scp-ray resume
      scp-ray resume results --timeout 4h --split
      scp-ray resume --budget 10h --only 'brock*'
      scp-ray resume s3://bucket/study --address auto
    """
    from scp_ray.sweep.runner import Sweep

    run_or_preview(Sweep.resuming(out, **overrides(context), trust=trust))
