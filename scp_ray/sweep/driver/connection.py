"""Starting a private Ray, or joining a cluster. Ray is imported only once its settings are made."""

import logging
import os
import secrets
import shutil
import signal
import site
import socket
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from scp_ray.errors import InputError
from scp_ray.quantities import format_bytes
from scp_ray.shipped import PACKAGES
from scp_ray.sweep.driver.cleanup import private_home
from scp_ray.sweep.machine import usable_cpus, usable_memory
from scp_solver.runtime.cache_folder import preferred_root

_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1",
}
_PROBE_SECONDS = 4
_LEAST_TEMPORARY_BYTES = 16 * 2**20
_HTTP2_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes([0, 0, 0, 4, 0, 0, 0, 0, 0])


@dataclass(frozen=True)
class Session:
    embedded: bool
    environment: dict[str, str] = field(default_factory=dict)  # for solvers


def cluster_address(address: str | None) -> str | None:
    """None stands for an embedded Ray. A program that has started Ray itself keeps that one."""
    if (ray := sys.modules.get("ray")) and ray.is_initialized():
        return address or "auto"
    address = address or os.environ.get("RAY_ADDRESS")
    return None if address in ("", "local") else address


def connect(address: str | None, jobs: int | None) -> AbstractContextManager[Session]:
    return _join(address) if address else _embed(jobs or usable_cpus())


@contextmanager
def _embed(cpus: int) -> Iterator[Session]:
    session = Session(embedded=True)
    with suppress(RuntimeError):  # a container's user may have no home
        session.environment["HOME"] = str(Path.home())
    with private_ray() as home, _own_ray():
        with environment({"HOME": home}):
            _init(
                address="local",
                num_cpus=cpus,
                num_gpus=0,
                include_dashboard=False,
                object_store_memory=80 * 2**20,  # graphs do not pass through it
                _memory=usable_memory(),
                # Ray opens this folder to everyone. The name is short for its sockets' sake.
                _temp_dir=f"{home}/r",
            )
        yield session


@contextmanager
def private_ray() -> Iterator[str]:
    """The settings for a Ray that stays on this machine, and the HOME to start it with.

    A default Ray listens on the routable interface and queries cloud metadata addresses. It leaves
    the queries out when HOME holds a cluster config.
    """
    with private_home() as home:
        _check_room(home)
        Path(home, "ray_bootstrap_config.yaml").write_text("{}")
        private = {
            **_QUIET,
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # means: loopback only
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": _token(),
            "RAY_worker_niceness": "0",
            "RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S": "0",
            "RAY_task_events_report_interval_ms": "0",  # no dashboard would show them
            "SPT_NOENV": "1",  # or Ray's process titles overwrite the HOME that `cleanup` looks for
            "SCP_RAY_CACHE_DIR": str(preferred_root()),
            "PYTHONUSERBASE": site.getuserbase(),
        }
        with environment(private), _loopback_only():
            yield home


@contextmanager
def _join(address: str) -> Iterator[Session]:
    if (ray := sys.modules.get("ray")) and ray.is_initialized():
        yield Session(embedded=False)
        return
    _probe(address)
    impatient = {**_QUIET, "RAY_NUM_REDIS_GET_RETRIES": "2"}
    with environment(impatient), _own_ray():
        with tempfile.TemporaryDirectory(prefix="scp-ray-") as staging:
            _check_room(staging)
            # Copied without bytecode, which would change the hash that Ray caches them by.
            bytecode = shutil.ignore_patterns("__pycache__")
            copies = [shutil.copytree(p, f"{staging}/{p.name}", ignore=bytecode) for p in PACKAGES]
            try:
                _init(address=address, runtime_env={"py_modules": copies})
            except Exception as error:
                raise _unreachable(address, " ".join(str(error).split())) from error
        yield Session(embedded=False)


def _check_room(folder: str) -> None:
    """On a full disk, Ray's processes fail in many ways, none of which names the cause."""
    if (free := shutil.disk_usage(folder).free) < _LEAST_TEMPORARY_BYTES:
        raise InputError(
            f"no space is left in the temporary folder {Path(folder).parent}: Ray needs "
            f"{format_bytes(_LEAST_TEMPORARY_BYTES)} there, and {format_bytes(free)} is free; "
            "TMPDIR can name another place"
        )


def _init(**options: Any) -> None:
    import ray

    in_main_thread = threading.current_thread() is threading.main_thread()
    on_terminate = signal.getsignal(signal.SIGTERM)
    try:
        ray.init(log_to_driver=False, logging_level=logging.ERROR, **options)
    except SystemExit:  # from the SIGTERM handler that Ray puts in place of ours
        if callable(on_terminate):
            on_terminate(signal.SIGTERM, None)
        raise
    finally:
        if in_main_thread and on_terminate is not None:
            signal.signal(signal.SIGTERM, on_terminate)


def _probe(address: str) -> None:
    """Ray takes minutes to give up on a wrong address."""
    if address == "auto" or address.startswith("ray://"):
        return
    try:
        parts = urlsplit(f"//{address}")
        host, port = parts.hostname, parts.port
    except ValueError:
        host = port = None
    if not host or not port:
        raise _unreachable(address, "give the head node's HOST:PORT (often port 6379), or `auto`")
    try:
        with socket.create_connection((host, port), _PROBE_SECONDS) as peer:
            if os.environ.get("RAY_USE_TLS", "0").lower() in ("0", "false"):
                peer.sendall(_HTTP2_GREETING)
                if peer.recv(4, socket.MSG_WAITALL)[3:] != b"\x04":  # gRPC opens with SETTINGS
                    raise _unreachable(address, "what listens there is not Ray's head node")
    except OSError as error:
        raise _unreachable(address, error.strerror or str(error)) from error


def _unreachable(address: str, cause: str) -> InputError:
    return InputError(f"cannot use the Ray cluster at {address}: {cause}")


@cache
def _token() -> str:
    """One per process, because Ray remembers the first that it reads."""
    return os.environ.get("RAY_AUTH_TOKEN") or secrets.token_hex(32)


@contextmanager
def _loopback_only() -> Iterator[None]:
    """Ray reads this setting at import, and the calling program may have imported it earlier."""
    from ray._private import ray_constants

    ray_constants.ENABLE_RAY_CLUSTER = False
    try:
        yield
    finally:
        ray_constants.ENABLE_RAY_CLUSTER = not ray_constants.IS_WINDOWS_OR_OSX


@contextmanager
def _own_ray() -> Iterator[None]:
    """Shut it down at the end. Until then, keep it from printing.

    Whatever `log_to_driver` says, Ray reports dead workers and nodes on stdout, among the results.
    """
    import ray
    from ray._private import worker

    worker._worker_logs_enabled = False
    try:
        yield
    finally:
        ray.shutdown()
        worker._worker_logs_enabled = True


@contextmanager
def environment(values: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
