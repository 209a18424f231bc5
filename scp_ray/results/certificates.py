"""The certificates of optima: one file for each certified record, in OUT/certificates."""

from scp_ray.files import short_hash
from scp_ray.results.folder import Folder
from scp_ray.results.naming import file_stem
from scp_ray.results.record import Record

CERTIFICATES = "certificates"


def certificate_name(record: Record) -> str:
    """The same for all attempts on one graph, in any folder, as they have the same optimum."""
    digest = short_hash(*record.instance, record.graph_sha256)
    return f"{CERTIFICATES}/{file_stem(record.instance)}-{digest}.certificate"


def read_certificate(folder: Folder, record: Record) -> bytes | None:
    """None if there is none, or it has been deleted."""
    return folder.read(certificate_name(record))
