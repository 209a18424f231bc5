"""`scp-ray info`"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scp_ray.cli import options
from scp_ray.cli.reading import with_reading_options
from scp_ray.graphs.names import source_name
from scp_ray.graphs.read.options import ReadOptions
from scp_ray.messages import printable

if TYPE_CHECKING:
    from scp_ray.graphs.model import LabelledGraph

_SHOWN_LABELS = 5


@with_reading_options
def info(
    graphs: Annotated[
        list[Path],
        typer.Argument(metavar="GRAPH...", help="Graph files, or - for standard input."),
    ],
    as_json: options.Json = False,
    *,
    reading: ReadOptions,
) -> None:
    """Say how a graph file is read: its format, its size, and what was dropped or guessed.

    \b
    Examples:
      scp-ray info friends.csv
      scp-ray info edges.txt --no-header --json
    """
    from scp_ray.graphs.read import read_graph

    for position, path in enumerate(graphs):
        graph = read_graph(path, reading)
        name = source_name(path)
        print(_as_json(name, graph) if as_json else "\n" * (position > 0) + _as_text(name, graph))


def _as_json(name: str, graph: "LabelledGraph") -> str:
    sizes = {"n": graph.n, "m": graph.m, "graph_sha256": graph.sha256}
    reading = {"dropped": asdict(graph.dropped), "details": graph.details, "notes": graph.notes}
    return json.dumps(
        {"graph": name, "format": graph.format, "account": graph.account, **sizes, **reading}
    )


def _as_text(name: str, graph: "LabelledGraph") -> str:
    labels = graph.labels_of(range(min(graph.n, _SHOWN_LABELS)))
    names = [name or "-" for name in graph.names[:_SHOWN_LABELS]] if graph.names else []
    rows = [
        ("graph", name),
        ("format", graph.format),
        *([("edges", f"between {graph.ends}")] if graph.ends else []),
        ("n", str(graph.n)),
        ("m", str(graph.m)),
        ("labels", ", ".join(labels + ["..."] * (graph.n > len(labels))) or "none"),
        *([("names", ", ".join(names))] if names else []),
        ("input", graph.tally),
        ("dropped", graph.dropped_in_words or "nothing else"),
        ("sha256", graph.sha256),
        *(("read", detail) for detail in graph.details),
        *(("note", note) for note in graph.notes),
    ]
    return "\n".join(f"{key:<8} {printable(value)}" for key, value in rows)
