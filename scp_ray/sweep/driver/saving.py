"""When a search's checkpoint is read and written."""

import math
import time
from collections.abc import Iterable
from dataclasses import replace

from scp_ray.results.checkpoints import CheckpointFiles
from scp_ray.results.record import Record, is_starved
from scp_ray.run.checkpoint import Checkpoint, UnusableCheckpoint, decode, encode
from scp_ray.sweep.driver.jobs import Job


class Saver:
    def __init__(self, files: CheckpointFiles) -> None:
        self._files = files

    def load(self, job: Job) -> Checkpoint | None:
        if (data := self._files.read(job.instance)) is None:
            return None
        try:
            return decode(data, job.order, job.graph.sha256)
        except UnusableCheckpoint as reason:
            self._files.set_aside(job.instance, str(reason))
            return None

    def save(self, jobs: Iterable[Job], *, early: bool = False) -> None:
        """Those that are due or, if `early`, all that have got further since they were saved."""
        self._files.check()
        due = math.inf if early else time.monotonic()
        for job in jobs:
            if job.save_at < due:
                job.save_at = math.inf
                self._write(job, job.checkpoint())

    def save_unfinished(self, job: Job, record: Record) -> None:
        """So that a higher limit goes on from where this one was hit."""
        checkpoint = job.checkpoint()
        if checkpoint and is_starved(record):
            checkpoint = _charged_for_cpu_time(checkpoint)
        self._write(job, checkpoint)

    def _write(self, job: Job, checkpoint: Checkpoint | None) -> None:
        if checkpoint:
            self._files.save(job.instance, encode(checkpoint, job.order, job.graph.sha256))


def _charged_for_cpu_time(checkpoint: Checkpoint) -> Checkpoint:
    """A search that was suspended gets back the time in which it could not run."""
    left = checkpoint.remainder
    seconds = min(left.seconds, checkpoint.cpu_seconds)
    trace = tuple((min(at, seconds), size, bound) for at, size, bound in left.trace)
    heuristic = left.heuristic_seconds and min(left.heuristic_seconds, seconds)
    left = replace(left, seconds=seconds, trace=trace, heuristic_seconds=heuristic)
    return checkpoint._replace(remainder=left)
