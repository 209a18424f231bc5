"""The job of certifying an optimum. It follows the record, so that no failure can cost that."""

from collections.abc import Iterator
from dataclasses import replace

from scp_ray.results.certificates import certificate_name
from scp_ray.results.folder import Folder, StorageError
from scp_ray.results.record import Record, Result
from scp_ray.run.request import Request
from scp_ray.sweep.driver.jobs import Job, SharedGraph
from scp_ray.sweep.worker.messages import Assignment

_TIMES_THE_SEARCH = 20  # allowed for writing and checking, beyond the timeout


def for_certificate(record: Record, request: Request) -> Request:
    """With the time that a certificate has, if no budget is for it."""
    limit = min(request.seconds, request.budget or request.seconds)
    return replace(request, seconds=limit + _TIMES_THE_SEARCH * (record.cpu_seconds or 0))


class Certification(Job):
    """It ends as `optimal` if the certificate has passed the checker, and else says why not."""

    def __init__(self, record: Record, request: Request, shared: SharedGraph) -> None:
        super().__init__(record.run, request, shared)
        self.record = record

    def __str__(self) -> str:
        return f"the certificate of {self.run}"

    def assign(self, workers: int) -> Assignment | None:
        return Assignment(self.run, self.request, self.shared.file, optimum=self.record.vertices)

    def store(self, folder: Folder, ending: Result) -> Result:
        """Put the certificate in its place, if it passed."""
        import ray  # not before its settings are made

        def content() -> Iterator[bytes]:
            pieces = self.reply.certificate if self.reply else ()
            return (each if isinstance(each, bytes) else ray.get(each) for each in pieces)

        if self.graph.sha256 != self.record.graph_sha256:
            return Result(status="missing", message="its graph has changed")
        try:
            if ending.status == "optimal":
                folder.replace(certificate_name(self.run, self.graph.sha256), content)
        except ray.exceptions.RayError:
            return Result(status="error", message="its node was lost before it had arrived")
        except StorageError as error:  # the records may still fit
            return Result(status="error", message=str(error))
        return ending
