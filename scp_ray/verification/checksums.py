"""The checksums of a pack's results, in the format of `sha256sum`."""

import hashlib
from collections.abc import Iterator, Mapping

from scp_ray.results.certificates import CERTIFICATES
from scp_ray.results.folder import Folder
from scp_ray.results.kept_graphs import GRAPHS
from scp_ray.results.load import RECORDS, SUPERSEDED
from scp_ray.results.logs import LOGS
from scp_ray.results.plan import SWEEPS

CHECKSUMS = "SHA256SUMS"
_SUBFOLDERS = (RECORDS, SUPERSEDED, SWEEPS, CERTIFICATES, GRAPHS, LOGS)


def listing(digests: Mapping[str, str]) -> bytes:
    return "".join(f"{digests[name]}  {name}\n" for name in sorted(digests)).encode()


def checksum_faults(folder: Folder) -> Iterator[str]:
    """None in a folder that came from no pack."""
    if (stored := folder.read(CHECKSUMS)) is None:
        return
    lines = stored.decode(errors="replace").removesuffix("\n").split("\n")
    listed = {name: digest for digest, _, name in (line.partition("  ") for line in lines)}
    present = {name for subfolder in _SUBFOLDERS for name in folder.names(subfolder)}
    for name in sorted(present | listed.keys()):
        if name not in listed and "/." not in name:  # file managers leave hidden files
            yield f"{name}: it was added: the pack's {CHECKSUMS} does not list it"
        elif name not in present or not (file := folder.open(name)):
            yield f"{name}: the pack's {CHECKSUMS} lists it, but it is gone"
        else:
            with file, folder.explaining("read"):
                digest = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
            if digest != listed.get(name, digest):
                yield f"{name}: it has changed: it does not match the pack's {CHECKSUMS}"
