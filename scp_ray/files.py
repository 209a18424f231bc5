"""Files that appear whole or not at all, their locks and their checksums."""

import errno
import glob
import hashlib
import os
import secrets
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from scp_ray.errors import InputError

_BLOCK_BYTES = 1 << 18  # stays in the processor's cache between reading and hashing
_CANNOT_LOCK = {errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL}


@contextmanager
def atomic_file(path: Path, drafts: Path | None = None) -> Iterator[BinaryIO]:
    """Write a draft that takes the place of `path` only once all of it is on disk.

    The draft lies beside `path`, or under 32 hex digits in `drafts`, on the same file system.
    """
    token = secrets.token_hex(16)
    draft = drafts / token if drafts else path.with_name(f".{path.name[:100]}.{token}.part")
    try:
        with draft.open("x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)


@contextmanager
def tidy_atomic_file(path: Path) -> Iterator[BinaryIO]:
    """`atomic_file` in a user's folder: it first removes the drafts that killed runs left there.

    A live draft is locked. Where the file system cannot lock, none is removed.
    """
    from filelock import lock_descriptor

    for draft in _drafts_of(path):
        with suppress(OSError), draft.open("r+b") as other:
            if lock_descriptor(other.fileno(), blocking=False):
                draft.unlink()
    with atomic_file(path) as file:
        with suppress(OSError):
            lock_descriptor(file.fileno(), blocking=False)
        yield file


def _drafts_of(path: Path) -> Iterator[Path]:
    return path.parent.glob(f".{glob.escape(path.name[:100])}.{'[0-9a-f]' * 32}.part")


def sync_folder(path: Path) -> None:
    """Make the names in a folder survive a power cut, where the file system can."""
    with suppress(OSError), ExitStack() as stack:
        descriptor = os.open(path, os.O_RDONLY)
        stack.callback(os.close, descriptor)
        os.fsync(descriptor)


@contextmanager
def locked(
    lock_file: Path,
    seconds: float = -1,
    gives_up: Callable[[], bool] | None = None,
    content: bytes = b"",
) -> Iterator[bool]:
    """Hold a lock, which the kernel releases if this process dies.

    Raises TimeoutError if another has it for longer than `seconds`, or until `gives_up` is true.
    Yields False, and holds nothing, on the cluster file systems that cannot lock.
    """
    from filelock import FileLock  # most calls of `solve` need none

    def fill(descriptor: int) -> None:  # SMB refuses writes through any other descriptor
        os.ftruncate(descriptor, os.write(descriptor, content))

    lock = FileLock(
        lock_file, thread_local=False, fallback_to_soft=False, on_acquired=fill if content else None
    )
    try:
        lock.acquire(seconds, cancel_check=gives_up)
    except OSError as error:
        if error.errno not in _CANNOT_LOCK:
            raise
    try:
        yield lock.is_locked
    finally:
        lock.release()


@contextmanager
def exclusive(path: Path) -> Iterator[None]:
    """Keep others from a user's file, which need not exist. Raises InputError if one has it."""
    lock_file = _lock_file(path.resolve())
    with ExitStack() as stack:
        try:
            lock_file.parent.stat()  # or filelock would make a misspelt folder
            stack.enter_context(locked(lock_file, 0))
        except TimeoutError:
            raise InputError(f"{path} is in use; wait for that search, or name another") from None
        except OSError:  # a folder that takes no lock takes no new content either
            pass
        else:
            stack.callback(_remove_lock_file, lock_file)
        yield


def _remove_lock_file(lock_file: Path) -> None:
    """Safe while it is held: filelock does not count a lock on a file that has been removed."""
    with suppress(OSError):
        lock_file.unlink()


@contextmanager
def sole_writer(path: Path, gives_up: Callable[[], bool] | None = None) -> Iterator[None]:
    """Wait for whoever else is making `path`, and remove the drafts that killed runs left of it.

    Without locks this does neither, and as writes are atomic, the work is merely done twice.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    with locked(_lock_file(path), gives_up=gives_up) as is_alone:
        for draft in _drafts_of(path) if is_alone else ():
            draft.unlink(missing_ok=True)
        yield


def _lock_file(path: Path) -> Path:
    name = path.name if len(os.fsencode(path.name)) < 240 else short_hash(path.name)
    return path.with_name(f".{name}.lock")


def checksum(file: BinaryIO, size: int) -> bytes:
    """The XXH3-128 of a file's first `size` bytes, as 32 hex digits."""
    import xxhash

    digest = xxhash.xxh3_128()
    file.seek(0)
    while size > 0 and (block := file.read(min(size, _BLOCK_BYTES))):
        digest.update(block)
        size -= len(block)
    return digest.hexdigest().encode()


def seal(path: Path) -> None:
    """Store a file's checksum beside it."""
    with path.open("rb") as file, atomic_file(_seal_path(path)) as stored:
        stored.write(checksum(file, path.stat().st_size))


def is_sealed(path: Path) -> bool:
    return _seal_path(path).exists()


def is_intact(path: Path) -> bool:
    """Whether the file is there, sealed, and as it was then."""
    try:
        with path.open("rb") as file:
            return checksum(file, path.stat().st_size) == _seal_path(path).read_bytes()
    except FileNotFoundError:
        return False


def discard(path: Path) -> None:
    """Remove a file and its seal."""
    path.unlink(missing_ok=True)
    _seal_path(path).unlink(missing_ok=True)


def keep(path: Path, write: Callable[[Path], object]) -> Path:
    """`path`, which the atomic `write` makes unless it is there and intact. Others wait for it."""
    if not is_intact(path):
        with sole_writer(path):
            if not is_intact(path):
                write(path)
                seal(path)
    return path


def _seal_path(path: Path) -> Path:
    return path.with_name(f".{path.name}.xxh3")


def short_hash(*parts: object) -> str:
    """A file name that stands for these values."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:20]
