"""`scp-ray check`"""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.graphs.read.options import ReadOptions


def check(
    context: typer.Context,
    graph: options.Graph,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A certificate.")],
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
    """Check a certificate against a graph file, and say what it proves. No solver takes part.

    It exits with 0 only if FILE proves an optimum of this graph, and with 1 if it proves a mere
    bound, or nothing. Give the reading options that solve had.

    \b
    Examples:
      scp-ray solve friends.csv --s 3 --certificate friends.proof
      scp-ray check friends.csv friends.proof
    """
    from scp_ray.api.checking import require_file, verdict_on
    from scp_ray.cli.solving import text
    from scp_ray.cli.solving.source import Source

    most_bytes = options.parse_certificate_limit(certificate_limit)
    require_file(file)
    source = Source(graph, ReadOptions.of(context.params))
    print(source.account, file=sys.stderr if as_json else sys.stdout, flush=True)
    verdict = verdict_on(source.graph, file, most_bytes)
    if as_json:
        print(json.dumps({"graph": source.name} | vars(verdict) | source.identity))
    else:
        print(f"\n{text.verdict(verdict, source.graph.sha256)}")
    if not verdict.optimal:
        raise typer.Exit(1)
