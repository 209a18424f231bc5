"""An outside solver's command line: its {placeholders}, and the files that it names."""

import glob
import hashlib
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from scp_ray.errors import InputError
from scp_ray.grids import NAME
from scp_ray.messages import unknown_name

PLACEHOLDERS = ("graph", "s", "timeout", "seed", "config_dir")


def filled(command: Iterable[str], values: Mapping[str, object]) -> tuple[str, ...]:
    """The command with those of its placeholders replaced that have a value."""
    return tuple(
        re.sub(rf"\{{({NAME})\}}", lambda match: str(values.get(match[1], match[0])), word)
        for word in command
    )


def unescaped(command: Iterable[str]) -> list[str]:
    """`{{word}}` is how a command spells braces that are no placeholder."""
    return [re.sub(rf"\{{(\{{{NAME}\}})\}}", r"\1", word) for word in command]


def check_placeholders(command: Iterable[str], parameters: Iterable[str]) -> None:
    """Every placeholder must have a value, and every parameter a placeholder."""
    text, known = " ".join(command), [*PLACEHOLDERS, *parameters]
    for name in re.findall(rf"(?<![${{])\{{({NAME})\}}", text):  # ${HOME} is a shell's
        if name not in known:
            raise InputError(
                f"{unknown_name('placeholder', name, known)} "
                f"(for the braces themselves, write {{{{{name}}}}})"
            )
    for name in parameters:
        if f"{{{name}}}" not in text:
            raise InputError(f"its grid has {name}, but its command has no {{{name}}}")


def listed_files(pattern: str) -> list[Path]:
    """The files that an entry of `files` stands for: a file, a folder or a glob."""
    paths = [pattern] if os.path.lexists(pattern) else glob.glob(pattern, recursive=True)  # noqa: PTH207
    found = (each for path in map(Path, paths) for each in (path, *path.rglob("*")))
    return sorted({each for each in found if each.is_file() and each.suffix != ".pyc"})


def digest_of_files(text: str, command: Sequence[str], more: Iterable[str]) -> str:
    """A digest of `text`, of the files that `command` names, and of the entries of `more`."""
    digest = hashlib.sha256(text.encode(errors="surrogateescape"))
    listed = (str(path) for pattern in more for path in listed_files(pattern))
    for name in dict.fromkeys([*_named_files(command), *listed]):
        with suppress(OSError):
            status = Path(name).stat()
            digest.update(_digest_of(name, (status.st_size, status.st_ctime_ns)))
    return digest.hexdigest()[:16]


@cache  # a worker asks before each run, since a program may be rebuilt during a sweep
def _digest_of(name: str, _stamp: object) -> bytes:
    with Path(name).open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def _named_files(command: Sequence[str]) -> Iterator[str]:
    """Programs on PATH and absolute paths, also within `--model=/a/b` or a shell's script."""
    for word in command:
        if "/" not in word and (program := shutil.which(word)):
            yield program
        quoted = re.findall(r"""["'](/[^"']+)["']""", word)
        parts = (word, word.partition("=")[2], *quoted, *re.split(r"""[\s=:,;&|<>()"']+""", word))
        yield from (part for part in parts if part.startswith("/") and os.path.isfile(part))  # noqa: PTH113
