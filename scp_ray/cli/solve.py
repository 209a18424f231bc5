"""`scp-ray solve`"""

import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.cli.reading import with_reading_options
from scp_ray.errors import InputError
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.messages import counted, warn
from scp_ray.quantities import DEFAULT_LIMIT, DEFAULT_S, MOST_THREADS, parse_s, split_list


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
    connected: Annotated[
        bool, typer.Option("--connected", help="Count only connected sets.")
    ] = False,
    initial: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Start from this set: a label a line, or a .json list."),
    ] = None,
    top: Annotated[
        str | None,
        typer.Option(
            metavar="K|all", help="K sets, each the largest and heaviest that the earlier allow."
        ),
    ] = None,
    min_size: Annotated[
        int | None, typer.Option(metavar="Q", min=1, help="With --top, end at smaller sets.")
    ] = None,
    max_overlap: Annotated[
        float,
        typer.Option(
            metavar="F", help="With --top, the part of a set that an earlier one may hold, below 1."
        ),
    ] = 0.0,
    each: Annotated[bool, typer.Option("--each", help="A largest set for every vertex.")] = False,
    each_of: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The same for the vertices in FILE.")
    ] = None,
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
    table: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write a row for each set (.csv, .tsv, .parquet)."),
    ] = None,
    draw: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the set and its missing edges (.png, .pdf, .svg)."),
    ] = None,
    context: Annotated[
        bool, typer.Option("--context", help="Draw one map of the sets and their neighbours.")
    ] = False,
    color_by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Colour that map by a vertex attribute.")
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
      scp-ray solve friends.csv --s 2 --top all --min-size 6 --max-overlap 0.5 --table groups.csv
      scp-ray solve friends.csv --s 2 --each --table everyone.csv
      scp-ray solve socfb-Cal65.mtx --s 2-4 --top 3 --json
      scp-ray solve keller4.clq --s 3 --threads 8 --checkpoint keller4.saved --timeout 2d
      scp-ray solve friends.csv --s 3 --certificate friends.proof
    """
    from scp_ray.api.naming import in_reading_order, vertices_in_file, vertices_typed, with_vertices
    from scp_ray.api.targets import tagged, target
    from scp_ray.cli.solving.files import Outputs
    from scp_ray.cli.solving.printing import Printer
    from scp_ray.cli.solving.source import InputGraph
    from scp_ray.run.request import Request, choose_solvers

    s_values = DEFAULT_S if s is None else parse_s(s)
    solvers = choose_solvers(problem, map(str.lower, split_list(solver)))
    seconds = options.parse_timeout(timeout)
    count, for_each = _parse_top(top, min_size), "--each-of" if each_of else "--each" * each
    several = for_each or "--top" * ((count or 1) > 1)
    for option, is_given, partner, has_partner in [
        ("--limit", limit, "--all", list_all),
        ("--min-size", min_size, "--top", top),
        ("--max-overlap", max_overlap, "--top", top),
        ("--certificate-limit", certificate_limit, "--certificate", certificate),
        ("--context", context, "--draw", draw),
        ("--color-by", color_by, "--draw", draw),
    ]:
        if is_given and not has_partner:
            raise InputError(f"{option} is for {partner}")
    for option, other in [
        ("--all" * list_all, several),
        ("--top" * bool(top), for_each),
        ("--containing" * bool(containing), for_each),
    ]:
        if option and other:
            raise InputError(f"{option} and {other} exclude each other")
    if checkpoint and (several or len(s_values) * len(solvers) > 1):
        raise InputError(
            "--checkpoint holds one search, so it needs one --s, one solver and no --top or "
            "--each; scp-ray sweep keeps a checkpoint for each of many"
        )
    if certificate and several:
        raise InputError(f"--certificate is for the largest set of the graph, not for {several}")
    asked = [(value, name) for value in s_values for name in solvers]
    checkpoint = checkpoint and target(checkpoint, None, "--checkpoint")
    certificate = certificate and target(certificate, None, "--certificate")
    tags = [(f"s{value}", name) for value, name in asked]
    certificates: list[Path | None] = (
        [*tagged(certificate, tags)] if certificate else [None] * len(asked)
    )
    outputs = Outputs(output, membership, table, draw, context or bool(color_by), color_by)
    outputs.check(graph, checkpoint, certificates, each_of)
    requests = [
        Request(
            solver=name,
            s=value,
            seconds=seconds,
            connected=connected,
            threads=threads,
            top=count,
            min_size=min_size or 0,
            max_overlap=max_overlap,
            each=() if for_each else None,
            ties=(limit or DEFAULT_LIMIT) if list_all else None,
            checkpoint=checkpoint,
            certificate=own,
            certificate_limit=options.parse_certificate_limit(certificate_limit),
        )
        for (value, name), own in zip(asked, certificates, strict=True)
    ]
    for request in requests[: len(solvers)]:
        request.check_abilities(bool(containing), bool(initial))
    _warn_of_too_many(threads)
    source = InputGraph(graph, reading)
    whole = source.graph
    required = vertices_typed(whole, containing or [])
    start = vertices_in_file(whole, initial) if initial else ()
    requests = [with_vertices(request, whole, required, start) for request in requests]
    if for_each:
        named = vertices_in_file(whole, each_of) if each_of else range(whole.n)
        wanted = in_reading_order(whole, named)
        requests = [replace(request, each=wanted) for request in requests]
    outputs.check_attribute(whole)
    source.say_what_was_read(as_json)
    Printer(source, as_json).solve(requests, outputs)


def _parse_top(typed: str | None, min_size: int | None) -> int | None:
    if typed == "all" and not min_size:
        raise InputError("--top all needs --min-size, the size at which to end")
    if typed not in (None, "all") and not re.fullmatch(r"0*[1-9][0-9]{0,17}", typed or ""):
        raise InputError(f"--top takes a whole number of at least 1, or all; not {typed!r}")
    return None if typed is None else sys.maxsize if typed == "all" else int(typed)


def _warn_of_too_many(threads: int) -> None:
    if threads > 1:
        from scp_ray.sweep.machine import usable_cpus

        if threads > (cpus := usable_cpus()):
            warn(f"{threads} threads share the {counted(cpus, 'CPU')} that this process may use")
