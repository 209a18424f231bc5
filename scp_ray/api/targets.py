"""The files that a user asks for. None may take the place of the input, or of a saved search."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import compress
from pathlib import Path

from scp_ray.errors import InputError
from scp_ray.quantities import FileName, file_name
from scp_ray.run.checkpoint import MAGIC

FileId = tuple[int, int]  # its device and inode


def target(name: FileName, suffixes: Sequence[str] | None, option: str = "path") -> Path:
    """`name` as a path, unless it is plain that no such file can be written.

    Without `suffixes` it may end in anything, but is read back, which a pipe or a device is not.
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
    if not suffixes and path.exists() and not path.is_file():
        raise InputError(f"{option}: {path} is not a regular file")
    return path


def refuse_twins(targets: Iterable[tuple[str, Path]]) -> None:
    """No two of these options may name one file."""
    options: dict[Path, str] = {}
    for option, path in targets:
        if (other := options.setdefault(path.resolve(), option)) != option:
            raise InputError(f"{other} and {option} both name {path}")


def refuse_overwriting(path: Path, input_id: FileId | None, is_checkpoint: bool = False) -> None:
    with suppress(OSError):
        status = path.stat()
        if (status.st_dev, status.st_ino) == input_id:
            raise InputError(f"{path} is the input graph, which would be overwritten")
        if path.is_file() and not is_checkpoint:
            with path.open("rb") as file:
                if file.read(len(MAGIC)) == MAGIC:
                    raise InputError(f"{path} holds a saved search, which would be overwritten")


def tagged(path: Path, tags: Sequence[Sequence[str]]) -> list[Path]:
    """`path` once for each row of `tags`, with those of them that differ between the rows."""
    varies = [len(set(column)) > 1 for column in zip(*tags, strict=True)]
    return [path.with_stem("-".join([path.stem, *compress(own, varies)])) for own in tags]
