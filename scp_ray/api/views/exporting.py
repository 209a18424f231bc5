"""Writing a solution's members, or their subgraph, to a file."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Sequence
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING

from scp_ray.errors import InputError
from scp_ray.graphs.write.subgraph import SUBGRAPH_SUFFIXES, subgraph_text
from scp_ray.quantities import FileName, file_name, typed_path
from scp_ray.reports.writing import write_file

if TYPE_CHECKING:
    from scp_ray.api.solution import Solution

SUFFIXES = (".txt", ".json", *SUBGRAPH_SUFFIXES)


def target(name: str | os.PathLike[str], suffixes: Sequence[str], option: str = "path") -> Path:
    """`name` as a path, unless it is plain that no such file can be written.

    Without `suffixes`, it may end in anything.
    """
    path = file_name(name, option)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{option} takes a name that ends in {', '.join(suffixes)}; not {path}")
    if not path.parent.is_dir():
        raise InputError(f"{option}: there is no folder {path.parent}")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{option}: the folder {path.parent} cannot be written to")
    if path.is_dir():
        raise InputError(f"{option}: {path} is a folder")
    return path


def side_file(name: FileName, option: str) -> Path:
    """A target that is read back and replaced, which a pipe or a device cannot be."""
    path = target(name, (), option)
    if path.exists() and not path.is_file():
        raise InputError(f"{option}: {path} is not a regular file")
    return path


def refuse_clashes(source: object, targets: Iterable[tuple[str, Path | None]]) -> None:
    """No two of the options in `targets` may name one file, nor any the input graph's."""
    graph = typed_path(os.fspath(source)) if isinstance(source, str | os.PathLike) else None
    options: dict[Path, str] = {}
    for option, path in targets:
        if not path:
            continue
        if graph and graph.exists() and path.exists() and path.samefile(graph):
            raise InputError(f"{path} is the input graph, which would be overwritten")
        if (other := options.setdefault(path.resolve(), option)) != option:
            raise InputError(f"{other} and {option} both name {path}")


def paths(solutions: Sequence[Solution], path: Path) -> list[Path]:
    """A path for each set. Several are named by what tells them apart, as in group-s3-2.txt."""
    tags = [(f"s{each.s}", each.solver, str(each.tie or each.rank)) for each in solutions]
    if len(set(tags)) < len(tags):  # a caller's own list, such as one set for each person
        tags = [("", "", str(place)) for place in range(1, len(tags) + 1)]
    return tagged(path, tags)


def tagged(path: Path, tags: Sequence[Sequence[str]]) -> list[Path]:
    """`path` once for each row of `tags`, with those of them that differ between the rows."""
    varies = [len(set(column)) > 1 for column in zip(*tags, strict=True)]
    return [path.with_stem("-".join([path.stem, *compress(own, varies)])) for own in tags]


def write(solution: Solution, path: Path) -> None:
    match path.suffix.lower():
        case ".txt":
            labels = map(str, solution.vertices)
            text = "".join(each.replace("\r", "\\r").replace("\n", "\\n") + "\n" for each in labels)
        case ".json":
            text = json.dumps(solution.vertices, default=str) + "\n"
        case suffix:
            text = subgraph_text(solution.subgraph, suffix)
    write_text(path, text)


def write_text(path: Path, text: str) -> None:
    write_file(path, text.encode(errors="backslashreplace"))
