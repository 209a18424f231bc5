"""A certified record against its certificate, and that against the graph."""

from scp_ray.graphs.model import LabelledGraph
from scp_ray.results.certificates import certificate_name, open_certificate
from scp_ray.results.folder import Folder
from scp_ray.results.record import Record
from scp_solver.checking.certificate.check import check_certificate
from scp_solver.checking.certificate.claim import Claim, Rejected


def certificate_fault(folder: Folder, graph: LabelledGraph, record: Record) -> str | None:
    """Why the stored certificate does not prove the optimum of `record`, if it does not."""
    name = certificate_name(record.run, record.graph_sha256)
    if (file := open_certificate(folder, record)) is None:
        return f"it is marked certified, but {name} is missing"
    try:
        with file, folder.explaining("read"):
            shortfall = _shortfall(check_certificate(graph.graph, graph.sha256, file), record)
    except Rejected as reason:
        shortfall = f"is rejected: {reason}"
    return shortfall and f"it is marked certified, but {name} {shortfall}"


def _shortfall(claim: Claim, record: Record) -> str | None:
    if claim.required:
        return "is only about the sets that hold certain vertices"
    if (claim.problem, claim.s) != (record.problem, record.s):
        return f"is for the {claim.problem} problem with s={claim.s}"
    if not claim.is_optimum:
        return f"proves only that none is larger than {claim.upper_bound}"
    if claim.upper_bound != record.size:
        return f"proves that the optimum is {claim.upper_bound}, not {record.size}"
    return None
