"""Options that several commands share, and their parsers.

Each type admits None, so that a command can tell an option that was left out. An option that takes
a list can be repeated, and its values add up.
"""

from pathlib import Path
from typing import Annotated, Any

import typer

from scp_ray.quantities import (
    DEFAULT_CERTIFICATE_BYTES,
    DEFAULT_TIMEOUT,
    parse_bytes,
    parse_seconds,
)
from scp_solver.problems import DEFAULT_SOLVER, PROBLEMS, SOLVERS

DEFAULT_OUT = "results"

Graph = Annotated[
    Path, typer.Argument(metavar="GRAPH", help="A graph file, or - for standard input.")
]
Out = Annotated[
    str, typer.Argument(metavar="OUT", help="A sweep's results: a folder or an s3:// address.")
]
Outs = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="OUT", help=f"Result folders or s3:// addresses.  [default: {DEFAULT_OUT}]"
    ),
]
S = Annotated[
    list[str] | None,
    typer.Option("--s", "-s", metavar="2,3,4", help="Values of s; ranges such as 2-6 work too."),
]
SValues = Annotated[
    list[str] | None,
    typer.Option(
        "--s", "-s", metavar="2,3,4", help="Also ranges, as 2-6.  [default: 2,3,4,5,6,8,10,15]"
    ),
]
Solver = Annotated[
    list[str] | None,
    typer.Option(metavar="A,B", help=f"{', '.join(SOLVERS)}.  [default: {DEFAULT_SOLVER}]"),
]
Problem = Annotated[
    str | None,
    typer.Option(
        "--problem",
        metavar="PROBLEM",
        help=f"{', '.join(PROBLEMS)}. It picks the default solver.  [default: bundle]",
    ),
]
Timeout = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="For each run: 90, 90s, 10m or 1h.  [default: 1h]"),
]
CertificateLimit = Annotated[
    str | None,
    typer.Option(
        metavar="SIZE", help="The largest certificate, such as 500M or 8G.  [default: 1G]"
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object per line.")]
Benchmark = Annotated[
    list[str] | None,
    typer.Option(
        metavar="A,B",
        help="facebook, realworld, dimacs10, dimacs2, all (those four), sample, or a config's own.",
    ),
]
Only = Annotated[
    list[str] | None,
    typer.Option(metavar="GLOB,GLOB", help="Keep only graphs whose name matches."),
]
DataDir = Annotated[
    str | None,
    typer.Option(
        metavar="DIR",
        help="Look for graphs here, before any download.  [default: $SCP_RAY_DATA_DIR]",
    ),
]
Offline = Annotated[
    bool | None, typer.Option("--offline/--no-offline", help="Never download.", show_default=False)
]
Mirror = Annotated[
    str | None, typer.Option(metavar="URL", help="Try this address first for graphs.")
]
Config = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FILE_OR_NAME",
        help="A TOML file with the same keys, or a shipped experiment. Several add up, and the "
        "command line wins.",
    ),
]
Address = Annotated[
    str | None,
    typer.Option(
        "--address",
        metavar="ADDRESS",
        help="An existing Ray cluster.  [default: $RAY_ADDRESS, else an embedded Ray]",
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", metavar="N", help="Runs at a time.  [default: every CPU]"),
]
NodeWait = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="How long a cluster may have no CPUs.  [default: 10m]"),
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Print the plan; start and write nothing.")]


def parse_timeout(typed: str | None) -> float:
    return DEFAULT_TIMEOUT if typed is None else parse_seconds(typed)


def parse_certificate_limit(typed: str | None) -> int:
    return DEFAULT_CERTIFICATE_BYTES if typed is None else parse_bytes(typed, "--certificate-limit")


def given(context: typer.Context) -> dict[str, Any]:
    """The options that were typed. A command's parameters are named like the config keys."""
    typed = context.params | {"dry_run": context.params["dry_run"] or None}
    return {name: value for name, value in typed.items() if value not in (None, (), [])}
