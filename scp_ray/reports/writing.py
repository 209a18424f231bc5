"""Writing a user's files: whole or not at all, and with one clear message on failure."""

from pathlib import Path

from scp_ray.errors import InputError
from scp_ray.files import atomic_file


def write_file(path: Path, content: str | bytes) -> None:
    """It makes the folder if need be. On a full disk an older file survives."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            path.write_bytes(data)
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_file(path.resolve()) as file:
            file.write(data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
