"""`scp-ray pack`"""

from pathlib import Path
from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.messages import counted, printable


def pack(
    out: options.Out = options.DEFAULT_OUT,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A .tar.gz file.")
    ] = Path("pack.tar.gz"),
    without_graphs: Annotated[
        list[str] | None,
        typer.Option(metavar="GLOB", help="Leave out these graphs; '*' is all of them."),
    ] = None,
    logs: Annotated[bool, typer.Option("--logs", help="Add what outside solvers printed.")] = False,
    paths_and_hosts: Annotated[
        bool,
        typer.Option("--paths-and-hosts", help="Keep paths, host names and failures' messages."),
    ] = False,
    data_dir: options.DataDir = None,
) -> None:
    """Put records, certificates, graphs, configs and a checker into one file, for a referee.

    It holds no paths, host names or logs unless you ask. Its README.md says how to check it.

    \b
    Examples:
      scp-ray pack results --output study.tar.gz
      scp-ray pack --without-graphs 'socfb-*'
    """
    from scp_ray.api import sweeps

    packed = sweeps.pack(
        out,
        output,
        without_graphs=without_graphs or (),
        logs=logs,
        paths_and_hosts=paths_and_hosts,
        data_dir=data_dir,
    )
    parts = ", ".join(counted(packed[f"{noun}s"], noun) for noun in ("run", "certificate", "graph"))
    left_out = f"; {packed['left_out']} left out" * bool(packed["left_out"])
    print(printable(f"Wrote {output}: {parts}{left_out}"))
