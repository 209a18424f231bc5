"""`scp-ray solve`"""

from pathlib import Path
from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.cli.sweep import SValues
from scp_ray.errors import InputError
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.messages import counted, warn
from scp_ray.quantities import (
    DEFAULT_LIMIT,
    DEFAULT_S,
    DEFAULT_TIMEOUT,
    MOST_THREADS,
)


def solve(
    context: typer.Context,
    graph: options.Graph,
    s: SValues = None,
    problem: options.Problem = None,
    solver: options.Solver = None,
    timeout: options.Timeout = None,
    containing: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LABEL", help="The set must hold this vertex, by label or name. Repeatable."
        ),
    ] = None,
    top: Annotated[
        int,
        typer.Option(
            metavar="K", min=1, help="K sets, each the largest left. They share only --containing."
        ),
    ] = 1,
    list_all: Annotated[bool, typer.Option("--all", help="List every largest set.")] = False,
    limit: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help=f"With --all, at most N.  [default: {DEFAULT_LIMIT}]"
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the members (.txt, .json) or their subgraph "
            "(.graphml, .gml, .net, .csv, .tsv, .edges).",
        ),
    ] = None,
    membership: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write each vertex's groups (.csv, .tsv, .json)."),
    ] = None,
    draw: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the set and its missing edges (.png, .pdf, .svg)."),
    ] = None,
    threads: Annotated[
        int, typer.Option(metavar="N", min=1, max=MOST_THREADS, help="Cores for each search.")
    ] = 1,
    checkpoint: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Save the search there, and continue it if FILE exists. "
            "--timeout counts all sittings.",
        ),
    ] = None,
    certificate: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a proof of the optimum, for scp-ray check."),
    ] = None,
    certificate_limit: options.CertificateLimit = None,
    as_json: options.Json = False,
    input_format: options.InputFormat = None,
    header: options.Header = None,
    columns: options.Columns = None,
    weight_column: options.WeightColumn = None,
    min_weight: options.MinWeight = None,
    label_from: options.LabelFrom = None,
    sheet: options.Sheet = None,
    two_mode: options.TwoMode = None,
    missing: options.Missing = None,
) -> None:
    """Find the largest s-bundle, s-plex or s-defective clique of one graph, without Ray.

    An s-bundle of k vertices stays connected when any fewer than k - s of them are removed. In an
    s-plex each member misses at most s - 1 others. An s-defective clique misses at most s edges.
    Ctrl-C prints the best set so far.

    \b
    Examples:
      scp-ray solve friends.csv --s 3
      scp-ray solve friends.csv --s 3 --containing Ada --draw group.png
      scp-ray solve friends.csv --s 2 --problem plex --all
      scp-ray solve socfb-Cal65.mtx --s 2-4 --top 3 --json
      scp-ray solve keller4.clq --s 3 --threads 8 --checkpoint keller4.saved --timeout 2d
      scp-ray solve friends.csv --s 3 --certificate friends.proof
    """
    from scp_ray.cli.solving.files import Files
    from scp_ray.cli.solving.printing import Printer
    from scp_ray.cli.solving.source import Source
    from scp_ray.run.request import Request, choose_solvers
    from scp_solver.options import Options

    s_values = DEFAULT_S if s is None else options.parse_s(s)
    solvers = choose_solvers(problem, map(str.lower, options.split_list(solver)))
    seconds = DEFAULT_TIMEOUT if timeout is None else options.parse_seconds(timeout)
    if limit and not list_all:
        raise InputError("--limit is for --all; for several disjoint sets, use --top")
    if list_all and top > 1:
        raise InputError(
            "--all and --top exclude each other: what is left depends on the set taken"
        )
    if checkpoint and len(s_values) * len(solvers) * top > 1:
        raise InputError(
            "--checkpoint holds one search, so it needs one --s, one solver and no --top; "
            "scp-ray sweep keeps a checkpoint for each of many"
        )
    if certificate and top > 1:
        raise InputError("--certificate is for the largest set of the whole graph, not for --top")
    if certificate_limit and not certificate:
        raise InputError("--certificate-limit is for --certificate")
    most_bytes = options.parse_certificate_limit(certificate_limit)
    files = Files(graph, output, membership, draw, checkpoint, certificate, most_bytes)
    printer = Printer(Source(graph, ReadOptions.of(context.params)), as_json)
    limits = Options(seconds, required=printer.vertices_named(containing or []), threads=threads)
    requests = [Request(name, value, limits) for value in s_values for name in solvers]
    if checkpoint:
        requests[0].require_tuned("keep a checkpoint")
    if threads > 1:
        from scp_ray.sweep.machine import usable_cpus

        if threads > (cpus := usable_cpus()):
            warn(f"{threads} threads share the {counted(cpus, 'CPU')} that this process may use")
    printer.solve(requests, files, top, (limit or DEFAULT_LIMIT) if list_all else None)
