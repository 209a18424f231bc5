"""The certificates of optima: one file for each certified record, in OUT/certificates."""

from typing import BinaryIO

from scp_ray.files import short_hash
from scp_ray.results.folder import Folder
from scp_ray.results.naming import file_stem
from scp_ray.results.record import Record, Run

CERTIFICATES = "certificates"


def certificate_name(run: Run, graph_sha256: str | None) -> str:
    """The same for all attempts on one graph, in any folder, as they have the same optimum."""
    digest = short_hash(*run, graph_sha256)
    return f"{CERTIFICATES}/{file_stem(run)}-{digest}.certificate"


def open_certificate(folder: Folder, record: Record) -> BinaryIO | None:
    """None if there is none, or it has been deleted."""
    return folder.open(certificate_name(record.run, record.graph_sha256))
