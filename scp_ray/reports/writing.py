"""Failures to write a user's file, as one clear message."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scp_ray.errors import InputError


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
