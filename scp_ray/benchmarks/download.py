"""Downloads into the user's cache folder: locked against other runs, and kept only if right."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from scp_ray.addresses import HIDDEN, without_credentials
from scp_ray.benchmarks.catalogue import BUILT_IN, Entry
from scp_ray.benchmarks.transfer import DownloadError, Transfers
from scp_ray.errors import InputError
from scp_ray.files import discard, is_intact, is_sealed, seal, short_hash, sole_writer
from scp_solver.runtime.cache_folder import cache_root

Checked = TypeVar("Checked")

_ARCHIVE_OF_MANY = "realworld%20graphs.tar.gz"


def addresses(entry: Entry) -> list[str]:
    """A graph's own file comes before the archive of all RealWorld, which takes far longer."""
    urls = filter(None, (entry.url, entry.alt_url))
    return sorted(urls, key=lambda url: _file_name(url) == _ARCHIVE_OF_MANY)


def download_path(entry: Entry, url: str) -> Path:
    """The same with and without credentials, which a stored plan lacks."""
    url = without_credentials(url)
    # A token may be all that tells two graphs' addresses apart.
    identity = (url, entry.benchmark, entry.name) if HIDDEN in url else (url,)
    name = re.sub(r"[^\w.-]", "_", _file_name(url), flags=re.ASCII).lstrip(".")[-100:]
    return cache_root() / "downloads" / short_hash(*identity) / (name or "graph")


def _file_name(url: str) -> str:
    return url.split("?")[0].rsplit("/", 1)[-1]


class Downloader:
    def __init__(self, mirror: str | None) -> None:
        usual = os.environ.get("SCP_RAY_MIRROR", "")  # it has the credentials that a plan lacks
        self._mirror = mirror if mirror and mirror != without_credentials(usual) else usual
        if self._mirror and not self._mirror.lower().startswith(("http://", "https://")):
            shown = without_credentials(self._mirror)
            raise InputError(f"the mirror must start with http:// or https://: {shown!r}")
        self._transfers = Transfers()

    def sources(self, entry: Entry) -> list[tuple[str, Path]]:
        """The addresses to try in turn, each with the place where its file is kept."""
        own = [(url, download_path(entry, url)) for url in addresses(entry)]
        if not self._mirror or entry.benchmark not in BUILT_IN:
            return own
        folder, mark, query = self._mirror.partition("?")
        folder = folder.rstrip("/")
        return [(f"{folder}/{_file_name(url)}{mark}{query}", path) for url, path in own] + own

    def cancel(self) -> None:
        self._transfers.cancelled.set()

    def fetch(self, url: str, path: Path, check: Callable[..., Checked]) -> Checked:
        """Download the file, unless another run just has, and keep it if `check` accepts it.

        `check` takes the path, and a reason to doubt the transfer if there is one.
        """
        with sole_writer(path, self._transfers.cancelled.is_set):
            if path.exists():
                with suppress(InputError):
                    return check(path)
            doubt = None
            if not _is_shared_archive(url, path):
                discard(path)
                doubt = self._transfers.download(url, path)
                if doubt is None:
                    seal(path)
            try:
                if path.suffix == ".zip" and not _starts_with(path, b"PK"):
                    raise InputError(f"{path}: not a zip archive; perhaps a web page")
                checked = check(path, doubt) if doubt else check(path)
            except InputError as error:
                if not _is_shared_archive(url, path):
                    discard(path)
                reason = str(error).replace(str(path), without_credentials(url))
                raise DownloadError(reason) from error
            if not is_sealed(path):
                seal(path)
            return checked


def _is_shared_archive(url: str, path: Path) -> bool:
    """RealWorld's archive holds all its graphs, so it is kept even if one of them is wrong."""
    if _file_name(url) != _ARCHIVE_OF_MANY or not path.exists():
        return False
    return _starts_with(path, b"\x1f\x8b") and is_intact(path)


def _starts_with(path: Path, magic: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(len(magic)) == magic
