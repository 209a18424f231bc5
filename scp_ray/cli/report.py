"""`scp-ray report`"""

from pathlib import Path
from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.cli.summarize import Benchmarks, Problem, ProvedBy, Published, Solvers, parse_selection
from scp_ray.errors import InputError
from scp_ray.messages import counted, printable
from scp_ray.quantities import split_list


def report(
    outs: options.Outs = None,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="The page. Figures go to a folder beside it."
        ),
    ] = Path("report.html"),
    compare: Annotated[
        str | None,
        typer.Option(
            metavar="A,B", help="The two solvers to compare.  [default: the first two alike]"
        ),
    ] = None,
    plot: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="What to plot: as for --columns.  [default: size,time]"),
    ] = None,
    against: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="A family's parameter, or s.  [default: all that vary]"),
    ] = None,
    published: Published = False,
    titles: Annotated[
        bool, typer.Option(help="Whether figures have a title; in a paper, the caption says it.")
    ] = True,
    logs: Annotated[
        bool, typer.Option("--logs", help="Put what outside solvers printed into the page.")
    ] = False,
    benchmark: Benchmarks = None,
    only: options.Only = None,
    s: options.S = None,
    solver: Solvers = None,
    problem: Problem = None,
    proved_by: ProvedBy = None,
) -> None:
    """Write one self-contained HTML page, and its figures as PDF and PNG.

    \b
    Examples:
      scp-ray report
      scp-ray report results --output study.html --compare scp,msb
      scp-ray report --only keller4 --s 3 --no-titles
      scp-ray report --plot gap,time --against p
    """
    from scp_ray.reports.loading import load_study
    from scp_ray.reports.page.build import write_report
    from scp_ray.reports.pairs import likeliest_pair
    from scp_ray.reports.selection import select, stored_names

    selection = parse_selection(benchmark, only, s, solver, problem, proved_by)
    study = select(load_study(outs or [options.DEFAULT_OUT]), selection)
    pair = likeliest_pair(study)
    if compare is not None:
        names = stored_names(split_list(compare), study.solvers, "solver")
        if len(names) != 2:
            raise InputError(f"--compare takes two different solvers, not {compare!r}")
        pair = names[0], names[1]
    figures = write_report(
        study,
        pair,
        output,
        published=published,
        titles=titles,
        logs=logs,
        plot=split_list(plot),
        against=split_list(against),
    )
    where = f"{counted(len(figures), 'figure file')} in {figures[0].parent}"
    print(printable(f"Wrote {output}, and {where}"))
