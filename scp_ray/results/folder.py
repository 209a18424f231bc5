"""An OUT folder on a local disk or in an object store, with writes that are whole or absent."""

import os
import re
import secrets
import shutil
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import BinaryIO, TypeVar, cast

from scp_ray.addresses import without_credentials
from scp_ray.errors import InputError
from scp_ray.files import atomic_file, sync_folder
from scp_ray.messages import note
from scp_ray.quantities import typed_path

STAGING = "staging"
OUTAGE_SECONDS = 1800.0  # how long an object store may fail before a command gives up
_LONGEST_PAUSE = 15.0
_PIECE_BYTES = 8 * 2**20
# pyarrow tells the errors of S3 apart only in its messages.
_OVERLOADED = re.compile(
    r"HTTP status (5\d\d|408|429)|SLOW_DOWN|SERVICE_UNAVAILABLE|INTERNAL_FAILURE|THROTTLING"
    r"|REQUEST_TIMEOUT|InternalError|SlowDown|ServiceUnavailable"
)
_Value = TypeVar("_Value")

Content = bytes | Callable[[], Iterable[bytes]]  # a large file's pieces, anew for each attempt


class StorageError(InputError):
    """OUT cannot be read or written."""


class Folder(ABC):
    """Files are named by their path under OUT, such as `records/x.parquet`."""

    def __init__(self, location: str) -> None:
        self.address = self.location = location  # the second is for messages: no credentials
        self.patience = OUTAGE_SECONDS

    def names(self, subfolder: str) -> list[str]:
        listed = self._perform("read", lambda: self._list(subfolder))
        return sorted(f"{subfolder}/{name}" for name in listed)

    def read(self, name: str) -> bytes | None:
        """The file's bytes, or None if it is gone: a live sweep merges and deletes files."""
        return self._perform("read", lambda: _unless_gone(self._read, name))

    def open(self, name: str) -> BinaryIO | None:
        """For a file that may not fit in memory. It is seekable."""
        return self._perform("read", lambda: _unless_gone(self._open, name))

    def copy_to(self, target: "Folder", name: str) -> None:
        """Unless it is gone."""
        if file := self.open(name):
            with file:
                target.replace(name, partial(_pieces_from_start, file))

    def write(self, name: str, data: Content) -> None:
        """Durable on return. No reader ever sees a part of the file."""
        self._perform("write to", lambda: self._write(name, data))

    def replace(self, name: str, data: Content) -> None:
        """As `write`, and an interruption leaves the old content or the new."""
        self.write(name, data)

    def delete(self, name: str) -> None:
        self._perform("write to", lambda: _unless_gone(self._delete, name))

    @contextmanager
    def explaining(self, action: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = error.strerror or str(error)
            raise StorageError(f"cannot {action} {self.location}: {cause}") from error

    def _perform(self, action: str, operation: Callable[[], _Value]) -> _Value:
        with self.explaining(action):
            return operation()

    def _read(self, name: str) -> bytes:
        with self._open(name) as file:
            return file.read()

    @abstractmethod
    def _list(self, subfolder: str) -> list[str]: ...

    @abstractmethod
    def _open(self, name: str) -> BinaryIO: ...

    @abstractmethod
    def _write(self, name: str, data: Content) -> None: ...

    @abstractmethod
    def _delete(self, name: str) -> None: ...


class LocalFolder(Folder):
    def __init__(self, location: str) -> None:
        super().__init__(location)
        self.path = typed_path(location.removeprefix("file://")).absolute()
        self._is_held = False

    @contextmanager
    def held(self) -> Iterator[Callable[[], None]]:
        """Stay with this very folder, whatever it is renamed to, and never make a second one.

        The function that this yields raises StorageError once the folder is lost. Only Linux can
        follow a renamed folder; elsewhere that counts as lost.
        """
        with self.explaining("write to"):
            self.path.mkdir(parents=True, exist_ok=True)
            descriptor = os.open(self.path, os.O_RDONLY)
        named, link = self.path, Path(f"/proc/self/fd/{descriptor}")

        def is_at(path: Path) -> bool:
            with suppress(OSError):
                return os.path.samestat(path.stat(), os.fstat(descriptor))
            return False

        def check() -> None:
            nonlocal named
            if is_at(named):
                return
            if self.path != link or not is_at(link.resolve()):
                raise StorageError(f"{self.location} was removed or moved away during the sweep")
            named = link.resolve()
            note(f"{self.location} was renamed; its records go on in {named}")
            self.address = self.location = str(named)

        self.path, self._is_held = link if is_at(link) else named, True
        try:
            yield check
        finally:
            self.path, self._is_held = named, False
            os.close(descriptor)

    def _list(self, subfolder: str) -> list[str]:
        try:
            with os.scandir(self.path / subfolder) as entries:
                return [entry.name for entry in entries if entry.is_file()]
        except FileNotFoundError:
            return []

    def _open(self, name: str) -> BinaryIO:
        return (self.path / name).open("rb")

    def _write(self, name: str, data: Content) -> None:
        # No file name is ignored by every Parquet reader, so unfinished files lie elsewhere.
        drafts, target = self.path / STAGING, self.path / name
        for parent in (drafts, target.parent):
            if not parent.is_dir():
                parent.mkdir(parents=not self._is_held, exist_ok=True)
                sync_folder(self.path)
        with atomic_file(target, drafts) as file:
            file.writelines(_pieces_of(data))

    def _delete(self, name: str) -> None:
        (self.path / name).unlink()


class RemoteFolder(Folder):
    """An object store such as S3, reached through pyarrow's file systems."""

    def __init__(self, location: str) -> None:
        import pyarrow.fs

        super().__init__(location)
        self.location = without_credentials(location)
        try:
            self._system, root = pyarrow.fs.FileSystem.from_uri(location)
        except (OSError, ValueError, NotImplementedError) as error:
            cause = str(error).replace(location, self.location)
            raise StorageError(f"cannot open {self.location}: {cause}") from None  # it is quoted
        self._root = root.rstrip("/")
        self._has_answered = False

    def replace(self, name: str, data: Content) -> None:
        # An upload that Ctrl-C cuts short is published as it is, but a copy is all or nothing.
        draft = f"{STAGING}/{secrets.token_hex(16)}"
        self.write(draft, data)
        source, target = f"{self._root}/{draft}", f"{self._root}/{name}"
        self._perform("write to", lambda: self._system.copy_file(source, target))
        self.delete(draft)

    def _perform(self, action: str, operation: Callable[[], _Value]) -> _Value:
        """Repeat it for as long as its failure looks temporary."""
        started, told = time.monotonic(), False
        with self.explaining(action):
            while True:
                try:
                    return operation()
                except OSError as error:
                    waited = time.monotonic() - started
                    if waited >= self.patience or not self._is_temporary(error):
                        raise
                    if not told:
                        limit = f"trying again for up to {self.patience / 60:g} minutes"
                        note(f"Cannot {action} {self.location} just now, {limit}: {error}")
                    told = True
                    time.sleep(min(waited / 4 + 0.1, _LONGEST_PAUSE))

    def _is_temporary(self, error: OSError) -> bool:
        """An address that has never answered is more likely wrong than down."""
        is_cut_off = self._has_answered and "NETWORK_CONNECTION" in str(error)
        return is_cut_off or bool(_OVERLOADED.search(str(error)))

    def _list(self, subfolder: str) -> list[str]:
        from pyarrow.fs import FileSelector

        selector = FileSelector(f"{self._root}/{subfolder}", allow_not_found=True)
        listed = self._system.get_file_info(selector)
        self._has_answered = True
        return [info.base_name for info in listed if info.is_file]

    def _open(self, name: str) -> BinaryIO:
        """A copy of one version of the object.

        pyarrow asks for the size first. If the object is then replaced or deleted, it fails, or
        silently cuts the new content to the old size. So the version is asked for again afterwards.
        """
        opened = partial(self._system.open_input_stream, f"{self._root}/{name}", compression=None)
        while True:
            copy, failure = SpooledTemporaryFile(_PIECE_BYTES), None  # noqa: SIM115
            with opened() as before:
                try:
                    shutil.copyfileobj(before, copy, _PIECE_BYTES)
                except OSError as error:
                    failure = error
                with opened() as after:
                    if before.metadata().get("ETag") != after.metadata().get("ETag"):
                        continue
            if failure:
                raise failure
            copy.seek(0)
            return cast(BinaryIO, copy)

    def _write(self, name: str, data: Content) -> None:
        # An exception publishes what was written so far, so only `replace` is safe for pieces.
        with self._system.open_output_stream(f"{self._root}/{name}", compression=None) as stream:
            for piece in _pieces_of(data):
                stream.write(piece)

    def _delete(self, name: str) -> None:
        self._system.delete_file(f"{self._root}/{name}")


def open_folder(out: str | os.PathLike[str]) -> Folder:
    """Nothing is created until something is written."""
    location = os.fspath(out)
    if not location:
        raise InputError("the name of the results folder is empty")
    is_local = "://" not in location or location.startswith("file://")
    return LocalFolder(location) if is_local else RemoteFolder(location)


def _pieces_of(data: Content) -> Iterable[bytes]:
    return data() if callable(data) else [data]


def _pieces_from_start(file: BinaryIO) -> Iterable[bytes]:
    file.seek(0)
    return iter(lambda: file.read(_PIECE_BYTES), b"")


def _unless_gone(operation: Callable[[str], _Value], name: str) -> _Value | None:
    with suppress(FileNotFoundError):
        return operation(name)
    return None
