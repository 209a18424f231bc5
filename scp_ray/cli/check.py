"""`scp-ray check`"""

import json
from pathlib import Path
from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.cli.reading import with_reading_options
from scp_ray.graphs.read.options import ReadOptions


@with_reading_options
def check(
    graph: options.Graph,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A certificate.")],
    certificate_limit: options.CertificateLimit = None,
    as_json: options.Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """Check a certificate against a graph file, and say what it proves. No solver takes part.

    It exits with 0 only if FILE proves an optimum of this graph, and with 1 if it proves a mere
    bound, or nothing. Give the reading options that solve had.

    \b
    Examples:
      scp-ray solve friends.csv --s 3 --certificate friends.proof
      scp-ray check friends.csv friends.proof
    """
    from scp_ray.api.checking import reading_for, verdict_on
    from scp_ray.cli.solving import text
    from scp_ray.cli.solving.source import InputGraph

    most_bytes = options.parse_certificate_limit(certificate_limit)
    with reading_for(file, graph, reading):
        source = InputGraph(graph, reading)
    source.say_what_was_read(as_json)
    verdict = verdict_on(source.graph, file, most_bytes, graph, reading)
    if as_json:
        print(json.dumps({"graph": source.name} | vars(verdict) | source.identity))
    else:
        print(f"\n{text.verdict(verdict, source.graph.sha256)}")
    if not verdict.optimal:
        raise typer.Exit(1)
