"""`scp-ray certify`"""

from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.cli.sweep import overrides, run_or_preview


def certify(
    context: typer.Context,
    out: options.Out = options.DEFAULT_OUT,
    budget: Annotated[
        str | None, typer.Option(metavar="TIME", help="The CPU time for all certificates together.")
    ] = None,
    only: options.Only = None,
    certificate_limit: options.CertificateLimit = None,
    address: options.Address = None,
    jobs: options.Jobs = None,
    node_wait: options.NodeWait = None,
    data_dir: options.DataDir = None,
    offline: options.Offline = None,
    mirror: options.Mirror = None,
    dry_run: options.DryRun = False,
) -> None:
    """Write and check certificates for the optima in OUT, the cheapest first. It solves nothing.

    \b
    Examples:
      scp-ray certify
      scp-ray certify results --budget 30m --only 'socfb-*'
    """
    from scp_ray.sweep.runner import Sweep

    run_or_preview(Sweep.certifying(out, **overrides(context)))
