"""The job of certifying an optimum. It follows the record, so that no failure can cost that."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from scp_ray.results.certificates import certificate_name
from scp_ray.results.folder import Folder, StorageError
from scp_ray.results.record import Record
from scp_ray.run.outcome import Outcome
from scp_ray.sweep.driver.jobs import Job, SharedGraph, Task
from scp_ray.sweep.order import Order
from scp_ray.sweep.worker.messages import Assignment, Reply

_TIMES_THE_SEARCH = 20  # allowed for writing and checking, beyond the timeout


class Certification(Job):
    def __init__(self, record: Record, order: Order, shared: SharedGraph) -> None:
        seconds = order.options.seconds + _TIMES_THE_SEARCH * (record.cpu_seconds or 0)
        order = replace(order, options=replace(order.options, seconds=seconds))
        super().__init__(record.instance, order, shared)
        self.record = record
        self._pieces: Sequence[Any] = ()

    def __str__(self) -> str:
        return f"the certificate of {self.instance}"

    def assign(self, workers: int) -> Assignment | None:
        return Assignment(self.order, self.shared.file, optimum=self.record.vertices)

    def settle(self, task: Task, outcome: Outcome, reply: Reply) -> Outcome | None:
        if self.graph.sha256 != self.record.graph_sha256:
            return Outcome("missing", "its graph has changed")
        self._pieces = reply.pieces
        return outcome

    def store(self, folder: Folder, outcome: Outcome) -> Outcome:
        """Put the certificate in its place, if it passed. Returns `optimal`, or else why not."""
        import ray  # not before its settings are made

        def content() -> Iterator[bytes]:
            return (each if isinstance(each, bytes) else ray.get(each) for each in self._pieces)

        try:
            if outcome.status == "optimal":
                folder.replace(certificate_name(self.instance, self.graph.sha256), content)
        except ray.exceptions.RayError:
            return Outcome("error", "its node was lost before it had arrived")
        except StorageError as error:  # the records may still fit
            return Outcome("error", str(error))
        return outcome
