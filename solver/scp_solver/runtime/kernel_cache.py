"""The files of compiled kernels: in the package, if it came from a wheel, and in the cache.

A file's name digests all that its code depends on: the CPU, Python, numba, llvmlite, the arguments'
types and every source file that the kernel can reach. (numba's own cache misses edits to a callee.)
Its checksum covers the name too, so code that is damaged, or meant for another use, is never run.
"""

import hashlib
import io
import os
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite

from scp_solver.runtime.cache_folder import cache_root, preferred_root
from scp_solver.runtime.linker import numba_folder
from scp_solver.runtime.source_digest import source_digest
from scp_solver.runtime.target import Target, own_target

COMPILER = "scp_solver.runtime.compiler"
PACKAGE = Path(__file__).parents[1]
DEBUGGING = ("NUMBA_BOUNDSCHECK", "NUMBA_DEBUGINFO", "NUMBA_OPT")
"""The variables of numba that reach the compiler, beside those that name the CPU."""


class Variant(NamedTuple):
    """An entry, for arguments of certain kinds (see `kinds`), on one CPU."""

    module: str
    name: str
    kinds: tuple[Any, ...]
    target: Target

    @property
    def file(self) -> str:
        # The class of an argument shapes the code too.
        classes = [kind[0] for kind in self.kinds if type(kind) is tuple]
        modules = {each.__module__ for each in classes if hasattr(each, "_fields")}
        source = source_digest(COMPILER, self.module, *modules)
        digest = _digest(source, self.module, self.kinds)
        return f"{folder_for(self.target)}/{self.name}-{digest}.kernel"


@cache
def folder_for(target: Target) -> str:
    numba = (numba_folder() / "_version.py").read_text()  # importing it takes a quarter second
    tools = EXTENSION_SUFFIXES[0], numba, llvmlite.__version__, *map(os.environ.get, DEBUGGING)
    return f"kernels/{target.cpu}-{_digest(target, tools)}"


def seal(file: str, code: bytes) -> bytes:
    """What the file holds."""
    return hashlib.sha256(file.encode() + code).digest() + code


def unseal(file: str, content: bytes) -> bytes | None:
    return content[32:] if seal(file, content[32:]) == content else None


def read_code(file: str) -> bytes | None:
    """From the package, the preferred cache or, if that is read-only, its stand-in."""
    return (
        _read(PACKAGE, file) or _read(preferred_root(), file) or _read(_writable_root(file), file)
    )


def is_kept(file: str) -> bool:
    """Whether it is in a place that outlasts the temporary files."""
    return bool(_read(PACKAGE, file) or _read(preferred_root(), file))


def write_code(file: str, code: bytes) -> None:
    """Whoever reads the file too early finds its checksum wrong, and waits for the lock."""
    with suppress(OSError):  # a full disk only costs a compilation
        (_writable_root(file) / file).write_bytes(seal(file, code))


@contextmanager
def locked(file: str) -> Iterator[None]:
    """So that of all the processes on a machine, one compiles and the others wait."""
    from filelock import FileLock  # a warm start does not need it

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # some network file systems cannot lock
            stack.enter_context(FileLock(_writable_root(file) / f"{file}.lock"))
        yield


def pack(codes: dict[str, bytes]) -> bytes:
    """The files with this code, as one bundle for other machines."""
    with zipfile.ZipFile(bundle := io.BytesIO(), "w") as archive:
        for file, code in sorted(codes.items()):
            archive.writestr(zipfile.ZipInfo(file), seal(file, code))
    return bundle.getvalue()


def adopt(bundle: bytes) -> bool:
    """Keep a bundle's files, if it is whole and was made for our CPU, Python and numba."""
    try:
        with zipfile.ZipFile(io.BytesIO(bundle)) as archive:
            codes = {file: unseal(file, archive.read(file)) for file in archive.namelist()}
    except Exception:  # zipfile has many ways to say that it is damaged
        return False
    for file, code in codes.items():
        if not code or str(Path(file).parent) != folder_for(own_target()):
            return False
        if not read_code(file):
            with locked(file):
                write_code(file, code)
    return True


def _read(root: Path, file: str) -> bytes | None:
    with suppress(OSError):
        return unseal(file, (root / file).read_bytes())
    return None


def _writable_root(file: str) -> Path:
    return cache_root(str(Path(file).parent))


def _digest(*things: object) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()[:24]
