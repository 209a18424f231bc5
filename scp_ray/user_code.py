"""A function that a config names, as `module:name` or `file.py:name`."""

import pkgutil
import re
import sys
from collections.abc import Callable
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any, cast

from scp_ray.errors import InputError
from scp_ray.quantities import typed_path


def located(reference: object, folder: Path) -> str:
    """With its file's absolute path, which may be given from `folder`. Nothing is imported."""
    if not (isinstance(reference, str) and re.fullmatch(r"(.+\.py|[\w.]+):\w+", reference)):
        raise InputError(f'name a function as "file.py:name" or "module:name", not {reference!r}')
    return str(folder / typed_path(reference)) if file_of(reference) else reference


def file_of(reference: str) -> str | None:
    place = reference.rpartition(":")[0]
    return place if place.endswith(".py") else None


def load(reference: str) -> Callable[..., Any]:
    """A file can import those beside it, as a script can."""
    if file := file_of(reference):
        module = _run(file, Path(file).stat().st_mtime_ns)
        return cast(Callable[..., Any], getattr(module, reference.rpartition(":")[2]))
    return cast(Callable[..., Any], pkgutil.resolve_name(reference))


@cache
def _run(file: str, _stamp: int) -> object:
    spec = spec_from_file_location(Path(file).stem, file)
    assert spec and spec.loader
    sys.path.append(str(Path(file).parent))
    sys.modules.setdefault(spec.name, module := module_from_spec(spec))
    spec.loader.exec_module(module)
    return module
