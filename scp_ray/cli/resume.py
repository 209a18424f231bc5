"""`scp-ray resume`"""

from pathlib import Path

import typer

from scp_ray.cli import options
from scp_ray.cli.sweep import run_and_summarize


def resume(
    context: typer.Context,
    out: options.Out = options.DEFAULT_OUT,
    address: options.Address = None,
    jobs: options.Jobs = None,
    node_wait: options.NodeWait = None,
    data_dir: options.DataDir = None,
    offline: options.Offline = None,
    mirror: options.Mirror = None,
    dry_run: options.DryRun = False,
) -> None:
    """Finish the sweeps recorded in OUT.

    No option is needed. Those given replace the sweeps' own for this run.

    \b
    Examples:
      scp-ray resume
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
