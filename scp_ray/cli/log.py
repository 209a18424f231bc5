"""`scp-ray log`"""

from typing import Annotated

import typer

from scp_ray.cli import options
from scp_ray.messages import note, printable
from scp_ray.quantities import parse_s, split_list


def log(
    out: options.Out = options.DEFAULT_OUT,
    graph: Annotated[
        str,
        typer.Argument(
            metavar="GRAPH", help="A graph's name, or a glob.  [default: all]", show_default=False
        ),
    ] = "*",
    s: options.S = None,
    solver: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Only these solvers' runs.")
    ] = None,
    seed: Annotated[
        list[str] | None, typer.Option("--seed", "--seeds", metavar="1-5", help="Only these seeds.")
    ] = None,
) -> None:
    """Print what outside solvers printed. Each run is named on stderr.

    \b
    Examples:
      scp-ray log results keller4 --s 2 --solver mine
    """
    from scp_ray.results.logs import matching_logs

    wanted = {
        "s": parse_s(s) if s else (),
        "solver": [name.lower() for name in split_list(solver)],
        "seed": parse_s(seed, "--seed") if seed else (),
    }
    for run, text in matching_logs(out, graph, wanted):
        note(f"==> {run} <==")
        for line in text.splitlines():  # a program's output must not steer the terminal
            print("\t".join(map(printable, line.split("\t"))))
        print(end="", flush=True)
