"""Files that all the workers of a node share."""

from collections.abc import Iterable
from pathlib import Path

from scp_ray.files import atomic_file, keep
from scp_solver.runtime.cache_folder import cache_root


def once_per_node(name: str, pieces: Iterable[bytes | memoryview]) -> Path:
    """The cached file `name`. If it is lacking, one worker writes `pieces`; the others wait."""

    def write(path: Path) -> None:
        with atomic_file(path) as file:
            file.writelines(pieces)

    return keep(cache_root() / name, write)
