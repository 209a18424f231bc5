"""One writer per OUT. A dead writer's claim never needs removing by hand."""

import copy
import fcntl
import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from scp_ray.errors import InputError
from scp_ray.files import locked
from scp_ray.messages import note, warn
from scp_ray.results.folder import Folder, LocalFolder, StorageError

LEASES = "leases"
RENEW_SECONDS = 3.0
LEASE_SECONDS = 30.0
_LOCK = "lock"
_GLANCE_SECONDS = 0.2  # `writer_of` holds the lock while it looks

StillHeld = Callable[[], None]  # raises StorageError once another writer has taken over


def exclusive(folder: Folder) -> AbstractContextManager[StillHeld]:
    return _file_lock(folder) if isinstance(folder, LocalFolder) else _lease(folder)


def writer_of(folder: Folder) -> dict[str, Any] | None:
    """The host and process id of the live command that is writing to `folder`, if there is one."""
    if isinstance(folder, LocalFolder):
        with suppress(OSError), (folder.path / _LOCK).open("rb") as file:
            try:  # filelock has no shared lock, nor one for a reader who may not write
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                return _holder(file.read())
    for name in folder.names(LEASES):
        holder = _holder(folder.read(name) or b"")
        age = time.time() - holder.get("renewed_ns", 0) / 1e9
        if age < LEASE_SECONDS and not _known_dead(holder):
            return holder
    return None


@contextmanager
def _file_lock(folder: LocalFolder) -> Iterator[StillHeld]:
    with folder.held() as still_there, ExitStack() as stack:
        with folder.explaining("write to"):
            try:
                lock = locked(folder.path / _LOCK, _GLANCE_SECONDS, content=_claim())
                is_locked = stack.enter_context(lock)
            except TimeoutError:
                raise _in_use(folder, folder.read(_LOCK) or b"") from None
        still_leased = None if is_locked else stack.enter_context(_lease(folder))

        def still_held() -> None:
            still_there()
            if still_leased:
                still_leased()

        yield still_held


@contextmanager
def _lease(folder: Folder) -> Iterator[StillHeld]:
    """Write a lease, then look for others: of two contenders, at least one sees the other."""
    name = f"{LEASES}/{uuid.uuid4().hex}.json"
    released, lost = threading.Event(), threading.Event()
    # A renewal that waited out an outage could bring back a lease that was taken over meanwhile.
    impatient = copy.copy(folder)
    impatient.patience = 0

    def renew() -> None:
        while not released.wait(RENEW_SECONDS):
            with suppress(StorageError):  # the next renewal may get through
                if impatient.read(name) is None:
                    lost.set()
                    return
                impatient.write(name, _claim())

    def still_held() -> None:
        if lost.is_set():
            raise StorageError(f"another sweep took over {folder.location} while this one stalled")

    folder.write(name, _claim())
    renewer = threading.Thread(target=renew, daemon=True)
    renewer.start()
    try:
        for other in folder.names(LEASES):
            if other != name:
                _remove_if_stale(folder, other)
        yield still_held
    finally:
        released.set()
        renewer.join(LEASE_SECONDS)
        try:
            impatient.delete(name)
        except StorageError as error:
            warn(f"{error}; the lease will expire by itself")


def _remove_if_stale(folder: Folder, name: str) -> None:
    """Remove a lease that nobody renews. It is watched for a change, as clocks may disagree."""
    seen = folder.read(name)
    if seen is not None and not _known_dead(_holder(seen)):
        note(f"Checking for up to {LEASE_SECONDS:.0f} s whether another sweep is still running")
        expiry = time.monotonic() + LEASE_SECONDS
        while time.monotonic() < expiry and (latest := folder.read(name)) is not None:
            if latest != seen:
                raise _in_use(folder, latest)
            time.sleep(0.5)
    folder.delete(name)


def _claim() -> bytes:
    holder = {"host": socket.gethostname(), "pid": os.getpid(), "pid_space": _pid_space()}
    return json.dumps({**holder, "renewed_ns": time.time_ns()}).encode()


def _holder(claim: bytes) -> dict[str, Any]:
    try:
        return dict(json.loads(claim))
    except (ValueError, TypeError):
        return {}


def _known_dead(holder: dict[str, Any]) -> bool:
    if _pid_space() is None or holder.get("pid_space") != _pid_space():
        return False
    try:
        return psutil.Process(holder["pid"]).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def _pid_space() -> str | None:
    """Equal for two processes only if a process id means the same to both."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return None


def _in_use(folder: Folder, claim: bytes) -> InputError:
    holder = _holder(claim)
    who = f" (process {holder.get('pid')} on {holder.get('host')})" if holder else ""
    return InputError(
        f"another sweep{who} is running in {folder.location}; wait for it, or use another --out"
    )
