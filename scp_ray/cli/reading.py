"""The options that say how a graph is read, as one group that commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from scp_ray.graphs.read.options import ReadOptions, flag

# By option: what stands for its value, or else a switch's spelling; and its help.
_HELP = {
    "input_format": ("FORMAT", "Read graphs as this, not as detected."),
    "delimiter": ("C", "What separates a table's cells: a character, tab or space."),
    "encoding": ("NAME", "The encoding of a text, such as utf-8 or cp1251."),
    "skip_rows": ("N", "Pass over a table's first N rows."),
    "sheet": ("NAME", "The sheet of a workbook."),
    "header": ("--header/--no-header", "Whether a table's first row is a header."),
    "columns": ("A,B", "The columns of an edge's ends, by name or position from 1."),
    "missing": ("A,B", "The labels that mean no vertex; '' for none."),
    "two_mode": (
        "--two-mode/--one-mode",
        "Whether equal labels at the two ends are different vertices.",
    ),
    "label_from": ("ATTRIBUTE", "Label the nodes of GraphML, GML, GEXF or JSON by this."),
    "weight_column": ("C", "The column or attribute that holds the weights."),
    "min_weight": ("X", "Keep only the edges of weight X or more."),
    "max_weight": ("X", "Keep only the edges of weight X or less."),
    "keep_zeros": ("--keep-zeros", "Take a listed weight of 0 for an edge."),
    "complement": ("--complement", "Take the complement of the graph, after any filter."),
}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer the reading options in place of the command's `reading: ReadOptions`."""

    @wraps(command)
    def with_options(*arguments: Any, **keywords: Any) -> None:
        reading = ReadOptions(**{name: keywords.pop(name, None) for name in _HELP})
        command(*arguments, **keywords, reading=reading)

    signature = inspect.signature(command, eval_str=True)
    own = [each for each in signature.parameters.values() if each.name != "reading"]
    parameters = [*own, *map(_parameter, _HELP)]
    vars(with_options)["__signature__"] = signature.replace(parameters=parameters)
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


def _parameter(name: str) -> inspect.Parameter:
    shown, help_ = _HELP[name]
    is_switch = shown.startswith("--")
    option = typer.Option(
        shown if is_switch else flag(name),
        metavar=None if is_switch else shown,
        help=help_,
        show_default=False,
        rich_help_panel="Reading",
    )
    annotation = Annotated[bool | None, option] if is_switch else Annotated[str | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
