"""The `scp-ray` command."""

import atexit
import gc
import os
import sys
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated

import typer

from scp_ray.cli.ending import exit_status_of
from scp_ray.version import VERSION

COMMANDS = (
    "solve",
    "list",
    "check",
    "info",
    "sweep",
    "resume",
    "certify",
    "status",
    "summarize",
    "report",
    "verify",
    "pack",
    "merge",
    "log",
    "fetch",
    "template",
    "compile",
)


def app_with(commands: Iterable[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        name="scp-ray",
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,  # rich would double the time that --help takes
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
        callback=_root,
    )
    for name in commands:
        app.command()(getattr(import_module(f"scp_ray.cli.{name}"), name))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        print(f"scp-ray {VERSION}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find maximum s-bundles, s-plexes and s-defective cliques, in one graph or in many on Ray.

    \b
    Examples:
      scp-ray solve friends.csv --s 3
      scp-ray sweep --benchmark sample --s 2,3,4
    """


def main() -> None:
    # No kernel uses BLAS, and starting its threads delays every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Modules and records live until the end. Searching them for cycles took a fifth of the time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    app = app_with(set(sys.argv[1:2]).intersection(COMMANDS) or COMMANDS)
    sys.exit(exit_status_of(lambda: app(prog_name="scp-ray")))
