"""`scp-ray solve`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.cli.reading import with_reading_options
from scp_ray.errors import InputError
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.messages import counted, warn
from scp_ray.quantities import (
    DEFAULT_LIMIT,
    DEFAULT_S,
    DEFAULT_TIMEOUT,
    MOST_THREADS,
)


@with_reading_options
def solve(
    graph: options.Graph,
    s: options.SValues = None,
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
    *,
    reading: ReadOptions,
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
    from scp_ray.api.naming import vertices_typed
    from scp_ray.api.targets import tagged, target
    from scp_ray.cli.solving.files import Outputs
    from scp_ray.cli.solving.printing import Printer
    from scp_ray.cli.solving.source import InputGraph
    from scp_ray.run.request import Request, choose_solvers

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
    asked = [(value, name) for value in s_values for name in solvers]
    certificate = certificate and target(certificate, None, "--certificate")
    tags = [(f"s{value}", name) for value, name in asked]
    certificates: list[Path | None] = (
        [*tagged(certificate, tags)] if certificate else [None] * len(asked)
    )
    (outputs := Outputs(output, membership, draw)).check(graph, checkpoint, certificates)
    requests = [
        Request(
            solver=name,
            s=value,
            seconds=seconds,
            required=(0,) if containing else (),  # for now, to refuse a solver before reading
            threads=threads,
            top=top,
            ties=(limit or DEFAULT_LIMIT) if list_all else None,
            checkpoint=checkpoint,
            certificate=own,
            certificate_limit=options.parse_certificate_limit(certificate_limit),
        )
        for (value, name), own in zip(asked, certificates, strict=True)
    ]
    _warn_of_too_many(threads)
    source = InputGraph(graph, reading)
    required = vertices_typed(source.graph, containing or [])
    source.say_what_was_read(as_json)
    Printer(source, as_json).solve([replace(each, required=required) for each in requests], outputs)


def _warn_of_too_many(threads: int) -> None:
    if threads > 1:
        from scp_ray.sweep.machine import usable_cpus

        if threads > (cpus := usable_cpus()):
            warn(f"{threads} threads share the {counted(cpus, 'CPU')} that this process may use")
