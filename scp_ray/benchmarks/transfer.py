"""One address to one file over HTTP. requests brings proxies, redirects and retries."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from scp_ray.addresses import without_credentials
from scp_ray.files import atomic_file
from scp_ray.graphs.read import limits

if TYPE_CHECKING:
    from requests import Response

CONNECT_SECONDS = 4.0
STALL_SECONDS = 10.0
BACK_OFF_SECONDS = 0.5
TRICKLE_SECONDS = 40.0
_TRICKLE_BYTES_PER_SECOND = 1024
_RETRIES = 3
_STRIKES = 3  # downloads in a row that a host may fail; a silent one gets no second chance
_DOWN_SECONDS = 300.0


class DownloadError(Exception):
    """One address gave no usable file."""


class _HostFailure(DownloadError):
    def __init__(self, reason: str, strikes: int) -> None:
        super().__init__(reason)
        self.strikes, self.time = strikes, time.monotonic()


class Transfers:
    """Only the first graphs wait for a host that is down; the others fail at once."""

    def __init__(self) -> None:
        self.cancelled = threading.Event()
        self._failures: dict[str, list[_HostFailure]] = {}

    def download(self, url: str, path: Path) -> str | None:
        """Write the file atomically; returns a reason to doubt that it is whole, if any."""
        shown = without_credentials(url)
        failures = self._failures.setdefault(shown.split("/")[2], [])
        recent = [each for each in failures if time.monotonic() - each.time < _DOWN_SECONDS]
        if sum(each.strikes for each in recent) >= _STRIKES:
            raise DownloadError(f"{shown}: gave up on this host ({recent[-1]})")
        try:
            with atomic_file(path) as file:
                doubt = _doubt(self._receive(url, file, path.name))
        except DownloadError as error:
            if isinstance(error, _HostFailure):
                failures.append(error)
            raise DownloadError(f"{shown}: {error}") from None  # the causes quote the address
        failures.clear()
        return doubt

    def _receive(self, url: str, file: BinaryIO, name: str) -> "Response":
        """After a break, ask for the rest. Returns the reply that the file began with."""
        from tqdm import tqdm
        from urllib3.exceptions import HTTPError

        first: Response | None = None
        furthest = fruitless = breaks = 0
        with tqdm(desc=name, unit="B", unit_scale=True, leave=False, disable=None) as bar:
            while fruitless <= _RETRIES:
                rest = _asking_for_the_rest(first, file.tell()) if first else {}
                with _reply(url, rest, STALL_SECONDS * min(2**breaks, 6)) as reply:
                    if not (first and _continues(reply, first, file.tell())):
                        file.truncate(file.seek(0))
                        first = reply if reply.status_code == 200 else None
                        bar.reset(reply.raw.length_remaining)
                    try:
                        if first:
                            for block in self._blocks(reply):
                                bar.update(file.write(block))
                                if file.tell() > limits.MAX_BYTES:
                                    raise DownloadError(f"more than {limits.MAX_BYTES:,} bytes")
                            return first
                    except HTTPError:
                        breaks += 1
                fruitless = 1 if file.tell() > furthest else fruitless + 1
                furthest = max(furthest, file.tell())
                self.cancelled.wait(BACK_OFF_SECONDS * fruitless)
        raise _HostFailure("the connection broke", 0 if furthest else 1)

    def _blocks(self, reply: "Response") -> Iterator[bytes]:
        """Raw bytes: should the server compress them anyway, the reader unpacks them."""
        since, gained = time.monotonic(), 0
        while not self.cancelled.is_set():
            if not (block := reply.raw.read1(1 << 18, decode_content=False)):
                return
            if (seconds := time.monotonic() - since) >= TRICKLE_SECONDS:
                if gained + len(block) < _TRICKLE_BYTES_PER_SECOND * seconds:
                    raise DownloadError(f"too slow: {gained:,} bytes in {seconds:.0f} s")
                since, gained = time.monotonic(), 0
            gained += len(block)
            yield block
        raise DownloadError("the download was cancelled")


@contextmanager
def _reply(url: str, headers: dict[str, str], patience: float) -> Iterator["Response"]:
    import requests
    from requests.adapters import HTTPAdapter
    from urllib3 import Retry

    busy = (408, 425, 429, 500, 502, 503, 504)
    retry = Retry(_RETRIES, connect=1, read=1, other=0, status_forcelist=busy).new(
        backoff_factor=BACK_OFF_SECONDS, retry_after_max=30, raise_on_status=False
    )
    with requests.Session() as session:
        for scheme in ("http://", "https://"):
            session.mount(scheme, HTTPAdapter(max_retries=retry))
        try:
            reply = session.get(
                url,
                headers={"User-Agent": "scp-ray", "Accept-Encoding": "identity", **headers},
                stream=True,
                timeout=(CONNECT_SECONDS, patience),
                verify=os.environ.get("SSL_CERT_FILE") or os.environ.get("SSL_CERT_DIR") or True,
            )
        except requests.exceptions.InvalidHeader as error:
            raise _HostFailure("the server's reply is malformed", 1) from error
        except ValueError as error:
            proxies = "HTTP_PROXY, HTTPS_PROXY or ALL_PROXY"
            raise DownloadError(f"the address is not valid, or that in {proxies}") from error
        except requests.RequestException as error:
            cause = _root_cause(error)  # the others quote the address
            is_alive = isinstance(cause, ConnectionResetError | requests.TooManyRedirects)
            reason = f"no answer: {str(cause).partition(' with url:')[0]}"
            raise _HostFailure(reason, 1 if is_alive else _STRIKES) from error
        except OSError as error:
            raise DownloadError(f"{error} (from SSL_CERT_FILE or SSL_CERT_DIR)") from error
        with reply:
            status = f"HTTP {reply.status_code} {reply.reason}"
            if reply.status_code in busy:
                raise _HostFailure(status, 1)
            if reply.status_code not in (200, 206, 416):
                raise DownloadError(status)
            yield reply


def _root_cause(error: BaseException) -> BaseException:
    inner = error.__cause__ or error.__context__
    return _root_cause(inner) if inner else error


def _version(reply: "Response") -> str | None:
    tag = reply.headers.get("ETag", "W/")  # If-Range takes no weak tag
    return reply.headers.get("Last-Modified") if tag.startswith("W/") else tag


def _asking_for_the_rest(first: "Response", start: int) -> dict[str, str]:
    version = _version(first)
    return {"Range": f"bytes={start}-", "If-Range": version} if version and start else {}


def _continues(reply: "Response", first: "Response", start: int) -> bool:
    """Whether this is all the rest of the same version of the file."""
    length = first.headers.get("Content-Length", "")
    return (
        reply.status_code == 206
        and length.isdecimal()
        and reply.headers.get("Content-Range") == f"bytes {start}-{int(length) - 1}/{length}"
        and reply.raw.length_remaining == int(length) - start
        and _version(reply) in (None, _version(first))
    )


def _doubt(reply: "Response") -> str | None:
    if "html" in reply.headers.get("Content-Type", "").lower():
        return "the server calls it a web page"
    if reply.raw.length_remaining is None and not reply.raw.chunked:
        return "the server did not say how long it is"
    return None
