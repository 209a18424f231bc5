"""`scp-ray merge`"""

from typing import Annotated

import typer

from scp_ray.messages import counted, printable, warn


def merge(
    outs: Annotated[
        list[str], typer.Argument(metavar="OUT...", help="Result folders or s3:// addresses.")
    ],
    out: Annotated[
        str, typer.Option("--out", metavar="DEST", help="The folder to make, or to add to.")
    ],
) -> None:
    """Join result folders into one. The sources stay unchanged.

    Every attempt is kept, and a proof counts before any other result. Records that contradict
    each other are named. Certificates and the furthest checkpoints come along. Repeating a
    merge changes nothing.

    \b
    Examples:
      scp-ray merge shards/* --out results
    """
    from scp_ray.verification import merging

    merged = merging.merge(outs, out)
    for conflict in merged.conflicts:
        warn(f"conflict: {conflict}")
    counts = f"{counted(merged.runs, 'run')}, {counted(len(merged.conflicts), 'conflict')}"
    print(printable(f"Added {counted(merged.added, 'attempt')}; the folder now has {counts}"))
