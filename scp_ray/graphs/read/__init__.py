"""Read a graph from a path, standard input, an open file or a Python object."""

import io
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scp_ray.errors import InputError
from scp_ray.graphs.read.options import DETECT, ReadOptions
from scp_ray.graphs.read.recovery import options_that_give
from scp_ray.quantities import typed_path

if TYPE_CHECKING:
    from scp_ray.graphs.model import LabelledGraph

__all__ = ["options_that_give", "read_file", "read_graph", "warm_up"]


def read_graph(source: Any, options: ReadOptions = DETECT) -> "LabelledGraph":
    """Read a path, "-" for standard input, an open file, or a graph object. Nothing is cached."""
    from scp_ray.graphs.model import LabelledGraph
    from scp_ray.graphs.read.inputs import InFile, InObject, read_input

    if isinstance(source, str | os.PathLike):
        return read_file(typed_path(os.fspath(source)), options)
    if isinstance(source, LabelledGraph):
        if options != DETECT:
            raise InputError("this graph has been read; give the options to read_graph")
        return source
    if isinstance(source, io.IOBase) or (hasattr(source, "read") and hasattr(source, "close")):
        name = getattr(source, "name", None)
        return read_input(
            InFile(source, name if isinstance(name, str) else "the open file"), options
        )
    return read_input(InObject(list(source) if isinstance(source, Iterator) else source), options)


def read_file(
    path: Path, options: ReadOptions = DETECT, member: str | None = None
) -> "LabelledGraph":
    """Read a file; `member` names the graph to take from an archive of several."""
    from scp_ray.graphs.read.inputs import InFile, read_input

    if str(path) == "-":
        return read_input(InFile(sys.stdin.buffer, "standard input"), options)
    return read_input(InFile(path.absolute(), str(path), member), options)


def warm_up() -> None:
    """Compile the readers' kernels, or load them, so that no later read pays for it."""
    import pyarrow

    from scp_ray.graphs.read.dictionary import Dictionary
    from scp_ray.graphs.read.edges import Edges
    from scp_ray.graphs.read.number_lines import scanned

    read_graph(io.BytesIO(b"1 2\n"))
    scanned(1, b"1 2\n", Edges(), " ", "")
    Dictionary().number(pyarrow.array(["a"], "large_string"))
