"""An OUT folder in an object store such as S3."""

import re
import secrets
from io import BufferedReader
from typing import BinaryIO

import pyarrow.fs

from scp_ray.results.folder import STAGING, Content, Folder, StorageError, pieces_of

_BUFFER_BYTES = 8 * 2**20
# pyarrow tells the errors of S3 apart only in its messages.
_OVERLOADED = re.compile(
    r"HTTP status (5\d\d|408|429)|SLOW_DOWN|SERVICE_UNAVAILABLE|INTERNAL_FAILURE|THROTTLING"
    r"|REQUEST_TIMEOUT|InternalError|SlowDown|ServiceUnavailable"
)


class RemoteFolder(Folder):
    """An object store, reached through pyarrow's file systems."""

    def __init__(self, location: str) -> None:
        super().__init__(location)
        self.location = _without_credentials(location)
        try:
            self._system, root = pyarrow.fs.FileSystem.from_uri(location)
        except (OSError, ValueError, NotImplementedError) as error:
            cause = str(error).replace(location, self.location)
            raise StorageError(f"cannot open {self.location}: {cause}") from error
        self._root = root.rstrip("/")
        self._has_answered = False

    def replace(self, name: str, data: Content) -> None:
        # An upload that Ctrl-C cuts short is published as it is, but a copy is all or nothing.
        draft = f"{STAGING}/{secrets.token_hex(16)}"
        self.write(draft, data)
        source, target = f"{self._root}/{draft}", f"{self._root}/{name}"
        self._persist("write to", lambda: self._system.copy_file(source, target))
        self.delete(draft)

    def _is_temporary(self, error: OSError) -> bool:
        """An address that has never answered is more likely wrong than down."""
        is_cut_off = self._has_answered and "NETWORK_CONNECTION" in str(error)
        return is_cut_off or bool(_OVERLOADED.search(str(error)))

    def _list(self, subfolder: str) -> list[str]:
        selector = pyarrow.fs.FileSelector(f"{self._root}/{subfolder}", allow_not_found=True)
        listed = self._system.get_file_info(selector)
        self._has_answered = True
        return [info.base_name for info in listed if info.is_file]

    def _read(self, name: str) -> bytes:
        with self._system.open_input_stream(f"{self._root}/{name}", compression=None) as stream:
            return bytes(stream.read())

    def _open(self, name: str) -> BinaryIO:
        # Each read is a request, hence the buffer.
        return BufferedReader(self._system.open_input_file(f"{self._root}/{name}"), _BUFFER_BYTES)

    def _write(self, name: str, data: Content) -> None:
        # An exception publishes what was written so far, so only `replace` is safe for pieces.
        with self._system.open_output_stream(f"{self._root}/{name}", compression=None) as stream:
            for piece in pieces_of(data):
                stream.write(piece)

    def _delete(self, name: str) -> None:
        self._system.delete_file(f"{self._root}/{name}")


def _without_credentials(uri: str) -> str:
    scheme, _, rest = uri.partition("://")
    path, mark, query = rest.partition("?")
    return f"{scheme}://{path.rpartition('@')[2]}{mark}{query}"
