"""`scp-ray summarize`"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.errors import InputError
from scp_ray.messages import note, unknown_name
from scp_ray.quantities import parse_s, split_list
from scp_ray.reports.choices import (
    DEFAULT_MARGIN,
    Format,
    Provers,
    Selection,
    TableKind,
    TableRequest,
)
from scp_solver.problems import PROBLEMS

Benchmarks = Annotated[
    list[str] | None, typer.Option("--benchmark", metavar="A,B", help="Keep only these benchmarks.")
]
Solvers = Annotated[
    list[str] | None,
    typer.Option("--solver", metavar="A,B", help="Keep only these solvers, in this order."),
]
Problem = Annotated[
    str | None, typer.Option("--problem", metavar="NAME", help="Keep only this problem's solvers.")
]
ProvedBy = Annotated[
    Provers | None,
    typer.Option(
        "--proved-by",
        metavar="any|all",
        help="Keep only the instances that any, or all, of the kept solvers proved.",
    ),
]
Published = Annotated[
    bool, typer.Option("--published", help="Show the paper's figures beside these.")
]


def summarize(
    outs: options.Outs = None,
    table: Annotated[
        TableKind,
        typer.Option(metavar="TABLE", help=f"{', '.join(TableKind)}."),
    ] = TableKind.SOLVED,
    output_format: Annotated[
        Format, typer.Option("--format", metavar="FORMAT", help=f"{', '.join(Format)}.")
    ] = Format.TABLE,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B",
            help="In instances, seeds and compare: proved, certified, lb, reduced-n, reduced-m, "
            "size, bound, gap, nodes, time, time-to-best, cpu, memory, cpus, sittings, or a "
            "captured number. Add :best, :mean, :sd, :min or :max for a statistic over seeds.",
        ),
    ] = None,
    caption: Annotated[
        str | None, typer.Option(metavar="TEXT", help="In place of the table's own title.")
    ] = None,
    bare: Annotated[
        bool,
        typer.Option("--bare", help="Send the notes to stderr; in compare, list no instances."),
    ] = False,
    published: Published = False,
    against: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="In best-known: a CSV or TSV file of published sizes."),
    ] = None,
    benchmark: Benchmarks = None,
    only: options.Only = None,
    s: options.S = None,
    solver: Solvers = None,
    problem: Problem = None,
    proved_by: ProvedBy = None,
    margin: Annotated[
        float,
        typer.Option(metavar="SECONDS", min=0, help="In compare, a smaller loss is not listed."),
    ] = DEFAULT_MARGIN,
) -> None:
    """Print solved counts or another table from a sweep's records.

    It also works while the sweep runs. The tables solved, instances and lower-bounds are the
    paper's Tables 1, 2 and 3; compare tests whether two solvers differ; seeds gives best, mean and
    spread; best-known gives the best set and bound of any run.

    \b
    Examples:
      scp-ray summarize
      scp-ray summarize results --published --format latex
      scp-ray summarize --table compare --solver scp-plus,scp
      scp-ray summarize --table instances --columns size,time --format latex
      scp-ray summarize old new --table best-known --against published.csv
    """
    from scp_ray.reports import summary
    from scp_ray.reports.formats import holds_note, render
    from scp_ray.reports.loading import load_study

    selection = parse_selection(benchmark, only, s, solver, problem, proved_by)
    chosen = split_list(columns)
    request = TableRequest(table, selection, published, margin, chosen, against, caption)
    result = summary.summarize(load_study(outs or [options.DEFAULT_OUT]), request)
    shown = replace(result, notes=[], tables=[t for t in result.tables if not t.is_listing])
    print(render(shown if bare else result, output_format))
    for text in result.notes:
        if bare or not holds_note(output_format, text):
            note(text)


def parse_selection(
    benchmark: Benchmarks,
    only: options.Only,
    s: options.S,
    solver: Solvers,
    problem: Problem,
    proved_by: ProvedBy,
) -> Selection:
    benchmarks, globs, solvers = (tuple(split_list(text)) for text in (benchmark, only, solver))
    if problem is not None and (problem := problem.lower()) not in PROBLEMS:
        raise InputError(unknown_name("problem", problem, PROBLEMS))
    return Selection(benchmarks, globs, parse_s(s) if s else (), solvers, problem, proved_by)
