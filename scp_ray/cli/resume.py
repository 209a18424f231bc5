"""`scp-ray resume`"""

from pathlib import Path
from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.cli.sweep import Certify, Split, run_and_summarize


def resume(
    context: typer.Context,
    out: options.Out = options.DEFAULT_OUT,
    timeout: Annotated[
        str | None, typer.Option(metavar="TIME", help="Raise the sweeps' timeout to this.")
    ] = None,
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
    dry_run: options.DryRun = False,
) -> None:
    """Finish the sweeps recorded in OUT.

    No option is needed. Stopped searches go on from their checkpoints. Limits, --split and
    --certify are recorded; the other options hold for this run.

    \b
    Examples:
      scp-ray resume
      scp-ray resume results --timeout 4h --split
      scp-ray resume s3://bucket/study --address auto
    """
    from scp_ray.sweep.config import parse_options
    from scp_ray.sweep.preview import preview_resume
    from scp_ray.sweep.runner import resume_sweeps

    given = parse_options(context.params | {"out": None, "dry_run": None}, Path.cwd())
    if dry_run:
        print(preview_resume(out, **given))
    else:
        run_and_summarize(lambda: resume_sweeps(out, **given), out, address)
