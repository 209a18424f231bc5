"""The files of compiled kernels: in the package, if it came from a wheel, and in the cache.

A file's name digests all that its code depends on: the CPU, Python, numba, llvmlite, the arguments'
types and every source file that the kernel can reach. (numba's own cache misses edits to a callee.)
Its checksum covers the name too, so code that is damaged, or meant for another use, is never run.
"""

import hashlib
import os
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
from scp_solver.runtime.target import Target

COMPILER = "scp_solver.runtime.compiler"
PACKAGE = Path(__file__).parents[1]
DEBUGGING = ("NUMBA_BOUNDSCHECK", "NUMBA_DEBUGINFO", "NUMBA_OPT")
"""The variables of numba that reach the compiler, beside those that name the CPU."""


class Variant(NamedTuple):
    """An entry, for arguments of certain kinds (see `jit.kind_of`), on one CPU."""

    module: str
    name: str
    kinds: tuple[Any, ...]
    target: Target

    @property
    def file(self) -> str:
        # A kernel also runs code from the module of an argument's class: see `rules_of`.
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
    for root in _roots(file):
        with suppress(OSError):
            if code := unseal(file, (root / file).read_bytes()):
                return code
    return None


def write_code(file: str, code: bytes) -> None:
    """Whoever reads the file too early finds its checksum wrong, and waits for the lock."""
    with suppress(OSError):  # a full disk only costs a compilation
        _writable(file).write_bytes(seal(file, code))


@contextmanager
def locked(file: str) -> Iterator[None]:
    """So that of all the processes on a machine, one compiles and the others wait."""
    from filelock import FileLock  # a warm start does not need it

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # some network file systems cannot lock
            stack.enter_context(FileLock(_writable(file).with_suffix(".lock")))
        yield


def _roots(file: str) -> Iterator[Path]:
    yield PACKAGE
    yield preferred_root()
    yield cache_root(str(Path(file).parent))


def _writable(file: str) -> Path:
    return cache_root(str(Path(file).parent)) / file


def _digest(*things: object) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()[:24]
