"""A parsed graph as one file that any process can map into memory.

The file is a magic line, a JSON header, aligned arrays, and after each of the last two a checksum
of all before it. It holds the labels too, so its bytes are all that another node needs.
"""

import json
import mmap
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from scp_ray.errors import InputError
from scp_ray.files import atomic_file, checksum
from scp_ray.graphs.labels import Labels, NumberLabels, TextLabels
from scp_ray.graphs.model import Dropped, Guess, LabelledGraph
from scp_solver.graph import Graph

_MAGIC = b"scp-ray graph cache 2\n"
_ALIGNMENT = 64
_CHECKSUM_BYTES = 32
_LARGE_BYTES = 64 << 20


class DamagedCache(InputError):
    """A cache file is gone, or is not as it was written. It has to be made or shipped again."""


def write_cached(graph: LabelledGraph, path: Path) -> None:
    """Write a cache file, atomically."""
    arrays: dict[str, NDArray[Any]] = graph.graph._asdict()
    first_label = None
    if isinstance(graph.labels, TextLabels):
        arrays |= {"starts": graph.labels.starts, "text": graph.labels.text}
    elif isinstance(graph.labels.values, range):
        first_label = graph.labels.values.start
    else:
        arrays["numbers"] = graph.labels.values
    header = {
        "arrays": [(name, array.dtype.str, len(array)) for name, array in arrays.items()],
        "first_label": first_label,
        "format": graph.format,
        "dropped": asdict(graph.dropped),
        "notes": [(note, isinstance(note, Guess)) for note in graph.notes],
        "details": graph.details,
        "is_whole": graph.is_whole,
        "sha256": graph.sha256,
    }
    with atomic_file(path) as file:
        file.write(_MAGIC + json.dumps(header).encode() + b"\n")
        file.write(checksum(file, file.tell()))
        for array in arrays.values():
            file.write(bytes(-file.tell() % _ALIGNMENT))
            file.write(np.ascontiguousarray(array).data)
        file.write(checksum(file, file.tell()))


def open_cached(path: Path, sha256: str | None = None, quick: bool = False) -> LabelledGraph:
    """Check every byte of a cache file, and map it. Its pages are shared between processes.

    Raises DamagedCache, also if `sha256` is given and the file holds another graph. With `quick`,
    the arrays of a large file go unchecked, and must not be solved.
    """
    try:
        with path.open("rb") as file:
            header_bytes = len(file.read(len(_MAGIC)) + file.readline())
            size = file.seek(0, os.SEEK_END) - _CHECKSUM_BYTES
            checked = header_bytes if quick and size > _LARGE_BYTES else size
            # Read, not mapped: mapped pages would count as this process's memory.
            if checksum(file, checked) != file.read(_CHECKSUM_BYTES):
                raise DamagedCache(f"{path}: the cached graph does not match its checksum")
            graph = map_unchecked(file)
    except (FileNotFoundError, ValueError) as error:
        raise DamagedCache(f"{path}: the cached graph is gone or cut short") from error
    if sha256 not in (None, graph.sha256):
        raise DamagedCache(f"{path}: the cache file holds another graph")
    return graph


def map_unchecked(file: BinaryIO) -> LabelledGraph:
    """Only for a file that has just passed `open_cached`."""
    memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    memory.seek(len(_MAGIC))
    header = json.loads(memory.readline())
    position = memory.tell() + _CHECKSUM_BYTES
    arrays = {}
    for name, dtype, length in header["arrays"]:
        position += -position % _ALIGNMENT
        arrays[name] = np.frombuffer(memory, dtype, length, position)
        position += arrays[name].nbytes
    return LabelledGraph(
        Graph(arrays["offsets"], arrays["neighbors"]),
        _unpack_labels(arrays, header["first_label"]),
        header["format"],
        Dropped(**header["dropped"]),
        tuple(Guess(note) if is_guess else note for note, is_guess in header["notes"]),
        tuple(header["details"]),
        is_whole=header["is_whole"],
        known_sha256=header["sha256"],
    )


def _unpack_labels(arrays: dict[str, NDArray[Any]], first: int | None) -> Labels:
    if first is not None:
        return NumberLabels(range(first, first + len(arrays["offsets"]) - 1))
    if "numbers" in arrays:
        return NumberLabels(arrays["numbers"])
    return TextLabels(arrays["starts"], arrays["text"])
