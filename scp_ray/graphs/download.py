"""Downloads into the user's cache folder: locked, retried, checked, and whole or absent."""

import os
import re
import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from filelock import AcquireReturnProxy, FileLock, Timeout

from scp_ray.errors import InputError
from scp_ray.graphs import limits
from scp_ray.graphs.catalogue import BUILT_IN, Entry
from scp_ray.graphs.files import atomic_file, short_hash
from scp_ray.solver.jit import cache_root

if TYPE_CHECKING:
    import httpx

Checked = TypeVar("Checked")

CONNECT_SECONDS = 4.0
STALL_SECONDS = 10.0
BACK_OFF_SECONDS = (0.5, 1.0, 2.0)
_LONGEST_WAIT_SECONDS = 30.0
_SILENCES_OF_A_DEAD_HOST = 2
_PASSING_STATUSES = {408, 425, 429, 500, 502, 503, 504}
_FAILURES_OF_A_BROKEN_HOST = 3 * (len(BACK_OFF_SECONDS) + 1)  # three graphs' worth, in a row


class DownloadError(Exception):
    """One address gave no usable file."""


class _Passing(DownloadError):
    """A failure that another try may not meet."""

    def __init__(self, reason: str, *, silent: bool = False, wait: float = 0.0) -> None:
        super().__init__(reason)
        self.silent = silent
        self.wait = wait


def download_path(url: str) -> Path:
    name = re.sub(r"[^\w.-]", "_", _file_name(url), flags=re.ASCII).lstrip(".")[-100:]
    return cache_root() / "downloads" / short_hash(url) / (name or "graph")


def _file_name(url: str) -> str:
    return url.split("?")[0].rsplit("/", 1)[-1]


def _holds_many(url: str) -> bool:
    """RealWorld's first address is one archive of all its graphs."""
    return _file_name(url) == "realworld%20graphs.tar.gz"


class Downloader:
    """Remembers the hosts that are down, so that only the first graphs wait for them."""

    def __init__(self, mirror: str | None, progress: bool) -> None:
        self._mirror = (mirror or os.environ.get("SCP_RAY_MIRROR", "")).rstrip("/")
        if self._mirror and not self._mirror.lower().startswith(("http://", "https://")):
            raise InputError(f"the mirror must start with http:// or https://: {self._mirror!r}")
        self._progress = progress
        self._cancelled = threading.Event()
        self._failures_in_a_row: dict[str, list[_Passing]] = {}

    def addresses(self, entry: Entry) -> list[str]:
        """The graph's own file comes before an archive of many, which takes far longer."""
        return sorted(filter(None, (entry.url, entry.alt_url)), key=_holds_many)

    def cancel(self) -> None:
        self._cancelled.set()

    def fetch(self, entry: Entry, url: str, check: Callable[[Path], Checked]) -> Checked:
        """Download the file, unless another run just has, and keep it if `check` accepts it."""
        path = download_path(url)
        if self._mirror and entry.benchmark in BUILT_IN:
            url = f"{self._mirror}/{_file_name(url)}"
        path.parent.parent.mkdir(parents=True, exist_ok=True)
        with self._acquire(FileLock(path.parent.with_suffix(".lock"))):
            if path.exists():
                with suppress(InputError):
                    return check(path)
            if not (path.exists() and _holds_many(url) and _is_gzip(path)):
                shutil.rmtree(path.parent, ignore_errors=True)  # also a killed run's part
                path.parent.mkdir()
                self._download(url, path)
            try:
                return check(path)
            except InputError as error:
                if not (_holds_many(url) and _is_gzip(path)):  # else it may serve other graphs
                    path.unlink()
                raise DownloadError(str(error).replace(str(path), _shown(url))) from error

    def _acquire(self, lock: FileLock) -> AcquireReturnProxy:
        while not self._cancelled.is_set():
            with suppress(Timeout):
                return lock.acquire(timeout=0.5)
        raise DownloadError("the download was cancelled")

    def _download(self, url: str, path: Path) -> None:
        failures = self._failures_in_a_row.setdefault(url.split("/")[2], [])
        for pause in (*BACK_OFF_SECONDS, None):
            if _is_down(failures):
                raise DownloadError(f"{_shown(url)}: gave up on this host ({failures[-1]})")
            try:
                self._transfer(url, path)
            except _Passing as failure:
                failures.append(failure)
                if pause is None or _is_down(failures):
                    raise DownloadError(f"{_shown(url)}: {failure}") from failure
                self._cancelled.wait(max(pause, failure.wait))
            else:
                failures.clear()
                return

    def _transfer(self, url: str, path: Path) -> None:
        import httpx

        self._stop_if_cancelled()
        timeout = httpx.Timeout(STALL_SECONDS, connect=CONNECT_SECONDS)
        headers = {"User-Agent": "scp-ray", "Accept-Encoding": "identity"}
        try:
            with httpx.stream(
                "GET", url, headers=headers, timeout=timeout, follow_redirects=True
            ) as response:
                _check_status(response, url)
                self._save(response, url, path)
        except (httpx.TimeoutException, httpx.ConnectError, httpx.ProxyError) as error:
            raise _Passing(f"no answer: {error}", silent=True) from error
        except httpx.TransportError as error:
            raise _Passing(f"the connection broke: {error}") from error
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise DownloadError(f"{_shown(url)}: {error}") from error

    def _save(self, response: "httpx.Response", url: str, path: Path) -> None:
        from tqdm import tqdm

        length = response.headers.get("Content-Length", "")
        bar = tqdm(
            desc=path.name,
            total=int(length) if length.isdecimal() else None,
            unit="B",
            unit_scale=True,
            leave=False,
            disable=None if self._progress else True,
        )
        with bar, atomic_file(path) as file:
            # Raw bytes: should the server compress them anyway, the reader unpacks them in bounds.
            for block in response.iter_raw():
                self._stop_if_cancelled()
                file.write(block)
                bar.update(len(block))
                if file.tell() > limits.MAX_BYTES:
                    raise DownloadError(f"{_shown(url)}: more than {limits.MAX_BYTES:,} bytes")

    def _stop_if_cancelled(self) -> None:
        if self._cancelled.is_set():
            raise DownloadError("the download was cancelled")


def _check_status(response: "httpx.Response", url: str) -> None:
    status = f"HTTP {response.status_code} {response.reason_phrase}"
    if response.status_code in _PASSING_STATUSES:
        asked = response.headers.get("Retry-After", "")
        raise _Passing(
            status, wait=min(int(asked), _LONGEST_WAIT_SECONDS) if asked.isdecimal() else 0
        )
    if response.status_code != 200:
        raise DownloadError(f"{_shown(url)}: {status}")


def _is_down(failures: list[_Passing]) -> bool:
    silences = sum(failure.silent for failure in failures)
    return silences >= _SILENCES_OF_A_DEAD_HOST or len(failures) >= _FAILURES_OF_A_BROKEN_HOST


def _is_gzip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def _shown(url: str) -> str:
    """Messages end up in records, which get published: leave out a password."""
    return re.sub(r"//[^/]*@", "//", url, count=1)
