"""`scp-ray list`"""

import builtins
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.cli.reading import with_reading_options
from scp_ray.errors import InputError
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.quantities import DEFAULT_LISTED, MOST_THREADS


@with_reading_options
def list(
    graph: options.Graph,
    s: Annotated[int, typer.Option("--s", "-s", metavar="S", min=0, help="One value of s.")],
    min_size: Annotated[
        int, typer.Option(metavar="Q", min=1, help="List the sets of Q or more vertices.")
    ],
    problem: options.Problem = None,
    containing: Annotated[
        builtins.list[str] | None,
        typer.Option(
            metavar="LABEL", help="Each set must hold this vertex, by label or name. Repeatable."
        ),
    ] = None,
    count: Annotated[
        bool, typer.Option("--count", help="Only the number of sets, in all and by size.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write the sets there (.parquet, .csv, .tsv)."
        ),
    ] = None,
    limit: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            help=f"At most N sets.  [default: {DEFAULT_LISTED}, and none with --count]",
        ),
    ] = None,
    timeout: options.Timeout = None,
    threads: Annotated[
        int, typer.Option(metavar="N", min=1, max=MOST_THREADS, help="Cores of this machine.")
    ] = 1,
    address: Annotated[
        str | None,
        typer.Option("--address", metavar="ADDRESS", help="List on the CPUs of this Ray cluster."),
    ] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Save the listing there, and continue it if FILE exists. "
            "--timeout and --limit count all sittings.",
        ),
    ] = None,
    check_all: Annotated[
        bool, typer.Option("--check-all", help="Verify every set, and not a sample of a long list.")
    ] = False,
    as_json: options.Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """List every maximal s-bundle, s-plex or s-defective clique of at least a given size.

    A set is listed if it is connected, and lies in no larger connected one. Each takes a line, and
    the summary says whether the list is complete. Start with a high --min-size, or with --count:
    each step down can multiply the number of sets.

    \b
    Examples:
      scp-ray list friends.csv --s 2 --min-size 6
      scp-ray list friends.csv --s 3 --min-size 6 --containing Ada
      scp-ray list socfb-Caltech36.mtx --s 2 --min-size 10 --problem plex --count
      scp-ray list socfb-MIT.mtx --s 3 --min-size 34 --threads 8 -o sets.parquet --checkpoint saved
    """
    given = locals()
    from scp_ray.api.maximal import NEEDS_A_FILE, list_request
    from scp_ray.api.naming import vertices_typed
    from scp_ray.cli.solving.listed import ListPrinter
    from scp_ray.cli.solving.source import InputGraph

    if count and output:
        raise InputError("--count writes no sets, so it takes no --output")
    if checkpoint and not (count or output):
        raise InputError(NEEDS_A_FILE)
    request, path = list_request(given, options.parse_timeout(timeout), not count, "--")
    source = InputGraph(graph, reading)
    request = replace(request, required=vertices_typed(source.graph, containing or []))
    source.say_what_was_read(True)
    ListPrinter(source, request, address, as_json).run(path, count)
